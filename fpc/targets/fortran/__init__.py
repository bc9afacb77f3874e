"""The fortran target: a module of pure subroutines, each for one point."""
