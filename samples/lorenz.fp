# The Lorenz system. Its solutions are chaotic for sigma = 10, rho = 28 and beta = 8/3.
CAUCHY lorenz(t);
  UNKNOWN x, y, z;
  EQUATION DER(x, t) = sigma*(y - x);
  EQUATION DER(y, t) = x*(rho - z) - y;
  EQUATION DER(z, t) = x*y - beta*z;
END CAUCHY;
