"""Integrals of sums of powers times exponentials, sines and cosines."""
