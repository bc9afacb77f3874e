# Van der Pol's oscillator, with the derivatives by its data. limit_cycle.py finds its periodic orbit.
CAUCHY limit_cycle(t);
  UNKNOWN x;
  EQUATION DER(x, t, t) = mu*(1 - x^2)*DER(x, t) - x;
  VARY x, DER(x, t);
  OUTPUT R(acceleration := DER(x, t, t));
END CAUCHY;
