"""From a Cauchy problem to recurrences for the Taylor coefficients of its solution."""
