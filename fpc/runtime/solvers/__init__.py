"""The solvers, each written once: numpy runs this text, and C is translated from it.

`lanes` explains the part of Python that they keep to.
"""
