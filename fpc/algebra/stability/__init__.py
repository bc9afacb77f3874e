"""Takes derivatives again for compiled code, so that they keep their function's digits and range.

The quotient rule squares a denominator and subtracts nearly equal terms. So around each delicate
denominator, `monomials` reads a few nodes as a sum of monomials, `clusters` differentiates that and
cancels its terms exactly, and `balancing` writes each monomial as a product of bounded factors.
"""
