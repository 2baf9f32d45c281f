"""`fit` as a scikit-learn estimator."""

from __future__ import annotations

from numbers import Integral
from typing import Any

from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, check_random_state, validate_data

from ._common.runtime import Progress
from ._gaussian.likelihood import mean_log_likelihood
from ._input.options import Coefficient, Factors, Method, Signed, Switch, Transform
from ._input.samples import as_names, as_samples
from ._pipeline.fit import fit

_INPUT = {"accept_sparse": "csr", "ensure_all_finite": "allow-nan"}


class FiedlerSGL(BaseEstimator):  # type: ignore[misc]
    """Learn a sparse, connected graph of the features. The parameters are those of `fit`.

    Attributes:
        graph_: The full result, a `Graph`.
        adjacency_: Its weights, as a sparse matrix.
        precision_: The model's inverse covariance, as a sparse matrix in the data's units.
        location_: The model's mean.
        n_features_in_: The number of features seen, any that were dropped included.
        feature_names_in_: Their names, if X had them.
    """

    def __init__(
        self,
        *,
        method: Method = "auto",
        alpha: Coefficient = "auto",
        beta: Coefficient = "auto",
        gamma: Coefficient = "auto",
        mu: Coefficient = "auto",
        degree: float | None = None,
        center: bool = True,
        standardize: Switch = "auto",
        robust: bool | str = True,
        signed: Signed = "auto",
        transform: Transform = "auto",
        memory: Switch = "auto",
        factors: Factors = "auto",
        covariates: Any = None,
        prior: Any = None,
        allowed: Any = None,
        drop_constant: bool = False,
        n_threads: int | None = None,
        random_state: Any = 0,
        progress: Progress = "auto",
    ) -> None:
        self.method = method
        self.alpha = alpha
        self.beta = beta
        self.gamma = gamma
        self.mu = mu
        self.degree = degree
        self.center = center
        self.standardize = standardize
        self.robust = robust
        self.signed = signed
        self.transform = transform
        self.memory = memory
        self.factors = factors
        self.covariates = covariates
        self.prior = prior
        self.allowed = allowed
        self.drop_constant = drop_constant
        self.n_threads = n_threads
        self.random_state = random_state
        self.progress = progress

    def fit(self, X: Any, y: object = None) -> FiedlerSGL:
        """Learn the graph of the columns of X, where NaN is missing. `y` is ignored."""
        values = validate_data(self, X, ensure_min_samples=2, ensure_min_features=2, **_INPUT)
        options = self.get_params(deep=False)
        if not isinstance(self.random_state, Integral):
            options["random_state"] = check_random_state(self.random_state).randint(2**31 - 1)
        self.graph_ = fit(X if hasattr(X, "columns") else values, **options)
        self.adjacency_ = self.graph_.adjacency
        self.precision_ = self.graph_.precision
        self.location_ = self.graph_.location
        names = as_names(list(X.columns)) if hasattr(X, "columns") else range(values.shape[1])
        dropped = set(self.graph_.dropped)
        self._kept = [position for position, name in enumerate(names) if name not in dropped]
        return self

    def score(self, X: Any, y: object = None) -> float:
        """The mean Gaussian log-likelihood of a sample of X, over the values that are not NaN.

        Above 5,000 nodes the log-determinant in it is a seeded estimate.
        """
        check_is_fitted(self, "graph_")
        values = as_samples(validate_data(self, X, reset=False, **_INPUT)).values
        return mean_log_likelihood(self.precision_, values[:, self._kept] - self.location_)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the parameters that came later."""
        super().__setstate__(vars(FiedlerSGL()) | state)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = True
        return tags
