"""Conversion of any supported table to checked samples."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, Literal

import numpy as np

from ..._common.arguments import check_choice
from ..._common.messages import listing
from ..._types import Floats, Integers, Name
from ..notes import Note
from .arrays import array_numbers, axis_labels
from .frames import Frame, Text, as_frame
from .keys import Timeline

Layout = Literal["columns", "rows"]


@dataclass(frozen=True)
class Known:
    """What is known of a table before its numbers are examined. Columns are given by name.

    Attributes:
        columns: All of them, nodes or not.
        kinds: Those that were given, or that a column's name or text shows.
        apart: The values of categories and keys.
        levels: The words of each scale, in rising order.
        subject, subjects: The column that says who was measured, and a number for each row's.
        days: Each row's date, in days since 1970.
        blocks: A number for each node's block, if they were given.
        depth: Each row's total over all counts, if the table has only some of them.
        seen: Whether a kind was guessed from a column's name.
    """

    columns: Sequence[Name] = ()
    kinds: Mapping[Name, str] = field(default_factory=dict)
    apart: Mapping[Name, Floats] = field(default_factory=dict)
    levels: Mapping[Name, list[str]] = field(default_factory=dict)
    subject: Name | None = None
    subjects: Integers | None = None
    timeline: Timeline | None = None
    days: Floats | None = None
    blocks: Mapping[Name, int] | None = None
    depth: Floats | None = None
    seen: bool = False
    notes: Sequence[Note] = ()


@dataclass(frozen=True)
class Samples:
    """A private K × N copy of the data, with NaN for missing values and no infinities.

    The columns in `text` are NaN until `columns.understood` reads them and sets `known`.
    """

    values: Floats
    names: list[Name]
    labelled: bool
    sample_labels: Any = None
    text: Mapping[Name, Text] = field(default_factory=dict)
    attrs: Mapping[str, Any] = field(default_factory=dict)
    timeline: Timeline | None = None
    notes: Sequence[Note] = ()
    known: Known | None = None


def as_samples(
    X: Any, nodes: Layout = "columns", *, argument: str = "X", words: bool = False
) -> Samples:
    """Read an array, a sparse matrix, a frame of any library, a DataArray or an AnnData.

    With `words`, a frame may have columns of text and dates.
    """
    check_choice("nodes", nodes, ("columns", "rows"))
    if isinstance(X, Samples):
        return X
    if hasattr(X, "get_data") and hasattr(X, "ch_names"):
        return _of_recording(X, argument)
    frame = as_frame(X)
    text: dict[int, Text] = {}
    if frame is None:
        values, labels = array_numbers(X, argument), axis_labels(X, int(nodes == "columns"))
    else:
        turned = nodes == "rows"
        labels, places = frame.labelled_rows() if turned else (frame.columns, range(frame.shape[1]))
        text = frame.text(places) if words else {}
        if text and turned:
            cells = [row[places.start :] for row in frame.rows()]
            return as_samples(_turned(cells, labels, _sample_labels(X, nodes)), words=True)
        values = numbers_beside(frame, places, text, argument)
    samples = checked_samples(values.T if nodes == "rows" else values, labels, argument)
    return replace(
        samples,
        sample_labels=_sample_labels(X, nodes),
        text={samples.names[place]: column for place, column in text.items()},
        attrs=X.attrs if hasattr(X, "iloc") and nodes == "columns" else {},
    )


def _of_recording(recording: Any, argument: str) -> Samples:
    """Read an MNE Raw, Epochs or Evoked object. The channels are the nodes."""
    is_raw = hasattr(recording, "first_samp")
    data = recording.get_data(**({"reject_by_annotation": "NaN"} if is_raw else {}))
    if data.ndim > 3 or np.iscomplexobj(data) or hasattr(recording, "freqs"):
        raise ValueError(f"{argument} must be a recording in time, such as Raw or Epochs")
    channels = np.array(recording.ch_names, dtype=object)
    unused = np.isin(channels, recording.info["bads"])
    unused |= np.array(recording.get_channel_types()) == "stim"
    values = np.moveaxis(data, -2, -1).reshape(-1, len(channels))[:, ~unused]
    rows = np.arange(len(values))
    return replace(
        checked_samples(values.astype(np.float64, copy=False), [*channels[~unused]], argument),
        # The first sample of an epoch does not follow the last sample of the epoch before.
        timeline=Timeline(rows, rows % data.shape[-1] == 0) if data.ndim == 3 else None,
        notes=[Note.of("channels", names=[*channels[unused]])] if unused.any() else [],
    )


def numbers_beside(
    frame: Frame, places: Sequence[int], text: Mapping[int, Text], argument: str
) -> Floats:
    """Return these columns as numbers, with NaN for the columns in `text`."""
    if not text:
        return frame.numbers(places, argument)
    values = np.full((frame.shape[0], len(places)), np.nan)
    plain = [i for i, place in enumerate(places) if place not in text]
    values[:, plain] = frame.numbers([places[i] for i in plain], argument)
    return values


def _turned(rows: list[tuple[Any, ...]], names: list[Any] | None, samples: Any) -> Any:
    import pandas as pd

    return pd.DataFrame(rows, index=names, columns=samples, dtype=object).T.infer_objects()


def _sample_labels(X: Any, nodes: Layout) -> Any:
    """Return the sample labels of pandas or AnnData, by which covariates can be matched."""
    names = ("index", "obs_names") if nodes == "columns" else ("columns", "var_names")
    return getattr(X, names[0]) if hasattr(X, "iloc") else getattr(X, names[1], None)


def checked_samples(values: Floats, labels: Sequence[Any] | None, argument: str) -> Samples:
    names: list[Name] = [*range(values.shape[1])] if labels is None else as_names(labels)
    if np.isinf(values).any():
        sample, node = np.argwhere(np.isinf(values))[0]
        raise ValueError(
            f"{argument} holds infinity at sample {sample} of node {names[node]!r}; "
            "values must be finite, or NaN where missing"
        )
    return Samples(np.ascontiguousarray(values), names, labels is not None)


def as_names(labels: Sequence[Any]) -> list[Name]:
    """Convert labels to unique names, which are integers if all labels are, and otherwise text."""
    whole = all(isinstance(label, Integral) and not isinstance(label, bool) for label in labels)
    names: list[Name] = [int(label) if whole else str(label) for label in labels]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise ValueError(
            f"node names must be unique, but these are duplicates: {listing(repeated)}"
        )
    return names
