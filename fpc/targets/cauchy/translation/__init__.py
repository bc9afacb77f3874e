"""Translates the solvers of `fpc.runtime.solvers` from their Python into C."""
