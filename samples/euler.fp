# The Euler equations of a perfect gas in a plane, as conservation laws. The unknowns are the
# density, the two momenta and the energy. Their data is passed in the call.
CAUCHY euler(t, x, y);
  UNKNOWN rho, mx, my, energy;
  vx := mx/rho;
  vy := my/rho;
  pressure := (gamma - 1)*(energy - (mx*vx + my*vy)/2);
  enthalpy := energy + pressure;
  EQUATION DER(rho, t) + DER(mx, x) + DER(my, y) = 0;
  EQUATION DER(mx, t) + DER(mx*vx + pressure, x) + DER(mx*vy, y) = 0;
  EQUATION DER(my, t) + DER(mx*vy, x) + DER(my*vy + pressure, y) = 0;
  EQUATION DER(energy, t) + DER(enthalpy*vx, x) + DER(enthalpy*vy, y) = 0;
END CAUCHY;
