"""Formulas to and from SymPy. Nothing here passes text to Python or to SymPy's parser."""
