# Duffing's oscillator  x'' + x + eps*x^3 = 0,  x(0) = 1,  x'(0) = 0,  by Lindstedt's method.
# In the stretched time t it reads  W*x'' + x + eps*x^3 = 0,  where W is the frequency squared.
# Each W[n] is chosen to remove the force in cos(t), under which x[n] would grow without bound.
N := 6;
x[0] := cos(t);
acceleration[0] := -cos(t);
FOR n := 1 TO N DO
  m := n - 1;
  square[m] := HARMONICS(SUM(k, 0, m, x[k]*x[m - k]), t);
  force := -SUM(k, 0, m, square[k]*x[m - k]) - SUM(k, 1, m, W[k]*acceleration[n - k]);
  W[n] := -COEFFICIENT(force, cos(t));
  force := force + W[n]*cos(t);
  # Variation of the constants solves  x[n]'' + x[n] = force,  from rest.
  x[n] := HARMONICS(sin(t)*INTEGRAL(cos(t)*force, t, 0, t)
                    - cos(t)*INTEGRAL(sin(t)*force, t, 0, t), t);
  acceleration[n] := HARMONICS(force - x[n], t);
END FOR;

OUTPUT R(x[1] := x[1]);
OUTPUT R(x[2] := x[2]);
OUTPUT R(frequency := sqrt(TPS(eps, 1, W[1..N])));
