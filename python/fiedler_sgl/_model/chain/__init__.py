"""The MCMC sampler over graphs, which gives each pair its probability and chooses the edges."""

from .chains import Chains
from .estimate import Estimate
from .hints import Hints, hints_of_prior
from .selection import Selection, select_edges

__all__ = ["Chains", "Estimate", "Hints", "Selection", "hints_of_prior", "select_edges"]
