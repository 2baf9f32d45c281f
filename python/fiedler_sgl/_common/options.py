"""The options of a fit. Each option's check, flag and help text are declared only here."""

# ruff: noqa: RUF009 (these calls return dataclass fields, not shared defaults)

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from numbers import Real
from typing import Any, Literal, get_args

import numpy as np

from . import flags
from .arguments import check_choice, check_count, check_flag, check_number, is_auto, plain
from .kinds import as_mapping, from_flag
from .runtime import Progress

Method = Literal["auto", "newton", "sketch", "greedy", "recursive"]
Select = Literal["auto", "probability", "objective"]
Coefficient = float | Literal["auto"]
Switch = bool | float | Literal["auto"]
Signed = bool | Literal["auto"]
Transform = Literal["auto", False, "log", "clr", "ranks"]
Factors = int | Literal["auto"]
Check = Callable[[str, Any], object]

TRANSFORMS = ("auto", "log", "clr", "ranks")
# `robust` can protect against outlying rows, heavy tails and single outlying cells.
GUARDS = ("rows", "tails", "cells")


def _option(check: Check | None, flag: flags.Flag) -> Any:
    """Declare an option. Its check is None if it can only be checked against the data."""
    return field(metadata={"check": check, "flag": flag})


def _coefficient(placeholder: str, meaning: str, *, positive: bool = False) -> Any:
    check = partial(check_number, positive=positive, or_auto=True)
    return _option(check, flags.value(flags.number_or_auto, placeholder, meaning))


def _unless_none(check: Check) -> Check:
    return lambda name, value: None if value is None else check(name, value)


def _check_share(name: str, value: object) -> None:
    if is_auto(value) or isinstance(value, bool | np.bool_):
        return
    if not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise ValueError(
            f"{name} must be 'auto', True, False or a number from 0 to 1, not {value!r}"
        )


def _check_transform(name: str, value: object) -> None:
    if not _is_off(value) and not (isinstance(value, str) and value in TRANSFORMS):
        choices = ", ".join(map(repr, TRANSFORMS))
        raise ValueError(f"{name} must be False or one of {choices}, not {value!r}")


def _check_factors(name: str, value: object) -> None:
    if not (is_auto(value) or _is_off(value)):
        check_count(f"{name}, unless False or 'auto',", value, least=0)


def _check_guards(name: str, value: object) -> None:
    guards = set(value.split(",")) if isinstance(value, str) else set()
    if not ("rows" in guards and guards <= set(GUARDS)):
        check_flag(name, value)


