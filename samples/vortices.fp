# Viscous flow in a plane, by its vorticity w and its stream function psi. Two jets of opposite
# direction roll up into vortices.
#   fpc integrate samples/vortices.fp --to 9 x=0..2*pi y=0..2*pi nu=0.01 --tol 1e-6 \
#     --columns w -o flow.npz --plot flow.gif
CAUCHY flow(t, x, y);
  UNKNOWN w, psi;
  EQUATION DER(psi, x, x) + DER(psi, y, y) = -w;
  EQUATION DER(w, t) + DER(psi, y)*DER(w, x) - DER(psi, x)*DER(w, y)
    = nu*(DER(w, x, x) + DER(w, y, y));
  INITIAL w = DER(tanh(3*cos(y)), y) + cos(x)/5;
END CAUCHY;
