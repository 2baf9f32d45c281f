"""The conversion of the argument `tables` into problems with the same nodes in the same order."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._common.messages import listing
from .._common.options import Options
from .._pipeline.prior import is_gap
from .._pipeline.problem import Problem, problem_on
from .._tables.columns.columns import understood
from .._tables.columns.covariates import in_order_of
from .._tables.columns.samples import Known, Layout, Samples, as_names, as_samples
from .._tables.columns.usable_nodes import usable_nodes, warn_if_covariance
from .._types import Integers, Name


class Groups(NamedTuple):
    """The names of the groups in order of first appearance, and each subject's group index."""

    names: list[Name]
    of: Integers


def problems_of(tables: Any, nodes: Layout, options: Options) -> dict[Name, Problem]:
    """Return a problem for each key or position. Nodes that any table cannot use are left out."""
    given = _by_key(tables)
    covariates = _for_each("covariates", "a table", options.covariates, list(given))
    samples: dict[Name, Samples] = {}
    for key, table in given.items():
        with naming(key):
            samples[key] = understood(as_samples(table, nodes, words=True), options)
        warn_if_covariance(samples[key].values)
    names, notes = _common_nodes(samples)
    usable = []
    for key, own in samples.items():
        with naming(key):
            samples[key] = _on_nodes(own, names)
            usable.append(usable_nodes(samples[key], drop_constant=options.drop_constant))
    kept = np.logical_and.reduce(usable)
    if kept.sum() < 2:
        raise ValueError("a graph needs at least 2 nodes that vary in every table")
    common = problem_on(next(iter(samples.values())).values, names, kept, options)
    return {
        key: replace(
            common,
            values=own.values if kept.all() else own.values.compress(kept, axis=1),
            options=replace(options, covariates=in_order_of(covariates[key], own.sample_labels)),
            notes=[*notes, *common.notes],
            known=own.known or Known(),
        )
        for key, own in samples.items()
    }


def groups_of(groups: Any, keys: list[Name], *, ordered: bool) -> Groups | None:
    if groups is None:
        return None
    if ordered:
        raise ValueError(
            "groups treats the tables as subjects, and ordered treats them as a sequence; "
            "give only one of them"
        )
    if hasattr(groups, "to_dict") and set(map(str, groups.index)) == set(map(str, keys)):
        groups = groups.to_dict()
    labels = _for_each(
        "groups", "a label", groups.tolist() if hasattr(groups, "tolist") else groups, keys
    )
    if unknown := [key for key, label in labels.items() if is_gap(label)]:
        raise ValueError(f"groups has no label for the tables {listing(unknown)}; leave them out")
    places = {label: place for place, label in enumerate(dict.fromkeys(labels.values()))}
    found = Groups(as_names(list(places)), np.array([places[label] for label in labels.values()]))
    if len(places) < 2:
        raise ValueError(
            f"all subjects are in the group {found.names[0]!r}; a test needs two groups"
        )
    if alone := [found.names[place] for place in np.flatnonzero(np.bincount(found.of) < 2)]:
        raise ValueError(
            f"the groups {listing(alone)} have one subject only, so the variation between subjects "
            "cannot be estimated; leave them out, or omit groups to compare the tables themselves"
        )
    return found


def with_options(problem: Problem, **options: Any) -> Problem:
    return replace(problem, options=replace(problem.options, **options))


@contextmanager
def naming(key: Name) -> Iterator[None]:
    """Add the key of the table to the message of any ValueError."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"table {key!r}: {error}") from None


def _by_key(tables: Any) -> dict[Name, Any]:
    if isinstance(tables, Mapping):
        if len(set(map(str, tables))) < len(tables):
            raise ValueError(f"the keys of tables must differ as text too: {listing(tables)}")
        keys, values = as_names(list(tables)), list(tables.values())
    elif _is_series(tables):
        values = list(tables)
        keys = list(range(len(values)))
    else:
        raise ValueError(
            "tables must be a list or a dict of tables, or an array of three axes, not a "
            f"{type(tables).__name__}; for one table use fit, and to split a frame by a column, "
            "dict(list(frame.set_index(column).groupby(column)))"
        )
    if len(values) < 2:
        raise ValueError(f"fit_joint needs at least 2 tables, not {len(values)}; for one, use fit")
    return dict(zip(keys, values, strict=True))


def _is_series(tables: Any) -> bool:
    if isinstance(tables, str | bytes):
        return False
    return isinstance(tables, Sequence | Iterator) or getattr(tables, "ndim", None) == 3


def _for_each(option: str, what: str, given: Any, keys: list[Name]) -> dict[Name, Any]:
    if given is None:
        return dict.fromkeys(keys)
    if isinstance(given, Mapping):
        by_text = {str(key): value for key, value in given.items()}
        if set(by_text) == set(map(str, keys)):
            return {key: by_text[str(key)] for key in keys}
    elif _is_series(given) and len(values := list(given)) == len(keys):
        return dict(zip(keys, values, strict=True))
    raise ValueError(
        f"{option} must hold {what} for each of the {len(keys)} tables: a list in their order, "
        f"or a dict with their keys ({listing(keys)})"
    )


def _common_nodes(samples: dict[Name, Samples]) -> tuple[list[Name], list[str]]:
    """Return the nodes that all tables have, in the first's order, and a note on the others."""
    first_key, first = next(iter(samples.items()))
    for key, own in samples.items():
        if own.names == first.names or (own.labelled and first.labelled):
            continue
        if own.labelled == first.labelled:
            raise ValueError(
                f"table {key!r} has {len(own.names)} nodes and table {first_key!r} has "
                f"{len(first.names)}, without names to match them by; name the nodes"
            )
        if set(map(str, own.names)) != set(map(str, first.names)):
            named, bare = (key, first_key) if own.labelled else (first_key, key)
            raise ValueError(
                f"table {named!r} has node names and table {bare!r} has none, so their nodes "
                "cannot be matched; name the nodes of all tables, or of none"
            )
    counts = Counter(str(name) for own in samples.values() for name in own.names)
    names = [name for name in first.names if counts[str(name)] == len(samples)]
    others = [name for name, count in counts.items() if count < len(samples)]
    if 2 * len(names) < min(len(own.names) for own in samples.values()):
        raise ValueError(
            f"the tables have only {len(names)} nodes in common, and differ in {listing(others)}; "
            "use the same names in all tables, or keep only the nodes that all tables have"
        )
    return names, [f"Some tables lack the nodes {listing(others)}, which were left out."] * bool(
        others
    )


def _on_nodes(samples: Samples, names: list[Name]) -> Samples:
    if samples.names == names:
        return samples
    place = {str(name): i for i, name in enumerate(samples.names)}
    order = [place[str(name)] for name in names]
    return replace(samples, values=samples.values.take(order, axis=1), names=names)
