CAUCHY relax(t);
  UNKNOWN y;
  EQUATION DER(y, t) = 1 - 2*k*(y - t);
  STIFF;
END CAUCHY;
CAUCHY slow(t);
  UNKNOWN y;
  EQUATION DER(y, t) = -k*(y - cos(t));
END CAUCHY;
