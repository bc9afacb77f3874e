# Göbel's problem through the third order, which was out of reach in 1968; see goebel.fp.
#
# With x = 1 - d and y = 1 - e, find the series f and g about (1, 1), their edges f(0, y) and
# g(x, 0), and the number r, for which
#   (phi - x) f + phi (g(x, 0) - f(0, y) - p r d) = 0,
#   (psi - y) g + psi (f(0, y) - g(x, 0) - q r e) = 0,   f(1, 1) + g(1, 1) = 1.
order := 3;
ORDER(k1, k2, p, q);
tau := k1*e + k2*d;
phi := 1 + SUM(n, 1, order, a[n]*tau^n);
psi := 1 + SUM(n, 1, order, A[n]*tau^n);
f[0, 0] := 1 - g[0, 0];
inner_f := SUM(n, 0, order - 1, SUM(m, 0, order - 1 - n, f[n, m]*d^n*e^m));
inner_g := SUM(n, 0, order - 1, SUM(m, 0, order - 1 - n, g[n, m]*d^n*e^m));
edges := SUM(n, 1, order, g_edge[n]*d^n - f_edge[n]*e^n);
COEFF(SERIES(SERIES((phi - 1 + d)*inner_f + phi*(edges - p*r*d), e, order), d, order), F[0..order]);
COEFF(SERIES(SERIES((psi - 1 + e)*inner_g - psi*(edges + q*r*e), e, order), d, order), G[0..order]);
FOR n := 0 TO order DO
  COEFF(F[n], F[n, 0..order]);
  COEFF(G[n], G[n, 0..order]);
END FOR;

# Each order is linear in its own unknowns. The equations of all three are solved as one system.
count := 0;
FOR total := 1 TO order DO
  FOR n := 0 TO total DO
    equation[count + 1] := F[n, total - n];
    equation[count + 2] := G[n, total - n];
    count := count + 2;
  END FOR;
END FOR;
SOL LIN EQ(count,
  f[2, 0], f[1, 1], f[0, 2], g[2, 0], g[1, 1], g[0, 2], f_edge[3], g_edge[3],
  f[1, 0], f[0, 1], g[1, 0], g[0, 1], f_edge[2], g_edge[2],
  g[0, 0], f_edge[1], g_edge[1], r,
  equation[1..count]);
