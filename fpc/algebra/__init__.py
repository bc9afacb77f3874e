"""Formulas and their mathematics."""
