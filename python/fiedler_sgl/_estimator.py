"""`fit` as a scikit-learn estimator."""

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

_TRACE = 1e-6  # of the least variance: keeps a dropped feature's row from making a matrix singular
_LAZY = ("precision_", "covariance_")
_INPUT = {"accept_sparse": "csr", "ensure_all_finite": "allow-nan"}


@inherits(fit)
class FiedlerSGL(BaseEstimator):  # type: ignore[misc]
    """Learn a sparse, connected graph of the features, as a scikit-learn covariance estimator.

    Parameters
    ----------
    random_state : int, RandomState or None
        The seed, or what draws one.

    Attributes
    ----------
    graph_ : Graph
        The full result.
    adjacency_ : scipy.sparse.csr_array
        Its weights.
    precision_ : scipy.sparse.csr_array
        A sparse inverse covariance on the graph's edges, in the data's units.
    covariance_ : numpy.ndarray
        `Graph.covariance`, made when first read. It is not the inverse of `precision_`. A dropped
        feature is independent of the others, with a trace of variance.
    location_ : numpy.ndarray
        The model's mean.
    n_features_in_ : int
        The number of features seen, any that were dropped included.
    feature_names_in_ : numpy.ndarray
        Their names, if X had them.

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
        """Learn the graph of the columns of X.

        Parameters
        ----------
        X : array, sparse matrix or frame
            Samples by features. NaN is missing.
        y : None
            Ignored.
        covariates : array, dict or frame, optional
            Takes the place of the parameter, and is split with X in cross-validation.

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
        return self._of_all_features(covariance, _TRACE * covariance.diagonal().min())

    def get_precision(self) -> Floats:
        """The dense inverse of `covariance_`.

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
            precision, 1 / (_TRACE * self.graph_.covariance().diagonal().min())
        )

    def mahalanobis(self, X: Any) -> Floats:
        """Each sample's squared distance under `covariance_`, over the values that are not NaN.

        Parameters
        ----------
        X : array or frame
            Samples of the features that `fit` saw.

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
        """The mean Gaussian log-likelihood of a sample under `covariance_`, NaNs integrated out.

        Parameters
        ----------
        X : array or frame
            Samples of the features that `fit` saw.
        y : None
            Ignored.

        Returns
        -------
        float
            Above 5,000 nodes the log-determinant in it is a seeded estimate.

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
        """Clients expect a row for each feature that they gave."""
        if len(matrix) == self.n_features_in_:
            return matrix
        whole = diagonal * np.eye(self.n_features_in_)
        whole[np.ix_(self._kept, self._kept)] = matrix
        return whole

    @property
    def transform(self) -> Transform:
        """Hidden, since scikit-learn takes whatever has this attribute for a transformer."""
        raise AttributeError(
            'FiedlerSGL is no transformer; the option is get_params()["transform"]'
        )

    @transform.setter
    def transform(self, value: Transform) -> None:
        self.__dict__["transform"] = value

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The parameters by name.

        Parameters
        ----------
        deep : bool
            Ignored, since no parameter is an estimator.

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
        """A notebook's display reads every attribute listed, and must not make the lazy ones."""
        names = {*dir(type(self))} - {*_LAZY} | {*vars(self)}
        return [name for name in names if hasattr(self, name)]

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the parameters that came later."""
        super().__setstate__(vars(FiedlerSGL()) | state)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = True
        return tags


def _has_text(X: Any) -> bool:
    return isinstance(X, pd.DataFrame) and bool(Frame(X).text(range(X.shape[1])))


def _as_sklearn_reads(X: Any) -> Any:
    """scikit-learn would drop the mask or the labels of any table but a pandas frame."""
    if isinstance(X, pd.DataFrame) or not (has_mask_or_labels(X) or as_frame(X)):
        return X
    if (frame := as_frame(X)) and frame.text(range(frame.shape[1])):
        return pd.DataFrame(frame.rows(), columns=frame.columns)
    samples = as_samples(X)
    return (
        pd.DataFrame(samples.values, columns=samples.names) if samples.labelled else samples.values
    )


def _register_with_skfolio() -> None:
    """skfolio takes only instances of its own abstract class. It is never imported for this."""
    if base := getattr(sys.modules.get("skfolio.moments"), "BaseCovariance", None):
        base.register(FiedlerSGL)
