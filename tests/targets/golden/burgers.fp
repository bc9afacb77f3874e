CAUCHY burgers(t, x);
  UNKNOWN velocity;
  EQUATION DER(velocity, t) + velocity*DER(velocity, x) = 0;
  INITIAL velocity = a*sin(x);
END CAUCHY;
