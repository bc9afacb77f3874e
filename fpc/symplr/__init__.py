"""SYMPLR: polynomials in a canonical form, and in the records of the 1978 report."""