def _is_off(value: object) -> bool:
    return isinstance(value, bool | np.bool_) and not value


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of `fit`, which documents them and holds their defaults."""

    select: Select = _option(
        partial(check_choice, choices=get_args(Select)),
        {
            "choices": get_args(Select),
            "help": "choose the edges by their probability, or by the paper's objective",
        },
    )
    degree: float | None = _option(
        _unless_none(partial(check_number, positive=True)),
        flags.value(float, "D", "the largest mean number of edges at a node; replaces --mu"),
    )
    alpha: Coefficient = _coefficient(
        "A", "the constant added to the diagonal of the Laplacian", positive=True
    )
    beta: Coefficient = _coefficient("B", "the coefficient of the ridge penalty on the weights")
    gamma: Coefficient = _coefficient(
        "G", "the coefficient of the reward for the Fiedler value (connectivity)"
    )
    min_fiedler: float | None = _option(
        _unless_none(check_number),
        flags.value(float, "VALUE", "a lower bound on the Fiedler value, which can add edges"),
    )
    mu: Coefficient = _coefficient("M", "the penalty for each edge")
    method: Method = _option(
        partial(check_choice, choices=get_args(Method)),
        {"choices": get_args(Method), "help": "the solver that computes the weights"},
    )
    center: bool = _option(check_flag, flags.switch("subtract each node's mean (default: yes)"))
    standardize: Switch = _option(
        _check_share, flags.switch("divide each node by its standard deviation")
    )
    robust: bool | str = _option(
        _check_guards,
        flags.switch("down-weight outlying samples, and ignore outlying cells (default: yes)"),
    )
    signed: Signed = _option(
        partial(check_flag, or_auto=True),
        flags.switch("allow edges with a negative partial correlation"),
    )
    transform: Transform = _option(
        _check_transform,
        flags.or_off(
            {
                "choices": TRANSFORMS,
                "help": "use logarithms, centred log-ratios or normal scores for all columns",
            }
        ),
    )
    memory: Switch = _option(
        _check_share,
        flags.or_off(
            flags.value(
                flags.number_or_auto,
                "NUMBER",
                "remove autocorrelation: subtract this multiple of the previous row from each row",
            )
        ),
    )
    factors: Factors = _option(
        _check_factors,
        flags.or_off(flags.value(flags.count_or_auto, "N", "remove this number of latent factors")),
    )
    kinds: Any = _option(
        lambda _, value: as_mapping(value),
        flags.value(
            from_flag,
            "NAME:KIND,...",
            "set the kind of a column, or the order of its words, as in q*:low<mid<high",
        ),
    )
    subjects: Any = _option(
        None, flags.value(str, "COLUMN", "the subject of each row; subject means are subtracted")
    )
    blocks: Any = _option(
        None,
        flags.value(
            str,
            "A*,B*|FILE",
            "count columns to normalise together, as name patterns or a file of node,label rows",
        ),
    )
    covariates: Any = _option(
        None, flags.value(str, "A,B|FILE", "variables to regress out, as column names or a file")
    )
    prior: Any = _option(
        None,
        flags.value(str, "FILE", "a saved graph or a table of edges that get higher prior odds"),
    )
    drop_constant: bool = _option(
        check_flag, {"action": "store_true", "help": "leave out constant and nearly empty nodes"}
    )
    allowed: Any = _option(
        None, flags.value(str, "FILE", "a table of the pairs of nodes that may be edges")
    )
    warm_start: Any = _option(None, flags.value(str, "FILE", "start from a graph saved as .npz"))
    n_threads: int | None = _option(
        _unless_none(check_count),
        flags.value(int, "N", "the number of threads (default: all cores)"),
    )
    random_state: int = _option(
        partial(check_count, least=0), flags.value(int, "SEED", "the random seed (default: 0)")
    )
    progress: Progress = _option(
        partial(check_flag, or_auto=True),
        flags.switch("show a progress bar (default: on a terminal)"),
    )

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> "Options":
        """Collect the options from the arguments of a call."""
        return cls(**{option.name: plain(arguments[option.name]) for option in fields(cls)})

    def __post_init__(self) -> None:
        for option in fields(self):
            if check := option.metadata["check"]:
                check(option.name, getattr(self, option.name))
        # `graph.params` holds both, with mu as the penalty that gave the degree. It also names
        # `select`, which distinguishes it from a user's mistake.
        if self.degree is not None and not is_auto(self.mu) and is_auto(self.select):
            raise ValueError("mu and degree both set the sparsity; give only one of them")

    @property
    def by_probability(self) -> bool:
        """Whether the sampler selects the edges. Otherwise J chooses all of them."""
        if is_auto(self.select):
            return self.tunes_sparsity and self.method not in ("greedy", "recursive")
        return self.select == "probability"

    @property
    def tunes_sparsity(self) -> bool:
        return is_auto(self.mu) and self.degree is None

    @property
    def tunes(self) -> bool:
        return self.by_probability or self.tunes_sparsity or is_auto(self.beta)

    @property
    def judges(self) -> bool:
        """Whether the options that are "auto" may choose steps to prepare the table."""
        return self.tunes or as_mapping(self.kinds).get("*") == "auto"

    @property
    def guards(self) -> frozenset[str]:
        """The protections that `robust` selects. If nothing is tuned, True omits "cells"."""
        if isinstance(self.robust, str):
            return frozenset(self.robust.split(","))
        return frozenset(() if not self.robust else GUARDS if self.judges else ("rows", "tails"))


FIT_FLAGS: dict[str, flags.Flag] = {
    option.name: option.metadata["flag"] for option in fields(Options)
}
