KERNEL polar(r, a);
  OUTPUT R(x := r*cos(a));
END KERNEL;
CAUCHY burgers(t, x, y);
  UNKNOWN u;
  EQUATION DER(u, t) + DER(u^2/2, x) + DER(u, y)/u = 0;
  OUTPUT R(flux := u^2/2 - nu*DER(u, x));
END CAUCHY;
