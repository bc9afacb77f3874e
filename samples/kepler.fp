# Kepler's equation  E - e*sin(E) = M,  for a small eccentricity e.
# Each pass of  E - M := e*sin(E)  makes one more power of e right.
N := 5;
lead := 0;
FOR n := 1 TO N DO
  lead := TRUNCATE(SERIES(e*sin(M + lead), e, n));
END FOR;

# The coefficient of sin(k*M) begins the series of 2*besselj(k, k*e)/k.
OUTPUT R(E minus M := HARMONICS(lead, M));

# The distance from the focus, in units of the semi-major axis, and its mean over a period.
distance := TRUNCATE(SERIES(1 - e*cos(M + lead), e, N));
OUTPUT R(distance := HARMONICS(distance, M));
OUTPUT R(mean distance := INTEGRAL(distance, M, 0, 2*pi)/(2*pi));
