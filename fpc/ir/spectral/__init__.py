"""A partial equation as the solver on a periodic box needs it: linear terms, and products."""
