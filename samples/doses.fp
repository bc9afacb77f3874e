# A drug is taken at the start and again after each period. It passes from the gut into the blood.
CAUCHY doses(t);
  UNKNOWN gut, blood;
  EQUATION DER(gut, t) = -uptake*gut;
  EQUATION DER(blood, t) = uptake*gut - clearance*blood;
  INITIAL gut = dose;
  INITIAL blood = 0;
  EVENT taken WHEN mod(t, period) = 0 THEN gut = gut + dose;
  EVENT peak WHEN DER(blood, t) < 0;
  VARY dose, period, clearance;
END CAUCHY;
