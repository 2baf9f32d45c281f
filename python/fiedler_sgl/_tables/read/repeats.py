"""Nodes that share a name."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..._common.messages import listing
from ..._types import Floats, Name
from .request import Request


def with_distinct_names(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Merge rows that share a name, as a gene's probes do, and number columns that share one."""
    if frame.columns.is_unique:
        return frame
    repeated = listing(frame.columns[frame.columns.duplicated()].unique().tolist())
    if request.nodes == "columns" or set(frame.dtypes) != {np.dtype(float)}:
        request.notes.append(f"numbered, since they share a name: {repeated}")
        return frame.set_axis(numbered(frame.columns), axis=1)
    rows, summed = frame.T.groupby(level=0, sort=False), are_counts(frame.to_numpy())
    request.notes.append(
        f"rows that share a name are merged into their {'sum' if summed else 'mean'}: {repeated}"
    )
    merged = (rows.sum() if summed else rows.mean()).T
    merged.attrs = frame.attrs
    return merged


def are_counts(values: Floats) -> bool:
    return bool(np.all(values >= 0) and np.all(values == np.floor(values)))


def numbered(names: Iterable[Name]) -> list[str]:
    """Make names unique as R and pandas do: the second a becomes a.1."""
    texts = [str(name) for name in names]
    taken, numbers, distinct = set(texts), Counter[str](), []
    for text in texts:
        name = text
        while text in numbers and name in taken:
            name = f"{text}.{numbers[text]}"
            numbers[text] += 1
        numbers.setdefault(text, 1)
        taken.add(name)
        distinct.append(name)
    return distinct
