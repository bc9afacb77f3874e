# Standard forms and determinants: the problems of ten Velden's report on ABC ALGOL.

# One polynomial, nested by two orders of its variables.
quartic := (a*b*c*d + e*f)^4 - (a*c*e + b*d*f)^4;
ORDER(a, b, c, d, e, f);
OUTPUT R(by a := POLYNOMIAL(quartic));
ORDER(f, e, d, c, b, a);
OUTPUT R(by f := POLYNOMIAL(quartic));
OUTPUT R(factored := FACTOR(quartic));

# A symmetric matrix whose determinant is minus a square.
FOR row := 1 TO 6 DO
  FOR column := 1 TO 6 DO m[row, column] := 0 END FOR;
END FOR;
m[1, 4] := p[2] + q[3];    m[1, 5] := p[1] + q[2];    m[1, 6] := -p[2] - q[2];
m[2, 3] := p[1] + q[3];    m[2, 4] := -p[3] - q[3];   m[2, 6] := p[3] + q[2];
m[3, 5] := -p[1] - q[1];   m[3, 6] := p[2] + q[1];    m[4, 5] := p[3] + q[1];
FOR row := 2 TO 6 DO
  FOR column := 1 TO row - 1 DO m[row, column] := m[column, row] END FOR;
END FOR;
ORDER(p[1..3], q[1..3]);
OUTPUT R(determinant := FACTOR(DET(6, m[1..6, 1..6])));
