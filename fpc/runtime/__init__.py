"""Support code that generated modules carry with them."""
