"""Rewrite rules on normal forms, after those of GAL."""
