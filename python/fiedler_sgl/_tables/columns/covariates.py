"""Conversion of the covariates to a frame in the order of the samples."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..._common.messages import listing
from .arrays import as_array, has_mask_or_labels
from .frames import as_frame


def in_order_of(covariates: Any, labels: Sequence[Any] | None, option: str = "covariates") -> Any:
    """Put the rows of a pandas frame or series in the order of the samples with these labels.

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
        f"{option} {fault}; give it the labels of X, or pass {option}.to_numpy() to match the "
        "rows by position"
    )


def covariate_frame(covariates: Any) -> Any:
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
