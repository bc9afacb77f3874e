"""Quotients of polynomials in generators, and the identities between those."""
