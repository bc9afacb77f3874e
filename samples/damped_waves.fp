# Waves on a viscous liquid under an elastic film: example 4 of van de Riet's tract.
# A wave number k goes with the frequency omega where `residual` vanishes; its imaginary part is
# the damping. damped_waves.py finds it by Newton's method.
KERNEL dispersion(k, omega, density, viscosity, tension, elasticity, gravity);
  REAL(omega, density, viscosity, tension, gravity);
  m := sqrt(k^2 + i*omega*density/viscosity);
  restoring := k*(density*gravity + tension*k^2)/omega;
  film := elasticity*k^2/omega;
  shear := 2*viscosity*k;

  # The normal and the tangential stress, for the potential and the rotational part of the flow.
  stresses[1, 1] := shear*k + i*(restoring + density*omega);
  stresses[1, 2] := -restoring - i*shear*m;
  stresses[2, 1] := film*k - i*shear*k;
  stresses[2, 2] := viscosity*(k^2 + m^2) - i*film*m;

  balance := stresses[1, 1]*stresses[2, 2] - stresses[1, 2]*stresses[2, 1];
  OUTPUT C(residual := balance);
  OUTPUT C(slope := DER(balance, k));
END KERNEL;
