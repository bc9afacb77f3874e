# Burgers' equation without viscosity. A sine wave of height a steepens, and breaks at t = 1/a.
CAUCHY burgers(t, x);
  UNKNOWN u;
  EQUATION DER(u, t) = -u*DER(u, x);
  INITIAL u = a*sin(x);
END CAUCHY;
