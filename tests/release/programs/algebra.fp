# Normal forms, and formulas as written.
f := (x^3 - 1)/(x^2 - 1);
OUTPUT R(f := f); OUTPUT R(slope at 2 := SUBST(DER(f, x), x, 2));
g := DER((x + y)^2*sin(x)/tanh(y), x, y);
OUTPUT R(normal := g);
NOT EXP;
OUTPUT R(written := g);
OUTPUT R(slopes := DER(tanh(x) + tan(x) + 1/(1 + exp(-x)) + ln(1 + exp(x)), x));
OUTPUT R(inverses := DER(arcsin(x) + arccos(2*x) + arctan(x) + sqrt(x)^y + cosh(x)*sinh(x), x));
EXPAND;
OUTPUT R(complex := (x^2 + y^2)/(x - i*y) + CC((1 + 2*i)*exp(i*x)));
OUTPUT R(angles := sin(3*x)/sin(x) - cos(2*x));
OUTPUT R(kept := ln(x*y) + sqrt(x^2) + sqrt(8) + 4^(1/3) + 0.125*pi);
OUTPUT R(quotient := QUOT(x^4 + y, x^2 + 1, r)); OUTPUT R(rest := r);
OUTPUT R(divisor := COMM DIV(x^2 - y^2, 2*x^2 + 4*x*y + 2*y^2));
OUTPUT R(sums := SUM(k, 1, 3, a[k]*x^k) + PRODUCT(k, 1, 3, k + n));
OUTPUT R(nested := POLYNOMIAL((x + y)^2*(x - 1)));
OUTPUT R(factors := FACTOR(DET(3, 1, p, p^2, 1, q, q^2, 1, s, s^2)));
SOL LIN EQ(3, u, v, w, u + v - s, u - v - d, w - u*v);
OUTPUT C(z := (1 + i)*x^2/y - exp(x)); NLCR; PR STRING(text (in brackets))); NLCR;

# Words that later releases use are good names.
FUNCTION erf(t) DER t^2, abs;
OUTPUT R(names := gamma + if + array + min*then + DER(erf(x)*abs(x), x));
