"""The call into the core's solvers, and the coefficients that it starts from."""
