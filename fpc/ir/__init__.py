"""From the formulas of a kernel to straight-line code."""
