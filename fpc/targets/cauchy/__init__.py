"""Code for Cauchy problems, on the numpy, native and c targets."""
