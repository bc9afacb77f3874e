FUNCTION j(u) DER cos(u);
KERNEL oscillator(mass, damping, stiffness);
  OUTPUT R(decay := damping/(2*mass));
  OUTPUT R(frequency := sqrt(stiffness/mass - decay^2));
END KERNEL;
KERNEL slope(x, z); REAL(x); OUTPUT R(y := z*DER(x*j(x), x)); END KERNEL;
CAUCHY spring(t); UNKNOWN x; EQUATION DER(x, t, t) = -k*x; END CAUCHY;
CAUCHY heat(t, x); UNKNOWN u; EQUATION DER(u, t) = DER(u, x, x); END CAUCHY;
CAUCHY forced(t); UNKNOWN y; EQUATION DER(y, t) = j(t)*y^2; END CAUCHY;
