# A ball that falls against the drag of the air, and bounces until it has nearly come to rest.
CAUCHY ball(t);
  UNKNOWN h;
  EQUATION DER(h, t, t) = -g - drag*DER(h, t)*abs(DER(h, t));
  EVENT top WHEN DER(h, t) < 0;
  EVENT bounce WHEN h < 0 THEN DER(h, t) = -e*DER(h, t);
  # Without this, the bounces would pile up at a finite time.
  EVENT rest WHEN DER(h, t) < 0 AND h < 1/1000 AND DER(h, t)^2 < g/1000 THEN STOP;
  VARY h, e;
  OUTPUT R(energy := DER(h, t)^2/2 + g*h);
END CAUCHY;
