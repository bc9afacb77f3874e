"""`--plain`: only the formulas, with no support code."""
