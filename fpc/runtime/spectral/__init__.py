"""Partial equations on a periodic box: Fourier modes in space, collocation in time."""
