"""The ALGOL 60 target: a library of complex arithmetic, and a procedure for each kernel."""
