"""The kinds of columns that follow from their names, their text and the options."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._common.kinds import IDLE, Given, advice, given_kinds
from ..._common.messages import listing
from ..._common.options import Options
from ..._types import Floats, Integers, Name
from ..notes import Note
from . import keys
from .covariates import in_order_of
from .samples import Known, Samples
from .text_columns import Reading, days_of, read_columns


def understood(samples: Samples, options: Options) -> Samples:
    """Convert text to numbers, remove the columns that are not nodes, and fill in `known`."""
    if samples.known is not None:
        return samples
    names, values, labels = samples.names, samples.values, samples.sample_labels
    given = given_kinds(options.kinds, names)
    who = _subject_column(options.subjects, names)
    titled = [name for name in names if keys.has_telling_name(name)] if samples.labelled else []
    listed = [name for name in samples.attrs.get("keys", ()) if name in names]
    worded = {name: "key" for name in titled if keys.names_subjects(name)} | given
    read = read_columns(samples.text, worded | dict.fromkeys(who, "key"))

    wanted = {*read, *titled, *listed, *who, *(n for n, kind in given.items() if kind in IDLE)}
    place = {name: i for i, name in enumerate(names) if name in wanted} if wanted else {}
    for name, reading in read.items():
        values[:, place[name]] = reading.values
    columns = {name: values[:, i] for name, i in place.items()}
    kinds = {name: "ordinal" if isinstance(kind, list) else kind for name, kind in given.items()}
    kinds |= {name: own.kind for name, own in read.items() if own.kind} | dict.fromkeys(who, "key")
    apart = {name for name in kinds if kinds[name] in IDLE} | {n for n in listed if n not in kinds}

    seen: dict[Name, str] = {}
    if options.judges:
        seen = {name: "key" for name in listed if name not in kinds}
        declared = [columns[name] for name, kind in (kinds | seen).items() if kind == "key"]
        numeric = {name: columns[name] for name in titled if name not in kinds | seen}
        seen |= keys.kinds_by_name(numeric, declared)
    kinds |= seen

    own_keys = {name: columns[name] for name in place if kinds.get(name) == "key"}
    timed = [name for name, own in read.items() if own.timed]
    who = who or [
        name
        for name, column in own_keys.items()
        if options.subjects is None and name not in timed and keys.is_subject(name, column)
    ][:1]  # fmt: skip
    subjects = _codes(columns[who[0]]) if who else _of_rows(options.subjects, labels, len(values))
    days = columns[timed[0]] if timed else days_of(labels)
    if days is None and (calendar := keys.calendar_of(own_keys)):
        days = (calendar.dates - np.datetime64(0, "D")) / np.timedelta64(1, "D")
    counted = {name: own for name, own in own_keys.items() if name not in read or read[name].timed}
    known = Known(
        columns=names,
        kinds=kinds | {name: "key" for name in apart if name not in kinds},
        apart={name: columns[name].copy() for name in place if name in apart or name in seen},
        levels={n: own.levels for n, own in read.items() if own.levels and own.kind not in IDLE},
        subject=who[0] if who else None,
        subjects=subjects,
        timeline=samples.timeline or keys.timeline_of(subjects, keys.times_among(counted), days),
        days=days,
        blocks=_blocks(options.blocks, names, apart),
        depth=_depth(samples.attrs.get("depth"), labels),
        seen=bool(seen),
        notes=[*samples.notes, *_notes(read, given)],
    )
    if apart:
        nodes = [i for i, name in enumerate(names) if name not in apart]
        values, names = values.take(nodes, axis=1), [names[i] for i in nodes]
    return replace(samples, values=values, names=names, text={}, known=known)


def _subject_column(subjects: Any, names: list[Name]) -> list[Name]:
    if not isinstance(subjects, str | int):
        return []
    if found := [name for name in names if str(name) == str(subjects)]:
        return found
    raise ValueError(f"subjects names {subjects!r}, but the columns are {listing(names)}")


def _codes(labels: Any) -> Integers:
    """Number the labels from 0, with −1 for a missing label."""
    import pandas as pd

    return np.asarray(pd.factorize(pd.Series(list(labels), dtype=object))[0], dtype=np.int64)


def _of_rows(subjects: Any, labels: Any, n_samples: int) -> Integers | None:
    if subjects is None:
        return None
    if np.shape(subjects) != (n_samples,):
        raise ValueError(
            f"subjects must be a column's name, or a label for each of the {n_samples} samples, "
            f"but its shape is {np.shape(subjects)}"
        )
    return _codes(in_order_of(subjects, labels, "subjects"))


def _blocks(blocks: Any, names: list[Name], apart: set[Name]) -> dict[Name, int] | None:
    """Number the block of each node. A node without a label is in no block."""
    if blocks is None:
        return None
    nodes = [name for name in names if name not in apart]
    by_text = {str(name): name for name in names}
    numbered = hasattr(blocks, "iloc") and list(blocks.index) == list(range(len(blocks)))
    if hasattr(blocks, "items") and np.ndim(blocks) < 2 and not numbered:
        if unknown := [name for name, _ in blocks.items() if str(name) not in by_text]:
            raise ValueError(f"blocks names {listing(unknown)}, but the nodes are {listing(nodes)}")
        nodes, blocks = [by_text[str(n)] for n, _ in blocks.items()], [b for _, b in blocks.items()]
    elif np.shape(blocks) == (len(names),):
        nodes = names
    elif np.shape(blocks) != (len(nodes),):
        raise ValueError(
            f"blocks must be a dict by name, or a label for each of the {len(nodes)} nodes, but "
            f"its shape is {np.shape(blocks)}"
        )
    return {n: code for n, code in zip(nodes, _codes(blocks).tolist(), strict=True) if code >= 0}


def _depth(totals: Mapping[Any, float] | None, labels: Any) -> Floats | None:
    if not isinstance(totals, Mapping) or not all(label in totals for label in labels):
        return None
    return np.array([totals[label] for label in labels], dtype=float)


def _notes(read: dict[Name, Reading], given: Mapping[Name, Given]) -> list[Note]:
    scales = {n: own.levels for n, own in read.items() if own.levels and own.kind not in IDLE}
    if not (guessed := [name for name in scales if name not in given]):
        return []
    longest = max(guessed, key=lambda name: len(scales[name]))
    return [Note.of("word order", names=guessed, option=advice([longest], scales[longest]))]
