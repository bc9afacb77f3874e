"""FLINT's polynomials, over the rationals and the Gaussian rationals."""
