"""The scikit-learn estimator that wraps `fit`."""

from __future__ import annotations

import sys
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data

from ._common.options import Coefficient, Factors, Method, Select, Signed, Switch, Transform
from ._common.runtime import Progress
from ._gaussian.likelihood import mean_log_likelihood, squared_distances
from ._pipeline.fit import fit
from ._pipeline.inherit import inherits
from ._result.alignment import match
from ._result.record import model_of
from ._tables.columns.arrays import has_mask_or_labels
from ._tables.columns.frames import Frame, as_frame
from ._tables.columns.samples import as_names, as_samples
from ._types import Floats

# A dropped feature gets this fraction of the smallest variance, since zero would make the
# covariance singular.
_DROPPED_VARIANCE = 1e-6
_LAZY = ("precision_", "covariance_")
_INPUT = {"accept_sparse": "csr", "ensure_all_finite": "allow-nan"}


@inherits(fit)
class FiedlerSGL(BaseEstimator):  # type: ignore[misc]
    """Learn a sparse, connected graph of the features, as a scikit-learn covariance estimator.

    Parameters
    ----------
    random_state : int, RandomState or None
        The seed, or a generator from which a seed is drawn. None uses NumPy's global generator.

    Attributes
    ----------
    graph_ : Graph
        The full result of the fit.
    adjacency_ : scipy.sparse.csr_array
        The weights of the graph, without signs.
    precision_ : scipy.sparse.csr_array
        A sparse inverse covariance in the units of the data. Its off-diagonal entries are zero
        outside the edges of the graph.
    covariance_ : numpy.ndarray
        The matrix of `Graph.covariance`, which is computed when it is first read. It is not the
        inverse of `precision_`. A dropped feature is uncorrelated with the others, and its variance
        is 1e-6 times the smallest of theirs.
    location_ : numpy.ndarray
        The mean of the model.
    n_features_in_ : int
        The number of features in X, including any that were dropped.
    feature_names_in_ : numpy.ndarray
        The names of those features, if X had names.

    Examples
    --------
    >>> from fiedler_sgl import FiedlerSGL, datasets
    >>> X = datasets.signals(datasets.grid_graph(9), 200)
    >>> FiedlerSGL().fit(X).covariance_.shape
    (9, 9)
    """

    def __init__(
        self,
        *,
        select: Select = "auto",
        method: Method = "auto",
        alpha: Coefficient = "auto",
        beta: Coefficient = "auto",
        gamma: Coefficient = "auto",
        min_fiedler: float | None = None,
        mu: Coefficient = "auto",
        degree: float | None = None,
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
        n_threads: int | None = None,
        random_state: Any = 0,
        progress: Progress = "auto",
    ) -> None:
        self.select = select
        self.method = method
        self.alpha = alpha
        self.beta = beta
        self.gamma = gamma
        self.min_fiedler = min_fiedler
        self.mu = mu
        self.degree = degree
        self.center = center
        self.standardize = standardize
        self.robust = robust
        self.signed = signed
        self.transform = transform
        self.memory = memory
        self.factors = factors
        self.kinds = kinds
        self.subjects = subjects
        self.blocks = blocks
        self.covariates = covariates
        self.prior = prior
        self.allowed = allowed
        self.drop_constant = drop_constant
        self.n_threads = n_threads
        self.random_state = random_state
        self.progress = progress
        _register_with_skfolio()

    def fit(self, X: Any, y: object = None, *, covariates: Any = None) -> FiedlerSGL:
        """Learn the graph whose nodes are the columns of X.

        Parameters
        ----------
        X : array, sparse matrix or frame
            A table with one row for each sample and one column for each feature. NaN marks a
            missing value.
        y : None
            This argument is ignored.
        covariates : array, dict or frame, optional
            Covariates to use in place of those given to the constructor. Cross-validation splits
            them together with X.

        Returns
        -------
        FiedlerSGL
            This estimator.

        Examples
        --------
        >>> from fiedler_sgl import FiedlerSGL, datasets
        >>> X = datasets.signals(datasets.grid_graph(9), 200)
        >>> FiedlerSGL().fit(X).graph_.n_nodes
        9
        """
        X = _as_sklearn_reads(X)
        values = self._validated(X, ensure_min_samples=2, ensure_min_features=2)
        options = self.get_params() | ({} if covariates is None else {"covariates": covariates})
        if not isinstance(self.random_state, Integral):
            options["random_state"] = check_random_state(self.random_state).randint(2**31 - 1)
        labelled = isinstance(X, pd.DataFrame)
        self.graph_ = fit(X if labelled else values, **options)
        self.adjacency_ = self.graph_.adjacency
        self.location_ = self.graph_.location
        for name in _LAZY:
            self.__dict__.pop(name, None)
        names = as_names(list(X.columns)) if labelled else range(values.shape[1])
        self._kept = pd.Index(names).get_indexer(self.graph_.names).tolist()
        return self

    @cached_property
    def precision_(self) -> Any:
        check_is_fitted(self, "graph_")
        return self.graph_.precision

    @cached_property
    def covariance_(self) -> Floats:
        check_is_fitted(self, "graph_")
        covariance = self.graph_.covariance()
        return self._of_all_features(covariance, _DROPPED_VARIANCE * covariance.diagonal().min())

    def get_precision(self) -> Floats:
        """Return the inverse of `covariance_`, as a dense matrix.

        Returns
        -------
        numpy.ndarray

        Examples
        --------
        >>> from fiedler_sgl import FiedlerSGL, datasets
        >>> X = datasets.signals(datasets.grid_graph(9), 200)
        >>> model = FiedlerSGL().fit(X)
        >>> round(float((model.get_precision() @ model.covariance_).trace()))
        9
        """
        check_is_fitted(self, "graph_")
        precision = model_of(self.graph_).inverse().toarray()
        return self._of_all_features(
            precision, 1 / (_DROPPED_VARIANCE * self.graph_.covariance().diagonal().min())
        )

    def mahalanobis(self, X: Any) -> Floats:
        """Return the squared Mahalanobis distance of each sample under `covariance_`.

        Parameters
        ----------
        X : array or frame
            Samples with the same features as in `fit`. A distance uses only the values that are not
            NaN.

        Returns
        -------
        numpy.ndarray

        Examples
        --------
        >>> from fiedler_sgl import FiedlerSGL, datasets
        >>> X = datasets.signals(datasets.grid_graph(9), 200)
        >>> FiedlerSGL().fit(X).mahalanobis([X[0], X[1] + 9]).argmax().item()
        1
        """
        centred = self._centred(X)
        return squared_distances(model_of(self.graph_).inverse(), centred)

    def score(self, X: Any, y: object = None) -> float:
        """Return the mean Gaussian log-likelihood of the samples under `covariance_`.

        Parameters
        ----------
        X : array or frame
            Samples with the same features as in `fit`. Missing values are integrated out.
        y : None
            This argument is ignored.

        Returns
        -------
        float
            The mean over the samples. Above 5,000 nodes, the log-determinant in the likelihood is a
            Monte Carlo estimate with a fixed seed.

        Examples
        --------
        >>> from fiedler_sgl import FiedlerSGL, datasets
        >>> X = datasets.signals(datasets.grid_graph(9), 200)
        >>> model = FiedlerSGL().fit(X[:150])
        >>> model.score(X[150:]) > model.score(3 * X[150:])
        True
        """
        centred = self._centred(X)
        return mean_log_likelihood(model_of(self.graph_), centred)

    def _centred(self, X: Any) -> Floats:
        check_is_fitted(self, "graph_")
        X = _as_sklearn_reads(X)
        values = self._validated(X, reset=False)
        if _has_text(X):
            return match(self.graph_, X.iloc[:, self._kept], "columns")[0] - self.location_
        return as_samples(values).values[:, self._kept] - self.location_

    def _validated(self, X: Any, **checks: Any) -> Any:
        return validate_data(self, X, skip_check_array=_has_text(X), **checks, **_INPUT)

    def _of_all_features(self, matrix: Floats, diagonal: float) -> Floats:
        """Add a row and a column for each dropped feature, because callers expect all features."""
        if len(matrix) == self.n_features_in_:
            return matrix
        whole = diagonal * np.eye(self.n_features_in_)
        whole[np.ix_(self._kept, self._kept)] = matrix
        return whole

    @property
    def transform(self) -> Transform:
        """Hide the option, or scikit-learn would treat the estimator as a transformer."""
        raise AttributeError(
            'FiedlerSGL is not a transformer; read the option as get_params()["transform"]'
        )

    @transform.setter
    def transform(self, value: Transform) -> None:
        self.__dict__["transform"] = value

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the parameters of the estimator by name.

        Parameters
        ----------
        deep : bool
            This argument is ignored, because no parameter is an estimator.

        Returns
        -------
        dict

        Examples
        --------
        >>> from fiedler_sgl import FiedlerSGL
        >>> FiedlerSGL(transform="log").get_params()["transform"]
        'log'
        """
        return {
            name: vars(self)[name] if name == "transform" else getattr(self, name)
            for name in self._get_param_names()
        }

    def __dir__(self) -> list[str]:
        """Omit the lazy attributes, because a notebook reads every attribute that is listed."""
        names = {*dir(type(self))} - {*_LAZY} | {*vars(self)}
        return [name for name in names if hasattr(self, name)]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Give defaults to the parameters that a pickle of an earlier release lacks."""
        super().__setstate__(vars(FiedlerSGL()) | state)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = True
        return tags


def _has_text(X: Any) -> bool:
    return isinstance(X, pd.DataFrame) and bool(Frame(X).text(range(X.shape[1])))


def _as_sklearn_reads(X: Any) -> Any:
    """Convert a masked or labelled table, because scikit-learn keeps only pandas labels."""
    if isinstance(X, pd.DataFrame) or not (has_mask_or_labels(X) or as_frame(X)):
        return X
    if (frame := as_frame(X)) and frame.text(range(frame.shape[1])):
        return pd.DataFrame(frame.rows(), columns=frame.columns)
    samples = as_samples(X)
    return (
        pd.DataFrame(samples.values, columns=samples.names) if samples.labelled else samples.values
    )


def _register_with_skfolio() -> None:
    """Register as a subclass of skfolio's abstract estimator, if skfolio is already imported."""
    if base := getattr(sys.modules.get("skfolio.moments"), "BaseCovariance", None):
        base.register(FiedlerSGL)
