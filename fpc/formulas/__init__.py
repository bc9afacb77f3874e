"""The formula graph, derivatives, and the specifications of kernels and problems."""
