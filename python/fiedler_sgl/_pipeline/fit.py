"""`fit` and `fit_covariance`: the options, and the call of the pipeline."""

import inspect
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._common.arguments import check_count
from .._common.options import (
    Coefficient,
    Factors,
    Method,
    Options,
    Select,
    Signed,
    Switch,
    Transform,
)
from .._common.runtime import Progress, progress_bar
from .._graph import Graph
from .._tables.columns.samples import Layout, as_samples
from .covariance import covariance_problem
from .inherit import inherits
from .learn import learn
from .problem import problem_of

# What only samples allow.
_OF_SAMPLES = dict.fromkeys(("center", "robust", "transform", "memory", "factors"), False)
_OF_COLUMNS = dict.fromkeys(("kinds", "subjects", "blocks", "covariates"))


def fit(
    X: Any,
    *,
    select: Select = "auto",
    method: Method = "auto",
    alpha: Coefficient = "auto",
    beta: Coefficient = "auto",
    gamma: Coefficient = "auto",
    min_fiedler: float | None = None,
    mu: Coefficient = "auto",
    degree: float | None = None,
    nodes: Layout = "columns",
    center: bool = True,
    standardize: Switch = "auto",
    robust: bool | str = True,
    signed: Signed = "auto",
    transform: Transform = "auto",
    memory: Switch = "auto",
    factors: Factors = "auto",
    kinds: Any = None,
    subjects: Any = None,
    blocks: Any = None,
    covariates: Any = None,
    prior: Any = None,
    allowed: Any = None,
    drop_constant: bool = False,
    warm_start: Graph | None = None,
    n_threads: int | None = None,
    random_state: int = 0,
    progress: Progress = "auto",
) -> Graph:
    """Learn a sparse, connected graph whose nodes are the columns of X.

    Each column is prepared as its kind asks. A short Markov chain then gives each pair of nodes
    its probability of being an edge, and the graph takes the most probable pairs and the links
    that connect them. No option needs setting, and `graph.notes` says what "auto" did.

    Parameters
    ----------
    X : array, sparse matrix or frame
        Samples by nodes, at least two of each. NaN is missing. X is never changed.
    select : {"auto", "probability", "objective"}
        What chooses the edges: their probability, or the objective J, which the notes of `fit`
        spell out. "auto" is J if `mu`, `degree` or one of the paper's methods is given.
    method : {"auto", "newton", "sketch", "greedy", "recursive"}
        The solver of J. "newton" is exact and holds N × N matrices, "sketch" holds none, and
        "auto" takes the faster. The last two are the descent of `paper`.
    alpha : float or "auto"
        α in J, the precision that each node has of its own. "auto" minimises J over it.
    beta : float or "auto"
        β in J, the ridge on the weights. "auto" falls as the samples grow in number.
    gamma : float or "auto"
        γ in J, the reward for connectivity. "auto" is small, and costs almost no accuracy.
    min_fiedler : float, optional
        The least Fiedler value λ₂, in the unit of `Graph.fiedler_value`. γ is raised until λ₂
        reaches this value, which can add edges, and ``params["gamma"]`` reports that γ.
    mu : float or "auto"
        μ in J, the price of an edge. "auto" lets the probabilities set the number of edges.
    degree : float, optional
        The largest mean degree, in place of `mu`.
    nodes : {"columns", "rows"}
        Where X has its nodes. Most tables of genes have them in rows.
    center : bool
        Whether to subtract each node's mean.
    standardize : bool, float or "auto"
        Whether to divide each node by its standard deviation, or by a power of it between 0.0
        and 1.0. "auto" goes by how far the nodes' variances differ.
    robust : bool or str
        Whether to weigh down samples that lie far from the others, and to take single outlying
        cells as missing. Text names the guards: "rows", alone or as in "rows,tails,cells".
    signed : bool or "auto"
        Whether an edge may join nodes that move against each other.
    transform : {"auto", "log", "clr", "ranks", False}
        "auto" treats each column as its kind asks. The others give all columns logarithms,
        centred log-ratios, normal scores, or nothing.
    memory : bool, float or "auto"
        The multiple of the row before that is taken from each row; 1 gives differences.
    factors : int, False or "auto"
        How many hidden common causes, such as batches or a market, are set aside.
    kinds : dict, optional
        Overrules what `describe` shows. It maps a column's name, or a pattern such as "q*", to
        its words in rising order or to its kind: "continuous", "ordinal", "binary", "censored",
        "count", "level", "category", "key" or "derived".
    subjects : str or array, optional
        Who was measured: a column's name, or a label for each row. The graph is then that
        within subjects.
    blocks : list or dict, optional
        A label for each node, in order or by name. Counts with one label have one depth.
    covariates : array, dict or frame, optional
        Known causes to set aside: numbers or categories, with a row for each sample. The rows of
        frames are matched by label.
    prior : Graph, matrix or table of edges, optional
        A known network. Its pairs get higher prior odds, as far as the data bear it out.
    allowed : mask or pairs, optional
        The edges that may exist: a symmetric N × N mask, or pairs of names or positions.
    drop_constant : bool
        Whether to leave out constant and nearly empty nodes, which are otherwise refused.
    warm_start : Graph, optional
        An earlier graph on the same nodes, to start from.
    n_threads : int, optional
        The most threads to use; by default OpenMP's. The result does not depend on it.
    random_state : int
        The seed. The same seed gives the same result.
    progress : bool or "auto"
        Whether to draw a bar; "auto" does for long work in terminals and notebooks.

    Returns
    -------
    Graph
        Its `table` lists the edges. ``fit(X, **graph.params)`` gives it again.

    Raises
    ------
    ValueError
        If the data or an option cannot give a graph. The message names the cause.

    Notes
    -----
    On the graph's edges, the weights w ≥ 0 with the Laplacian L, which may have signs, minimise ::

        J = tr((L + αI) S) − log det(L + αI) − γ λ₂(L) + (β/2) Σ w² + μ · (number of edges)

    where S is the covariance of the prepared samples. A number for a coefficient is in the data's
    units. With `beta` and one of `mu` and `degree`, the call solves just this: no chain runs,
    and "auto" means False for `signed`, `transform`, `memory` and `factors`.

    Examples
    --------
    >>> from fiedler_sgl import datasets, fit
    >>> graph = fit(datasets.signals(datasets.ring_graph(8, neighbours=1), 500))
    >>> believed = graph.table(fdr=0.01)
    >>> len(believed), bool(believed["probability"].min() > 0.9)
    (8, True)
    """
    options = Options.among(locals())
    problem = problem_of(as_samples(X, nodes, words=True), options)
    with progress_bar(progress, "fit") as observer:
        return learn(problem, observer).graph


