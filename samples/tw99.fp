# The pair of equations by which van de Riet explains his Cauchy problem in report TW 99. The
# solution evolves in y from data on y = 0. His constant 3.14 is outside the range of arctan, so
# here it is the parameter phi; the data is ours. The second equation is implicit in DER(v, y).
#
#   fpc compile samples/tw99.fp --order 3 -o tw99.a60
CAUCHY tw99(y, x);
  UNKNOWN u, v;
  EQUATION v*DER(u, y) = -x;
  EQUATION arctan(DER(v, y)/DER(u, x)) = phi;
  INITIAL u = exp(x);
  INITIAL v = 1 + x^2;
  GUESS DER(v, y) = phi*DER(u, x);
END CAUCHY;
