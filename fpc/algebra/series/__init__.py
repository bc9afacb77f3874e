"""Truncated series, which claim no coefficient that their operands leave open."""
