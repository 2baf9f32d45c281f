"""What `posterior` tells its user about how it worked."""

from collections.abc import Iterator

from .candidates import PARTNERS, Candidates
from .chains import Draws
from .evidence import Evidence
from .inflation import NOTABLE, Inflation


def notes_on(
    evidence: Evidence, inflation: Inflation, candidates: Candidates, draws: Draws, *, exact: bool
) -> Iterator[str]:
    losses = {
        "the rows depend on each other": inflation.dependence,
        "the tails are heavy": inflation.tails,
        "pairs without an edge correlate more than chance explains": inflation.overdispersion,
        "gaps were filled": 1 / evidence.seen.mean(),
    }
    if causes := [cause for cause, factor in losses.items() if factor >= NOTABLE]:
        n_effective = evidence.n_effective(inflation)
        yield (
            f"The probabilities count the samples as {n_effective:.0f} independent ones, because "
            f"{' and '.join(causes)}."
        )
    if not exact:
        yield (
            "With so many nodes, the probabilities were found by neighbourhoods: from the "
            "likelihood of each node given its neighbours, which needs no dense inverse."
        )
    if len(candidates.pairs) < candidates.group_sizes.sum():
        yield (
            f"{len(candidates.pairs):,} pairs were examined: the graph's edges, and each node's "
            f"{PARTNERS} most correlated partners. The others have the probability 0."
        )
    if candidates.groups.any():
        yield "The pairs of the prior have their own chance of an edge, learned from the data."
    if draws.converged:
        yield (
            f"{draws.n_chains} chains of {draws.n_sweeps} sweeps agree: a probability near 0.5 has "
            f"a Monte Carlo error of about {draws.error:.2f}."
        )
    else:
        yield f"T{convergence_warning(draws)[1:]}."


def convergence_warning(draws: Draws) -> str:
    return (
        f"the {draws.n_chains} chains did not converge in {draws.n_sweeps} sweeps, so a "
        f"probability near 0.5 may be off by {2 * draws.error:.2f} or more; trust the edges that "
        "stay listed under another random_state"
    )
