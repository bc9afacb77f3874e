# What the normal form knows: the problems of example 1 of van de Riet's tract.

# Multiple angles, and a shift by a right angle.
s := sin(x); c := cos(x);
OUTPUT R(triple sine := sin(3*x) - s*(3 - 4*s^2));
OUTPUT R(triple cosine := cos(3*x) - c*(4*c^2 - 3));
OUTPUT R(fourfold sine := sin(4*x) - 4*s*c*(2*c^2 - 1));
OUTPUT R(fourfold cosine := cos(4*x) + 8*c^2*(1 - c^2) - 1);
OUTPUT R(shift := cos(pi/2 - x) - s);

# A complex quotient, its parts, and the factor that its inverse shares with x^2 + 1.
FIX;
  f := i/((x + 1)*(x + i)) + (1 - i)/(x^2 - 1);
  OUTPUT R(f := f);
  OUTPUT R(conjugate := CC(f));
  re := (f + CC(f))/2;
  im := i*(CC(f) - f)/2;
  FOR n := 2 TO 4 DO
    OUTPUT R(re[n] := SUBST(re, x, n));
    OUTPUT R(im[n] := SUBST(im, x, n));
  END FOR;
  shared := COMM DIV(1/f, x^2 + 1);
  other := QUOT(1/f, shared, left);
ER B RET(shared, other, left);
OUTPUT R(shared := shared);
OUTPUT R(other := other);
OUTPUT R(left := left);

# One series put into another.
OUTPUT R(composed := SUBST(TPS(x, p[0..3]), x, TPS(z, 0, 1, 2, 3)));
