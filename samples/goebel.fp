# Göbel's problem, example 8 of van de Riet's tract. Run it with --stages 3.
#
# With x = 1 - d and y = 1 - e, find the series f and g about (1, 1), their edges f(0, y) and
# g(x, 0), and the number r, for which
#   (phi - x) f + phi (g(x, 0) - f(0, y) - p r d) = 0,
#   (psi - y) g + psi (f(0, y) - g(x, 0) - q r e) = 0,   f(1, 1) + g(1, 1) = 1.
order := 2;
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

# Stage 2 solves each order with the lower one's unknowns left as they are. Its solutions are
# assignments, so stage 3 does the substituting.
PR STRING(SOL LIN EQ(-4, g[0, 0], f_edge[1], g_edge[1], r);
FOR n := 0 TO 1 DO
  PR STRING(, ); OUTPUT R(? := F[n, 1 - n]);
  PR STRING(, ); OUTPUT R(? := G[n, 1 - n]);
END FOR;
PR STRING());); NLCR;
PR STRING(SOL LIN EQ(-6, f[1, 0], f[0, 1], g[1, 0], g[0, 1], f_edge[2], g_edge[2]);
FOR n := 0 TO 2 DO
  PR STRING(, ); OUTPUT R(? := F[n, 2 - n]);
  PR STRING(, ); OUTPUT R(? := G[n, 2 - n]);
END FOR;
PR STRING());); NLCR;
PR STRING(NLCR; PR STRING(
  OUTPUT R(r := r))));
  FOR n := 1 TO 2 DO
    OUTPUT R(f_edge[n] := f_edge[n]))));
    OUTPUT R(g_edge[n] := g_edge[n]))));
  END FOR;
)););
