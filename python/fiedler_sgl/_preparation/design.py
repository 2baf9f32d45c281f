"""Known causes: from a table of numbers and categories to a design matrix."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._common.messages import listing
from .._input.arrays import as_array, has_mask_or_labels
from .._input.frames import as_frame
from .._types import Floats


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


def in_order_of(covariates: Any, labels: Sequence[Any] | None) -> Any:
    """A pandas frame or series with its rows in the order of the samples that have these labels.

    Where either side only numbers its rows, they are matched by position.
    """
    if labels is None or not hasattr(covariates, "iloc"):
        return covariates
    import pandas as pd

    own, wanted = covariates.index, pd.Index(labels)
    if own.equals(wanted):
        return covariates
    if own.is_unique and wanted.isin(own).all():
        return covariates.iloc[own.get_indexer(wanted)]
    if any(index.equals(pd.RangeIndex(len(index))) for index in (own, wanted)):
        return covariates
    absent = wanted[~wanted.isin(own)]
    fault = f"has no row for the samples {listing(absent)}" if len(absent) else "repeats row labels"
    raise ValueError(
        f"covariates {fault}; give it the labels of X, or pass covariates.to_numpy() to match the "
        "rows by position"
    )


def _as_frame(covariates: Any) -> Any:
    import pandas as pd

    if isinstance(covariates, pd.DataFrame | pd.Series):
        frame = pd.DataFrame(covariates)
    elif (table := as_frame(covariates)) is not None:
        frame = pd.DataFrame(table.rows(), columns=table.columns)
    elif isinstance(covariates, str | bytes) or not hasattr(covariates, "__len__"):
        raise ValueError(
            f"covariates must be a table with one row a sample, not {covariates!r:.40}; "
            "to use columns of a frame, pass frame[columns] and drop them from X"
        )
    else:
        try:
            # A list may mix numbers and text, which an array would turn into text alone.
            plain = isinstance(covariates, Mapping | list | pd.Categorical)
            frame = pd.DataFrame(covariates if plain else as_array(covariates))
            if isinstance(covariates, list) and has_mask_or_labels(covariates):
                frame = pd.DataFrame(as_array(covariates))
        except (TypeError, ValueError) as error:
            raise ValueError(f"covariates must be a table, one row a sample ({error})") from error
    if not frame.shape[1]:
        raise ValueError("covariates has no columns; use covariates=None if there are none")
    frame = frame.infer_objects()
    if any(dtype.kind == "c" for dtype in frame.dtypes):
        raise ValueError("covariates must be real numbers or categories, not complex numbers")
    return frame


def _refuse_labels_of_rows(name: object, n_categories: int, n_samples: int) -> None:
    if n_categories == n_samples:
        raise ValueError(
            f"covariate {name!r} has another category in each row, which leaves no degree of "
            "freedom; leave it out, or convert it if it holds numbers"
        )
