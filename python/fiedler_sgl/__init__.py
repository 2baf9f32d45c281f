"""Learn a sparse, connected graph from few samples: `fiedler_sgl.fit(X)`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._graph import Edge, Graph
from ._types import ConvergenceWarning, FiedlerWarning

if TYPE_CHECKING:
    from . import baselines, datasets, metrics, paper
    from ._connectivity import augment, cheeger_cut, sparsify
    from ._estimator import FiedlerSGL
    from ._joint import Joint, fit_joint
    from ._load import load
    from ._pipeline.describe import describe
    from ._pipeline.fit import fit, fit_covariance
    from ._posterior import Posterior, posterior
    from ._stability import stability
    from ._tables.read import read_table

__version__ = "0.1.0"
__all__ = [
    "ConvergenceWarning",
    "Edge",
    "FiedlerSGL",
    "FiedlerWarning",
    "Graph",
    "Joint",
    "Posterior",
    "augment",
    "baselines",
    "cheeger_cut",
    "datasets",
    "describe",
    "fit",
    "fit_covariance",
    "fit_joint",
    "load",
    "metrics",
    "paper",
    "posterior",
    "read_table",
    "sparsify",
    "stability",
]

# These are loaded on first use, so that the package imports without pandas and scikit-learn.
_LAZY_MODULES = ("baselines", "datasets", "metrics", "paper")
_LAZY_HOMES = {
    "FiedlerSGL": "._estimator",
    "Joint": "._joint",
    "fit_joint": "._joint",
    "Posterior": "._posterior",
    "posterior": "._posterior",
    "augment": "._connectivity",
    "cheeger_cut": "._connectivity",
    "sparsify": "._connectivity",
    "describe": "._pipeline.describe",
    "fit": "._pipeline.fit",
    "fit_covariance": "._pipeline.fit",
    "load": "._load",
    "read_table": "._tables.read",
    "stability": "._stability",
}


def __getattr__(name: str) -> Any:
    if name in _LAZY_MODULES:
        return import_module(f".{name}", __name__)
    if name in _LAZY_HOMES:
        return getattr(import_module(_LAZY_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
