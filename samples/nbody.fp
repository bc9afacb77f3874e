# Bodies under their own gravity, with G = 1. Body j has the mass m_j, and its coordinate k is
# q_j_k, with the velocity q_j_k_t.
bodies := 3;
CAUCHY nbody(t);
  FOR j := 1 TO bodies DO
    UNKNOWN q[j, 1], q[j, 2], q[j, 3];
    FOR k := 1 TO 3 DO pull[j, k] := 0; END FOR;
  END FOR;
  FOR j := 2 TO bodies DO
    FOR l := 1 TO j - 1 DO
      strength := SUM(k, 1, 3, (q[j, k] - q[l, k])^2)^(-3/2);
      FOR k := 1 TO 3 DO
        field := strength*(q[j, k] - q[l, k]);
        pull[j, k] := pull[j, k] - m[l]*field;
        pull[l, k] := pull[l, k] + m[j]*field;
      END FOR;
    END FOR;
  END FOR;
  FOR j := 1 TO bodies DO
    FOR k := 1 TO 3 DO EQUATION DER(q[j, k], t, t) = pull[j, k]; END FOR;
  END FOR;
END CAUCHY;
