"""`posterior`, which continues the chains of a fit until they converge."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._common.edge_lists import adjacency_of, entries_at
from .._common.parallel import part_of
from .._common.runtime import Observer, progress_bar, single_blas_thread
from .._model.chain import Chains, Estimate
from .._pipeline.chain_notes import MISFIT_WARNING, notes_of_chain
from .._pipeline.fit import fit, options_of_fit
from .._pipeline.inherit import FitOptions, inherits
from .._pipeline.learn import Learned, chains_of, learn
from .._pipeline.problem import problem_of
from .._types import ConvergenceWarning, warn
from .agreement import AGREED, disagreement
from .result import Posterior

if TYPE_CHECKING:
    from typing_extensions import Unpack

_STAGES = (256, 512, 1024, 2048, 4096, 8192, 16384)  # sweeps; each is the burn-in of the next
# The budget of one stage: this many sweeps, or more if the sweeps times the nodes stay below that.
_MOST_SWEEPS, _MOST_NODE_SWEEPS = 4096, 2**20
_N_DRAWS = 64  # of each chain in a stage
_INTERVAL = (0.05, 0.95)
_FITTED = 0.1  # the position of the progress bar after the fit


@inherits(fit)
def posterior(X: Any, **options: "Unpack[FitOptions]") -> Posterior:
    """Fit X, then find more exactly how likely each pair of nodes is to be an edge.

    The MCMC chains of `fit` continue together with two chains from distant starting points,
    until the diagnostic R̂ shows that all of them agree or the budget of sweeps is spent.
    Options that set the objective, such as `degree` and `beta`, change only the result's `graph`.

    Returns
    -------
    Posterior
        Its `table` lists the most probable edges, and its `node_table` has a credible interval
        for each node's strength.

    Examples
    --------
    >>> from fiedler_sgl import datasets, posterior
    >>> found = posterior(datasets.signals(datasets.ring_graph(8, neighbours=1), 500))
    >>> found.converged, len(found.table(fdr=0.01))
    (True, 8)
    """
    checked, nodes = options_of_fit(options)
    problem = problem_of(X, checked, nodes)
    with progress_bar(checked.progress, "posterior") as observer, single_blas_thread:
        learned = learn(problem, part_of(observer, 0, _FITTED), keep_chains=True)
        if (chains := learned.chains) is None:
            chains = chains_of(problem, learned.data, learned.shape)
            chains.short_run(part_of(observer, _FITTED, _FITTED))
        estimate, strengths, n_sweeps, r_hat = _until_agreed(chains, part_of(observer, _FITTED, 1))

    notes = [*dict.fromkeys([*learned.graph.notes, *notes_of_chain(learned.data, estimate)])]
    if r_hat <= AGREED:
        notes.append(f"{len(strengths)} chains of {n_sweeps} sweeps agree: R̂ is {r_hat:.2f}.")
    else:
        failure = (
            f"{len(strengths)} chains did not converge in {n_sweeps} sweeps (R̂ is {r_hat:.2f}); "
            "trust the edges that stay listed under another random_state"
        )
        notes.append(f"The {failure}.")
        warn(f"the {failure}", ConvergenceWarning)
    if estimate.residuals.are_curved:
        warn(MISFIT_WARNING)
    intervals = np.zeros((learned.graph.n_nodes, 2))
    intervals[chains.nodes] = np.quantile(strengths, _INTERVAL, axis=(0, 1)).T
    return _result(learned, estimate, notes=notes, converged=r_hat <= AGREED, _strength=intervals)


def _until_agreed(chains: Chains, observer: Observer | None) -> tuple[Estimate, Any, int, float]:
    """Return the last stage's estimate, strengths, number of sweeps and R̂."""
    chains.add_distant_starts(part_of(observer, 0, 0.1))
    most = max(_MOST_SWEEPS, _MOST_NODE_SWEEPS // len(chains.nodes))
    for number, n_sweeps in enumerate(stage for stage in _STAGES if stage <= most):
        # The last stage is not known in advance, so each one takes half of the remaining bar.
        during = part_of(observer, 1 - 0.9 / 2**number, 1 - 0.45 / 2**number)
        strengths = chains.draw_strengths(n_sweeps, _N_DRAWS, during)
        if (r_hat := disagreement(strengths)) <= AGREED:
            break
    return chains.estimate(), strengths, n_sweeps, r_hat


def _result(learned: Learned, estimate: Estimate, **fields: Any) -> Posterior:
    graph, pairs = learned.graph, estimate.pairs
    kept = estimate.probability >= estimate.negligible
    kept |= entries_at(graph.adjacency, pairs) > 0
    pairs = pairs[kept]
    weights = estimate.weights[kept] * graph.scale[pairs].prod(axis=1)
    return Posterior(
        graph=graph,
        probability=adjacency_of(graph.n_nodes, pairs, estimate.probability[kept]),
        mean=adjacency_of(graph.n_nodes, pairs, weights),
        _diagonal=estimate.diagonal * graph.scale**2,
        **fields,
    )
