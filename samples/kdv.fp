# A soliton of the Korteweg-de Vries equation: a hump that keeps its shape and moves at the
# speed c. Each power of t uses up three derivatives in x, so the data is expanded three times
# as deep as the order.
CAUCHY kdv(t, x);
  UNKNOWN u;
  EQUATION DER(u, t) + 6*u*DER(u, x) + DER(u, x, x, x) = 0;
  INITIAL u = c/2/cosh(sqrt(c)*x/2)^2;
END CAUCHY;
