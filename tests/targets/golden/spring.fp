ARRAY q[1..2];
KERNEL spring(q, stiffness, rest);
  REAL(q, stiffness, rest);
  stretch := sqrt(DOT(q, q)) - rest;
  OUTPUT R(energy := IF(stretch > 0, stiffness*stretch^2/2, 0));
  OUTPUT R(force := -GRADIENT(IF(stretch > 0, stiffness*stretch^2/2, 0), q));
END KERNEL;
