"""The notes of a graph, which say what the fit did to the data."""

import numpy as np

from .._common.arguments import is_auto
from .._common.messages import listing
from .._graph import Graph
from .._model.chain import Estimate
from .._result.evidence import NO_STRUCTURE, shows_no_structure
from .chain_notes import notes_of_chain
from .dataset import Dataset
from .problem import Problem


def notes_of(graph: Graph, problem: Problem, data: Dataset, estimate: Estimate | None) -> list[str]:
    is_noise = shows_no_structure(graph)
    notes = [*[NO_STRUCTURE] * is_noise, *problem.notes, *map(str, data.recipe.notes)]
    if problem.dropped:
        notes.append(
            f"The nodes {listing(problem.dropped)} were dropped, because they are constant or have "
            "too few values."
        )
    n_negative = 0 if graph._negative is None else graph._negative.nnz // 2
    if n_negative and not is_noise and is_auto(problem.options.signed):
        notes.append(
            f"Some partial correlations are negative, so edges have signs: {n_negative} of "
            f"{graph.n_edges} are negative. signed=False allows positive edges only."
        )
    if problem.prior is not None:
        notes.append(_prior_note(graph, problem, estimate))
    return notes + (notes_of_chain(data, estimate) if estimate else [])


def _prior_note(graph: Graph, problem: Problem, estimate: Estimate | None) -> str:
    assert problem.prior is not None
    if estimate is None:
        return (
            "Nothing is tuned, so the prior's weights were taken as they are, in the data's units."
        )
    if not estimate.uses_hints:
        return (
            "The prior was almost ignored, because its pairs are edges no more often than others."
        )
    kept = np.count_nonzero(graph.adjacency[tuple(problem.prior.pairs.T)])
    return (
        f"The prior was used, and the graph has {kept} of its {len(problem.prior.weights)} "
        "edges. Leave the prior out to use the data alone."
    )
