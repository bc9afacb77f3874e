"""A compiler from formula programs to numeric code."""

__version__ = "1.0.0"
