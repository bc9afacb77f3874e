# Becker and Döring's kinetics: a cluster of n molecules gains or loses one at a time.
# c[n] is the concentration of those clusters. kinetics.py hands the two kernels to SciPy.
N := 40;
ARRAY c[1..N], rate[1..N];
flux(n) := IF(n < N, gain*n^(2/3)*c[1]*c[n] - loss*c[n + 1], 0);
rate[1] := -flux(1) - SUM(n, 1, N, flux(n));
FOR n := 2 TO N DO rate[n] := flux(n - 1) - flux(n) END FOR;

KERNEL rates(c, gain, loss);
  OUTPUT R(rate := rate);
END KERNEL;

KERNEL jacobian(c, gain, loss);
  OUTPUT R(J := SPARSE(JACOBIAN(rate, c)));
END KERNEL;
