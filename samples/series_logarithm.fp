# The coefficients of 1 + ln(s) for a power series s: example 6 of van de Riet's tract.
n := 5;
COEFF(1 + ln(TPS(x, 1, a[1..n])), c[0..n]);
FOR k := 0 TO n DO
  OUTPUT R(c[k] := c[k]);
END FOR;
