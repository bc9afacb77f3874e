"""The runtime of Cauchy problems, which is pasted into generated modules."""
