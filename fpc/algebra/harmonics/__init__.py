"""Finite sums of sines and cosines."""
