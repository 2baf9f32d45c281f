"""The entry points `fit` and `fit_covariance`, which check their options and run the pipeline."""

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
from .._tables.columns.samples import Layout
from .covariance import covariance_problem
from .inherit import inherits
from .learn import learn
from .problem import problem_of

# These options need samples, so `fit_covariance` turns them off.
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

    An edge joins two nodes that are dependent given all other nodes. No option has to be set, and
    `graph.notes` says what each "auto" did to the data. By default the fit has three steps:

    1. Each column is prepared according to its kind. For example, counts become log-ratios.
    2. A Markov chain Monte Carlo (MCMC) sampler estimates the posterior probability that each pair
       of nodes is an edge. It selects the most probable pairs, and enough others to connect all
       nodes. This step chooses most of the edges, and it does not use the Fiedler value.
    3. The weights minimise the objective J, which is defined in the Notes below. J includes a
       reward for the Fiedler value λ₂, which measures how well connected the graph is. This step
       also adds the pairs that lower J clearly, because they close long cycles or raise λ₂. The
       summary calls these edges "added for connectivity".

    Parameters
    ----------
    X : array, sparse matrix or frame
        A table with one row for each sample and one column for each node. It needs at least two of
        each. NaN marks a missing value. X is never changed.
    select : {"auto", "probability", "objective"}
        How the edges are chosen. With "probability", the sampler chooses them and J adds to them,
        as described above. With "objective", J chooses all of them, as in the paper. "auto" means
        "objective" if `mu`, `degree` or one of the paper's methods is given, and "probability"
        otherwise.
    method : {"auto", "newton", "sketch", "greedy", "recursive"}
        The solver that minimises J. "newton" is exact, and stores N × N matrices for N nodes.
        "sketch" is approximate, and stores none. "auto" uses "newton" up to 500 nodes. "greedy"
        and "recursive" are the paper's methods, as in the module `paper`.
    alpha : float or "auto"
        The coefficient α in J, which is added to the diagonal of the Laplacian. "auto" uses the
        value that minimises J.
    beta : float or "auto"
        The coefficient β of the ridge penalty on the weights. "auto" is smaller for more samples.
    gamma : float or "auto"
        The coefficient γ of the reward for the Fiedler value. A larger γ raises that value, through
        new edges and larger weights, and fits the data less closely. "auto" is small.
    min_fiedler : float, optional
        A lower bound on the Fiedler value, in the unit of `Graph.fiedler_value`. γ is raised until
        the bound holds, which can add edges. ``params["gamma"]`` reports the final γ.
    mu : float or "auto"
        The coefficient μ in J, which is the penalty for each edge. With "auto", the edge
        probabilities determine the number of edges.
    degree : float, optional
        An upper bound on the mean number of edges at a node. It is an alternative to `mu`.
    nodes : {"columns", "rows"}
        Whether the nodes are the columns or the rows of X. Most gene tables need "rows".
    center : bool
        Whether to subtract each node's mean.
    standardize : bool, float or "auto"
        Whether to divide each node by its standard deviation. A number from 0.0 to 1.0 divides by
        that power of the standard deviation. "auto" standardises if the variances differ widely.
    robust : bool or str
        Whether to protect the fit against outliers. A string such as "rows,tails,cells" lists the
        protections to use, and must include "rows". "rows" down-weights grossly outlying samples,
        "tails" weights the samples as a Student's t distribution does, and "cells" treats single
        outlying values and missing-value codes as missing.
    signed : bool or "auto"
        Whether edges may be negative, which means that their partial correlation is negative.
        "auto" lets the sampler choose the sign of each edge.
    transform : {"auto", "log", "clr", "ranks", False}
        The transformation of the values. "auto" chooses one for each column from its kind. "log",
        "clr" and "ranks" give all columns logarithms, centred log-ratios and normal scores
        respectively. False transforms nothing.
    memory : bool, float or "auto"
        The coefficient a of the filter x[t] − a·x[t − 1], which removes the autocorrelation of
        consecutive rows. 1 gives first differences, and False turns the filter off. "auto"
        estimates the coefficient if the rows are autocorrelated.
    factors : int, False or "auto"
        The number of latent factors to remove. A latent factor is an unmeasured cause of many
        nodes, such as a batch or a stock market. "auto" estimates the number.
    kinds : dict, optional
        Overrides the kinds of column that `describe` shows. A key is a column's name, or a pattern
        such as "q*". A value is either the list of an ordinal column's words in increasing order,
        or one of the kinds "continuous", "ordinal", "binary", "censored", "count", "level" (a
        series that drifts, such as a price), "category", "key" (an identifier or a time) and
        "derived" (a sum or mean of other columns).
    subjects : str or array, optional
        For repeated measures, the subject of each row, as a column's name or as an array of labels.
        Each subject's mean is subtracted, so the graph describes variation within subjects.
    blocks : list or dict, optional
        A label for each node, in order or by name. Count columns with the same label share a
        sequencing depth, and are normalised together.
    covariates : array, dict or frame, optional
        Measured variables to regress out of every node. They may be numbers or categories, with one
        row for each sample. If X and the covariates are frames, their rows are matched by label.
    prior : Graph, matrix or table of edges, optional
        A known network, whose edges get higher prior odds. The sampler estimates from the data how
        much higher.
    allowed : mask or pairs, optional
        The pairs that may be edges, as a symmetric N × N mask or as pairs of names or positions.
    drop_constant : bool
        Whether to leave out nodes that are constant or have fewer than three values. Otherwise such
        a node raises an error.
    warm_start : Graph, optional
        An earlier graph on the same nodes, from which the fit starts.
    n_threads : int, optional
        The largest number of threads to use. The default is all cores, or OpenMP's limit if one is
        set. The result does not depend on this number.
    random_state : int
        The seed of the random numbers. The same seed gives the same result.
    progress : bool or "auto"
        Whether to show a progress bar. "auto" shows one for long fits in terminals and notebooks.

    Returns
    -------
    Graph
        The graph, whose `table` lists the edges. ``fit(X, **graph.params)`` reproduces it.

    Raises
    ------
    ValueError
        If the data or an option cannot give a graph. The message names the cause.

    Notes
    -----
    Let S be the covariance of the prepared samples, and let L be the Laplacian of the weights w ≥
    0, with the signs of any negative edges. On the edges of the graph, the weights minimise ::

        J = tr((L + αI) S) − log det(L + αI) − γ λ₂(L) + (β/2) Σ w² + μ · (number of edges)

    The first two terms are the negative log-likelihood of a Gaussian with the precision L + αI, up
    to constants. λ₂ is the second smallest eigenvalue of the Laplacian without its signs. A
    coefficient that is given as a number is in the units of the data.

    In the default fit, J adds a pair if that lowers J by at least log(N)/K, for N nodes and K
    independent samples, and by at least log 2 − 1/2. An added edge keeps the low probability that
    the sampler gave it, and `table(fdr=...)` never lists it. J can also remove a selected pair by
    giving it no weight, unless its probability is above 0.5.

    If `beta` and one of `mu` and `degree` are given, the call only minimises J. The sampler does
    not run, and "auto" means False for `signed`, `transform`, `memory` and `factors`.

    Examples
    --------
    >>> from fiedler_sgl import datasets, fit
    >>> graph = fit(datasets.signals(datasets.ring_graph(8, neighbours=1), 500))
    >>> probable = graph.table(fdr=0.01)
    >>> len(probable), bool(probable["probability"].min() > 0.9)
    (8, True)
    """
    options = Options.among(locals())
    problem = problem_of(X, options, nodes)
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
        A symmetric, positive semidefinite N × N matrix. It takes the place of the sample covariance
        in J.
    n_samples : int
        The number of independent samples from which S was computed. The edge probabilities depend
        on this number.

    Returns
    -------
    Graph
        The graph. Its `location` is zero, because S does not give the means.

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
    """Complete the given options with the defaults of `fit`, and return `nodes` separately."""
    call = inspect.signature(fit).bind(None, **given)
    call.apply_defaults()
    return Options.among(call.arguments), call.arguments["nodes"]
