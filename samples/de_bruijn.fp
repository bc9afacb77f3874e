# De Bruijn's problem, example 7 of van de Riet's tract. Run it with --stages 2.
#
# Given A(u, v) = sum of a[n, m] u^n v^m, find the b[n, m] of the B(u, v) for which
#   sum over k of t^k/k! * (A(k z, z)^k - B(t z, z)^k) = 0.
# Each term of that sum gives one more row of b. The tract reached three.
terms := 4;
degree := 5;

b[0, 0] := a[0, 0];
z_series := SERIES(z, z, degree);
B := SUM(d, 0, degree, z_series^d*SERIES(SUM(n, 0, d, b[n, d - n]*t^n), t, terms));
F := 0;
FOR k := 1 TO terms DO
  A := SUM(d, 0, degree, z_series^d*SUM(n, 0, d, a[n, d - n]*k^n));
  F := F + (A^k - B^k)*t^k/PRODUCT(j, 1, k, j);
END FOR;
COEFF(F, by_z[0..degree]);

# The second stage: the coefficient of z^d t^(n+1) is linear in b[n, d - n].
FOR n := 0 TO terms - 1 DO
  FOR d := n + 0^n TO degree DO
    COEFF(by_z[d], by_t[0..terms]);
    PR STRING(SOL LIN EQ(1, ); OUTPUT R(? := b[n, d - n]);
    PR STRING(, ); OUTPUT R(? := by_t[n + 1]);
    PR STRING());); NLCR;
  END FOR;
END FOR;