@inherits(fit)
def fit_covariance(
    S: Any,
    *,
    n_samples: int,
    select: Select = "auto",
    method: Method = "auto",
    alpha: Coefficient = "auto",
    beta: Coefficient = "auto",
    gamma: Coefficient = "auto",
    min_fiedler: float | None = None,
    mu: Coefficient = "auto",
    degree: float | None = None,
    standardize: Switch = "auto",
    signed: Signed = "auto",
    prior: Any = None,
    allowed: Any = None,
    drop_constant: bool = False,
    warm_start: Graph | None = None,
    n_threads: int | None = None,
    random_state: int = 0,
    progress: Progress = "auto",
) -> Graph:
    """Learn a sparse, connected graph from a covariance or correlation matrix, as `fit` does.

    Parameters
    ----------
    S : array or frame
        A symmetric, positive semidefinite N × N matrix, which is the S of J as it is.
    n_samples : int
        The number of independent samples behind S, on which the probabilities depend.

    Returns
    -------
    Graph
        Its `location` is zero.

    Examples
    --------
    >>> from fiedler_sgl import fit_covariance
    >>> S = [[1, 0.6, 0.36], [0.6, 1, 0.6], [0.36, 0.6, 1]]
    >>> graph = fit_covariance(S, n_samples=500)
    >>> sorted((edge.source, edge.target) for edge in graph.edges())
    [(0, 1), (1, 2)]
    """
    check_count("n_samples", n_samples, least=2)
    options = Options.among(locals() | _OF_SAMPLES | _OF_COLUMNS)
    problem = covariance_problem(S, n_samples, options)
    with progress_bar(progress, "fit") as observer:
        graph = learn(problem, observer).graph
    return replace(graph, n_samples=int(n_samples), sample_weights=np.broadcast_to(1.0, n_samples))


def options_of_fit(given: Mapping[str, Any]) -> tuple[Options, Layout]:
    """For the functions that take `fit`'s options: those, with its defaults, and `nodes`."""
    call = inspect.signature(fit).bind(None, **given)
    call.apply_defaults()
    return Options.among(call.arguments), call.arguments["nodes"]
