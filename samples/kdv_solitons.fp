# Two solitons of the Korteweg-de Vries equation, by Hirota's formula. The taller one is faster,
# and passes through the other; both come out with their shapes, a little displaced.
#   fpc integrate samples/kdv_solitons.fp --to 10 x=-45..35 -o kdv.csv --plot kdv.png
CAUCHY kdv(t, x);
  UNKNOWN u;
  EQUATION DER(u, t) + 6*u*DER(u, x) + DER(u, x, x, x) = 0;
  fast := exp(2*(x + 22));
  slow := exp(x + 8);
  INITIAL u = 2*DER(ln(1 + fast + slow + fast*slow/9), x, x);
END CAUCHY;
