# The square root of a power series, found by comparing coefficients: example 5 of van de Riet's
# tract. Each equation is linear in one more unknown than the last.
n := 5;
COEFF(TPS(x, 1, g[1..n]) - TPS(x, 1, f[1..n])^2, mismatch[0..n]);
SOL LIN EQ(n, f[1..n], mismatch[1..n]);
