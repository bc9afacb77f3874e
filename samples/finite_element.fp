# The stiffness matrix of a bilinear quadrilateral in plane stress, as the Hessian of its energy.
# X holds the corners, anticlockwise, one in each row. K is ordered x1, y1, x2, y2, ...
ARRAY X[1..4, 1..2], u[1..8];
KERNEL stiffness(X, young, poisson, thickness);
  shape := [(1 - r)*(1 - s), (1 + r)*(1 - s), (1 + r)*(1 + s), (1 - r)*(1 + s)]/4;
  slopes := JACOBIAN(shape, [r, s]);
  J := TRANSPOSE(X)*slopes;
  displacements := [[u[1], u[3], u[5], u[7]], [u[2], u[4], u[6], u[8]]];
  H := displacements*(slopes*INVERSE(J));
  strain := (H + TRANSPOSE(H))/2;
  stress := young/(1 + poisson)*(strain + poisson/(1 - poisson)*TRACE(strain)*IDENTITY(2));
  density := TRACE(stress*strain)/2*DET(J);

  # Gauss's rule with 2 by 2 points, whose weights are 1.
  point := [-1, 1]/sqrt(3);
  energy := SUM(j, 1, 2, SUM(k, 1, 2, SUBST(density, r, point[j], s, point[k])));
  OUTPUT R(K := HESSIAN(thickness*energy, u));
END KERNEL;
