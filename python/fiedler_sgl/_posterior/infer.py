"""`posterior`: the fit, then the chains that start from it."""

from functools import partial
from typing import Any

from scipy import sparse

from .._common.edge_lists import adjacency_of
from .._common.parallel import part_of
from .._common.runtime import core_run, progress_bar
from .._input.samples import as_samples
from .._pipeline.fit import options_of_fit
from .._pipeline.learn import learn
from .._pipeline.problem import problem_of
from .._types import ConvergenceWarning, warn
from .candidates import candidates_of, entries_at
from .chains import run_chains
from .evidence import evidence_of, fitted_precision, weighted_rows
from .inflation import Inflation, choose_inflation
from .notes import convergence_warning, notes_on
from .result import Posterior

# A sweep with the dense inverse costs N³, which here comes to half a minute of CPU in all.
MOST_EXACT = 400
_NEGLIGIBLE = 0.1  # the most that the probabilities which are left out may sum to, at one node
_FITTED, _PILOTED = 0.2, 0.3  # where the progress bar then stands


def posterior(X: Any, **options: Any) -> Posterior:
    """Fit X, then find how likely each pair of nodes is to be an edge.

    Markov chains run over graphs, their weights and signs, a scale for each node and the prior's
    own parameters, so there is nothing to tune. `table(fdr=0.1)` of the result lists the edges to
    believe. Beyond 400 nodes each node is judged given its neighbours, and the notes say so.

    Args:
        X: As for `fit`.
        options: Any of those of `fit`. Those that set its objective, such as `degree` and `beta`,
            only choose where the chains start. `random_state` also seeds the chains.
    """
    checked, nodes = options_of_fit(options)
    problem = problem_of(as_samples(X, nodes), checked)
    n_nodes = len(problem.names)
    exact = n_nodes <= MOST_EXACT

    with progress_bar(checked.progress, "posterior") as observer:
        learned = learn(problem, part_of(observer, 0, _FITTED))
        graph = learned.graph
        with core_run(checked.n_threads, part_of(observer, _FITTED, _PILOTED)) as run:
            evidence = evidence_of(learned)
            candidates = candidates_of(learned, evidence.moments, problem.allowed, run, every=exact)
            chains = partial(run_chains, graph, evidence, candidates, checked)

            def pilot(inflation: Inflation) -> sparse.csr_array:
                found = chains(run, inflation=inflation, exact=False, pilot=True)
                mean = adjacency_of(n_nodes, candidates.pairs, found.mean)
                return sparse.csr_array(sparse.diags_array(found.diagonal) - mean)

            inflation = choose_inflation(
                weighted_rows(learned), evidence.freedom, fitted_precision(graph), pilot
            )
        with core_run(checked.n_threads, part_of(observer, _PILOTED, 1)) as run:
            draws = chains(run, inflation=inflation, exact=exact)

    if not draws.converged:
        warn(convergence_warning(draws), ConvergenceWarning)
    pairs = candidates.pairs
    kept = (draws.probability >= _NEGLIGIBLE / n_nodes) | (entries_at(graph.adjacency, pairs) > 0)
    return Posterior(
        graph=graph,
        probability=adjacency_of(n_nodes, pairs[kept], draws.probability[kept]),
        mean=adjacency_of(n_nodes, pairs[kept], draws.mean[kept]),
        notes=[*graph.notes, *notes_on(evidence, inflation, candidates, draws, exact=exact)],
        converged=draws.converged,
        _diagonal=draws.diagonal,
    )
