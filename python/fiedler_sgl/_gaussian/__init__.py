"""Conditional means and likelihoods under a sparse Gaussian model."""
