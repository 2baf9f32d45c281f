"""The `tables` argument, as problems on the same nodes in the same order."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from .._common.messages import listing
from .._input.options import Options
from .._input.samples import Layout, Samples, as_names, as_samples
from .._input.usable_nodes import usable_nodes, warn_if_covariance
from .._pipeline.problem import Problem, problem_on
from .._types import Name


def problems_of(tables: Any, nodes: Layout, options: Options) -> dict[Name, Problem]:
    """By key, or by position. A node that one table cannot use is left out of all."""
    given = _by_key(tables)
    covariates = _covariates_by_key(options.covariates, list(given))
    samples: dict[Name, Samples] = {}
    usable = []
    for key, table in given.items():
        with naming(key):
            own = as_samples(table, nodes)
        samples[key] = _aligned(own, key, *next(iter(samples.items()))) if samples else own
        with naming(key):
            usable.append(usable_nodes(samples[key], drop_constant=options.drop_constant))
        warn_if_covariance(own.values)
    kept = np.logical_and.reduce(usable)
    if kept.sum() < 2:
        raise ValueError("a graph needs at least 2 nodes that vary in every table")
    first = next(iter(samples.values()))
    common = problem_on(first.values, first.names, kept, options)
    return {
        key: replace(
            common,
            values=own.values if kept.all() else own.values.compress(kept, axis=1),
            options=replace(options, covariates=covariates[key]),
        )
        for key, own in samples.items()
    }


def with_options(problem: Problem, **options: Any) -> Problem:
    return replace(problem, options=replace(problem.options, **options))


@contextmanager
def naming(key: Name) -> Iterator[None]:
    """Say which table an error is about."""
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


def _covariates_by_key(covariates: Any, keys: list[Name]) -> dict[Name, Any]:
    if covariates is None:
        return dict.fromkeys(keys)
    if isinstance(covariates, Mapping):
        by_text = {str(key): table for key, table in covariates.items()}
        if set(by_text) == set(map(str, keys)):
            return {key: by_text[str(key)] for key in keys}
    elif _is_series(covariates) and len(tables := list(covariates)) == len(keys):
        return dict(zip(keys, tables, strict=True))
    raise ValueError(
        f"covariates must hold a table for each of the {len(keys)} tables: a list in their order, "
        f"or a dict with their keys ({listing(keys)})"
    )


def _aligned(samples: Samples, key: Name, first_key: Name, first: Samples) -> Samples:
    """With its nodes in the order of the first table's."""
    if samples.names == first.names:
        return samples
    place = {str(name): i for i, name in enumerate(samples.names)}
    wanted = set(map(str, first.names))
    if wanted == set(place):
        order = [place[str(name)] for name in first.names]
        return replace(samples, values=samples.values.take(order, axis=1), names=first.names)
    if samples.labelled != first.labelled:
        named, bare = (key, first_key) if samples.labelled else (first_key, key)
        raise ValueError(
            f"table {named!r} has node names and table {bare!r} has none, so their nodes cannot "
            "be matched; name the nodes of all tables, or of none"
        )
    faults = {
        "lacks": [name for name in first.names if str(name) not in place],
        "has in addition": [name for name in samples.names if str(name) not in wanted],
    }
    found = " and ".join(f"{verb} {listing(names)}" for verb, names in faults.items() if names)
    raise ValueError(
        f"all tables need the same nodes, but beside table {first_key!r}, table {key!r} {found}; "
        "keep the nodes that all have"
    )
