"""Known causes: from a table of numbers and categories to a design, and the values without it."""

from typing import Any

import numpy as np

from .._types import Floats
from .regression import coefficients
from .scores import Rows, mean, row_weights

_RANK_TOLERANCE = 1e-9


def design_of(covariates: Any, n_samples: int) -> tuple[Floats, list[str]]:
    """A column for each number and for each category, and the covariates' names."""
    import pandas as pd

    frame = _as_frame(covariates)
    if len(frame) != n_samples:
        raise ValueError(
            f"covariates has {len(frame)} rows, but the data have {n_samples} samples; "
            "it needs one row for each sample, in the same order"
        )
    columns = []
    for name, column in frame.items():
        if column.isna().any():
            raise ValueError(
                f"covariate {name!r} has no value at row {column.isna().to_numpy().argmax()}; "
                "fill its gaps, or leave those samples out"
            )
        if column.dtype.kind in "mM":
            column = (column - column.min()).dt.total_seconds()
        if column.dtype.kind not in "biuf":
            labels = pd.factorize(column)[0]
            _refuse_labels_of_rows(name, labels.max() + 1, n_samples)
            columns.append(labels[:, None] == np.arange(labels.max() + 1))
            continue
        numbers = column.to_numpy(dtype=np.float64)
        if not np.isfinite(numbers).all():
            raise ValueError(
                f"covariate {name!r} is not finite at row {np.isinf(numbers).argmax()}"
            )
        columns.append(numbers[:, None])
    return np.hstack(columns, dtype=np.float64), [str(name) for name in frame.columns]


def basis_of(design: Floats, train: Rows, *, center: bool) -> Floats:
    """The span of the design, with columns that are orthonormal over the training rows."""
    if center:
        design = design - design[train][0]
        design -= design[train].mean(axis=0)
    lengths = np.linalg.norm(design[train], axis=0)
    design = design / np.where(lengths > 0, lengths, np.inf)
    _, strengths, axes = np.linalg.svd(design[train], full_matrices=False)
    kept = strengths > _RANK_TOLERANCE
    basis: Floats = design @ (axes[kept].T / strengths[kept])
    return basis


def without_covariates(values: Floats, basis: Floats, train: Rows, *, center: bool) -> Floats:
    """The residuals of each node's regression, in which outlying rows weigh little."""
    if center:
        values = values - mean(values[train])
        basis = np.column_stack([basis, np.full(len(basis), len(basis) ** -0.5)])
    if not basis.shape[1]:
        return values
    weights = row_weights(values[train])
    rest: Floats = values - basis @ coefficients(basis[train], values[train], weights)
    return rest


def _as_frame(covariates: Any) -> Any:
    import pandas as pd

    if isinstance(covariates, str | bytes) or not hasattr(covariates, "__len__"):
        raise ValueError(
            f"covariates must be a table with one row a sample, not {covariates!r:.40}; "
            "to use columns of a frame, pass frame[columns] and drop them from X"
        )
    try:
        if type(covariates).__module__.startswith("polars"):
            table = covariates if hasattr(covariates, "columns") else covariates.to_frame()
            covariates = {
                column.name: column.to_list() for column in table.get_columns()
            }  # without Arrow
        frame = pd.DataFrame(covariates).infer_objects()
    except (TypeError, ValueError) as error:
        raise ValueError(f"covariates must be a table with one row a sample ({error})") from error
    if not frame.shape[1]:
        raise ValueError("covariates has no columns; use covariates=None if there are none")
    if any(dtype.kind == "c" for dtype in frame.dtypes):
        raise ValueError("covariates must be real numbers or categories, not complex numbers")
    return frame


def _refuse_labels_of_rows(name: object, n_categories: int, n_samples: int) -> None:
    if n_categories == n_samples:
        raise ValueError(
            f"covariate {name!r} has another category in each row, which leaves no degree of "
            "freedom; leave it out, or convert it if it holds numbers"
        )
