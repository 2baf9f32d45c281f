"""How far to trust a prior network, from held-out samples."""

from .._common.arguments import is_auto
from .._input.options import Options
from .candidate import Candidate
from .ladders import best_ridge, climb
from .scoring import Scores

_TRUSTS = (0.25, 0.5, 1.0, 2.0, 4.0)  # at 1, the prior has about half of a graph's weight


def with_prior(scores: Scores, without: Candidate, options: Options) -> Candidate:
    """The prior is used only if it predicts better by a standard error."""
    best = best_trust(scores, without)
    if is_auto(options.beta):
        best = best_trust(scores, best_ridge(scores, best))
    old, new = scores.of(without, best)
    return best if new.merit > old.merit and new.beats(old, 1) else without


def best_trust(scores: Scores, start: Candidate) -> Candidate:
    ladder = [start._replace(trust=trust) for trust in _TRUSTS]
    first = _TRUSTS.index(start.trust or 1.0)
    return ladder[climb(ladder, first, lambda candidate: scores.of(candidate)[0].merit)]
