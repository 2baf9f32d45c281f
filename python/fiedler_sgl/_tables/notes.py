"""Notes on the preparation of a table: records of what was done, and their English text.

Code compares and filters notes by `kind` and `fields`. Only `str(note)` makes a sentence.
"""

from dataclasses import dataclass
from string import Formatter
from typing import Any

from .._common.kinds import advice
from .._common.messages import listing

KEEP_CELLS = 'robust="rows,tails"'
_MOST_NAMES = 4
_OVERRULE = "Use kinds= to give another kind, or transform=False to keep the values as given."
_KEEPS_CELLS = f"{KEEP_CELLS} keeps every cell."
_MISSING = "{n_cells:cell/cells} of {names} {n_cells:|was/were} taken as missing"

# A tuple is written as a list of names, `{n:cell/cells}` as a number with its noun,
# `{n:|was/were}` as the word alone, `{names:<of}` as "of" and the names if there are any, and
# `{names:kinds=ordinal}` as the option that gives these columns that kind.
_TEXT = {
    "channels": "The bad channels and stimulus channels were left out: {names}.",
    "word order": "The words of {names} were put in the order of a rating scale, as in {option}. "
    "That option can give another order.",
    "repeated rows": "{count:row repeats/rows repeat} an earlier row exactly. Each copy counts as "
    "an independent sample, so the probabilities are too confident unless you remove the copies.",
    "idle": "The {count:|column/columns} {names} {count:|looks/look} like {meaning}. Such a node "
    "takes no part in the fit, and is joined to the graph by one link. Use "
    "{names:kinds=continuous} to include it.",
    "declared idle": "The {count:|column/columns} {names} {count:|was/were} treated as {meaning}, "
    "and left out of the graph. Use kinds= to give another kind.",
    "subjects": "Each subject's mean was subtracted, so the graph describes the variation within "
    "the {count} subjects{column:<of}.",
    "lone rows": "{count:row was/rows were} left out for having no subject, or a subject with no "
    "other row.",
    "covariates": "Each node was regressed on the covariates ({names}), and the graph was learned "
    "from the residuals.",
    "coded covariates": "The covariates {names} hold a few whole numbers, which were treated as "
    "categories. Use {names:kinds=continuous} to fit a line instead.",
    "gaps in covariates": "The missing values of the covariates {names} got a mean of their own.",
    "cycle": "The dated rows show a yearly cycle, which was removed by regression on "
    "{count:harmonic/harmonics}. Use factors=False to keep it.",
    "codes": "The {count:|value/values} {codes} {count:|looks like a/look like} missing-value "
    f"{{count:|code/codes}}, so {_MISSING}; {_KEEPS_CELLS}",
    "cells": "Some cells lie far from the other values of both their node and their row, so "
    f"{_MISSING}; {_KEEPS_CELLS}",
    "zeros": "The zeros lie far from the other values, and related columns are not low in the same "
    f"rows, so {_MISSING}. Use {{names:kinds=censored}} to treat them as the lowest values.",
    "asked transform": 'The graph was learned from {step}, as transform="{option}" asks.',
    "transform": "The values{names:<of} {reason}, so they were replaced by {step}. " + _OVERRULE,
    "blocks": "The log-ratios were taken within blocks of {sizes} nodes. Use blocks= to give other "
    "blocks.",
    "differences": "Consecutive rows are strongly correlated{names:<in}, so the graph was learned "
    "from the differences between rows. Use memory=False to keep the rows as given.",
    "memory": "Consecutive rows are correlated{names:<in}, so {coefficient:g} times the previous "
    "row was subtracted from each row. Use memory=False to keep the rows as given.",
    "asked differences": "The graph was learned from the differences between rows, as memory=1 "
    "asks.",
    "asked memory": "From each row, {coefficient:g} times the previous row was subtracted, as "
    "memory={coefficient:g} asks.",
    "memory kept": "Consecutive rows are correlated, which may hide the graph. The rows were kept "
    "as given, because a filter would make some nodes constant.",
    "row order": "The rows were taken in the order of their dates or keys.",
    "factors": "Many nodes seem to share a hidden cause, such as a batch, so "
    "{count:common factor was/common factors were} removed. Use factors=False to keep "
    "{count:|it/them}.",
    "asked factors": "{count:common factor was/common factors were} removed, as factors={count} "
    "asks.",
}


@dataclass(frozen=True)
class Note:
    """One thing that preparation noticed or did. `fields` holds pairs of a name and a value."""

    kind: str
    fields: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def of(cls, kind: str, **fields: Any) -> "Note":
        """Make a note. Lists become tuples, so that notes can be counted and compared."""
        return cls(
            kind, tuple((k, tuple(v) if isinstance(v, list) else v) for k, v in fields.items())
        )

    def __str__(self) -> str:
        return _English().format(_TEXT[self.kind], **dict(self.fields))


class _English(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.startswith("kinds="):
            return advice(value, format_spec.removeprefix("kinds="))
        if format_spec.startswith("<"):
            return f" {format_spec[1:]} {listing(value, _MOST_NAMES)}" if value else ""
        if "/" in format_spec:
            word = format_spec.removeprefix("|").split("/")[value != 1]
            return word if format_spec.startswith("|") else f"{value} {word}"
        return (
            listing(value, _MOST_NAMES) if isinstance(value, tuple) else format(value, format_spec)
        )
