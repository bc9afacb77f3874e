# Two point masses on rigid rods, from the Lagrangian alone. The angles are from the vertical.
#   fpc integrate samples/double_pendulum.fp --to 10 a=2 b=1 a_t=0 b_t=0 m1=1 m2=1 l1=1 l2=1 g=9.81
along(angle) := [sin(angle), -cos(angle)];
square(v) := DOT(v, v);

CAUCHY pendulum(t);
  UNKNOWN a, b;
  q := [a, b];
  upper := l1*along(a);
  lower := upper + l2*along(b);
  kinetic := (m1*square(DER(upper, t)) + m2*square(DER(lower, t)))/2;
  potential := g*(m1*upper[2] + m2*lower[2]);
  L := kinetic - potential;
  EQUATION DER(GRADIENT(L, DER(q, t)), t) = GRADIENT(L, q);
  OUTPUT R(energy := kinetic + potential);
END CAUCHY;
