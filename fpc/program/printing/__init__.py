"""From spelt formulas to text."""
