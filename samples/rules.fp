# Rewrite rules and evaluation modes, after Sasaki and Motoyoshi's GAL.

# A perturbation: the root near 1 of x^2 + eps*x = 1, with high powers of eps cut off.
FIX;
  RULE eps^@n -> 0 WHERE @n > 4;
  x := 1;
  FOR pass := 1 TO 4 DO
    x := SIMPL(x - (x^2 + eps*x - 1)/2);
  END FOR;
  OUTPUT R(root := x);
ERASE;

# A recurrence, applied until nothing changes.
FUNCTION H;
RULEBOX hermite;
  RULE H(0, @x) -> 1;
  RULE H(@n, @x) -> 2*@x*H(@n - 1, @x) - 2*(@n - 1)*H(@n - 2, @x) WHERE @n > 0;
END RULEBOX;
OUTPUT R(one step := APPLY(hermite, H(4, y)));
ON STSIMP;
OUTPUT R(all steps := APPLY(hermite, H(4, y)));
OFF STSIMP;

# A left side of two terms finds them under a common cofactor.
FUNCTION sn, cn;
RULE sn(@u)^2 + cn(@u)^2 -> 1;
OUTPUT R(elliptic := k*sn(2*w)^3 + k*sn(2*w)*cn(2*w)^2);
