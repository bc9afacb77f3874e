# Linear equations and the complex form: the problems of example 2 of van de Riet's tract.
ORDER(a, b, c, d, e, f);

# A negative count prints the solution and leaves the unknowns free for the next system.
SOL LIN EQ(-2, x, y,
  a*x + b*y - e,
  c*x + d*y - f);

# Here the first equation does not hold u, so v is the first to go.
SOL LIN EQ(3, u, v, w,
  a*v + b*w - c,
  a*u + b*v - d,
  a*w + b*u - f);
OUTPUT R(residual := a*w + b*u - f);

# The complex form gathers what is real.
REAL(a, b);
OUTPUT C(z := a + a*y*b + 3.14*b + 3.14*i);
