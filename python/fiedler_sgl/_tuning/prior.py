"""How far to trust a prior network, from held-out samples."""

import numpy as np

from .._common.arguments import is_auto
from .._input.options import Options
from .._solving.default_penalty import RIDGE
from .._solving.solver import Edges
from .candidate import Candidate
from .ladders import RUNG, best_ridge, climb
from .scoring import Scores

# At 1, the prior has about half of a graph's weight.
_TRUSTS = tuple(2 ** (step / 2) for step in range(-4, 7))
_FIRM = RIDGE * RUNG**2  # a ridge under which the prior rules, so that its right scale shows
_OWN_SHARE = 0.7  # of its gain, that a prior must lose when its nodes are shuffled
_OVER_SHUFFLED = 1.5  # standard errors; the winner of a search has luck on its side


def with_prior(scores: Scores, without: Candidate, options: Options) -> Candidate:
    """The prior is used only if it predicts better than none, and than itself on shuffled nodes.

    Any edges at all average some noise away, so the first test alone would pass a useless prior.
    """
    best = best_trust(scores, without._replace(trust=1.0))
    if is_auto(options.beta):
        # A weak ridge and a large trust pull alike, so a climb from there misses a precise prior.
        firm = best_trust(scores, best._replace(ridge=_FIRM, trust=min(best.trust, 1.0)))
        best = max(
            (best_trust(scores, best_ridge(scores, start)) for start in (best, firm)),
            key=lambda candidate: scores.of(candidate)[0].merit,
        )
    old, new = scores.of(without, best)
    if not (new.merit > old.merit and new.beats(old, 1)):
        return without
    (shuffled,) = _shuffled(scores).of(best)
    own_gain = new.merit - shuffled.merit > _OWN_SHARE * (new.merit - old.merit)
    return best if own_gain and new.beats(shuffled, _OVER_SHUFFLED) else without


def best_trust(scores: Scores, start: Candidate) -> Candidate:
    ladder = [start._replace(trust=trust) for trust in _TRUSTS]
    first = _TRUSTS.index(start.trust)
    return ladder[climb(ladder, first, lambda candidate: scores.of(candidate)[0].merit)]


def _shuffled(scores: Scores) -> Scores:
    """The same folds, with the prior's nodes in another order."""
    shuffled, rng = Scores(scores.folds, scores.options), np.random.default_rng(0)
    shuffled.priors = [
        prior and Edges(np.sort(rng.permutation(len(fold.nodes))[prior.pairs]), prior.weights)
        for prior, fold in zip(scores.priors, scores.folds, strict=True)
    ]
    return shuffled
