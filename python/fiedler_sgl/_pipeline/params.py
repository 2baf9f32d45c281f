"""The settings that a graph reports: `params` and `tuning`."""

from typing import Any

import numpy as np

from .._common.options import Options
from .._model.moments.table import Shape
from .._model.weights.solver import choose_method
from .._types import Floats
from .dataset import Dataset
from .edges import Choice
from .weights import Fitted

_SHOWN = 2 ** (np.arange(-6, 7) / 4)  # the counts of edges in `tuning`, over the chosen one


def params_of(fitted: Fitted, data: Dataset, shape: Shape, options: Options) -> dict[str, Any]:
    """Each choice, as the value of its option that makes it again."""
    minimum, penalty, scale, rescaled = fitted
    power = shape.power if 0 < shape.power < 1 else bool(shape.power)
    robust: bool | str = bool(options.robust)
    if robust and (data.recipe.cells or isinstance(options.robust, str)):
        robust = "rows" + ",tails" * shape.student + ",cells" * data.recipe.cells
    return {
        "select": "probability" if options.by_probability else "objective",
        "method": choose_method(options.method, len(scale)),
        "alpha": minimum.solution.alpha,
        "beta": penalty.beta,
        "gamma": penalty.gamma,
        **({} if minimum.min_fiedler is None else {"min_fiedler": float(minimum.min_fiedler)}),
        "mu": minimum.chosen.mu,
        "degree": None if penalty.degree is None else float(penalty.degree),
        "center": data.table.center,
        "standardize": "auto" if rescaled else power,
        "robust": robust,
        "signed": data.signed if options.by_probability else penalty.signed,
        **data.recipe.params,
        "random_state": int(options.random_state),
    }


def tuning_table(choice: Choice, params: dict[str, Any], shape: Shape) -> dict[str, Floats]:
    """The expected F1 and share of false edges of the chain's graph, and of sparser and denser."""
    if choice.selection is None or choice.edges is None or choice.probability is None:
        return {}
    least, _, f1, false_rate = choice.selection
    chosen = len(choice.edges.pairs)
    counts = np.unique(np.round(chosen * _SHOWN).clip(least, least + len(f1) - 1)).astype(np.int64)
    columns = {
        "beta": params["beta"],
        "degree": 2 * counts / choice.probability.shape[0],
        "standardize": shape.power,
        "student": shape.student,
        "score": f1[counts - least],
        "error": false_rate[counts - least],
        "chosen": counts == chosen,
    }
    return {name: np.full(len(counts), column, float) for name, column in columns.items()}
