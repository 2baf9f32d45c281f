"""The probability of each edge, from a Markov chain over graphs."""

from .infer import posterior
from .result import KIND, Posterior, posterior_from_saved

__all__ = ["KIND", "Posterior", "posterior", "posterior_from_saved"]
