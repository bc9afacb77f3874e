# The time u at which a wave arrives, in a medium whose speed grows with the depth z. The wave
# crosses the surface z = 0 with the slowness p along it. The equation leaves the sign of
# DER(u, z) open, and the guess picks the wave that goes down. Where p*speed reaches 1 the ray
# turns back, and the point is characteristic.
CAUCHY eikonal(z, x);
  UNKNOWN u;
  speed := 1 + gradient*z;
  EQUATION DER(u, z)^2 + DER(u, x)^2 = 1/speed^2;
  INITIAL u = p*x;
  GUESS DER(u, z) = 1/speed;
END CAUCHY;
