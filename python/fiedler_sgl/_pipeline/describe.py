"""`describe`, which shows how `fit` will treat each column."""

from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._tables.columns.samples import Known
from .._tables.prepare import Recipe, prepare
from .._tables.prepare.report import STEPS
from .._types import Name
from .fit import fit, options_of_fit
from .inherit import FitOptions, inherits

if TYPE_CHECKING:
    from typing_extensions import Unpack


@inherits(fit)
def describe(X: Any, **options: "Unpack[FitOptions]") -> pd.DataFrame:
    """Show each column's kind, its gaps, and what `fit` will do with it. No graph is learned.

    It takes the options of `fit`, of which `kinds` overrules what is shown here.

    Returns
    -------
    pandas.DataFrame
        A row for each column, by its name: `kind`, `gaps` (the cells that are missing, or are
        taken as missing) and `treatment`. Its `attrs["notes"]` give the reasons.

    Examples
    --------
    >>> import numpy as np, pandas as pd, fiedler_sgl
    >>> random = np.random.default_rng(0)
    >>> X = pd.DataFrame({"height": random.normal(170, 9, 90), "mood": random.integers(1, 6, 90)})
    >>> fiedler_sgl.describe(X)["kind"].tolist()
    ['continuous', 'ordinal']
    """
    checked, nodes = options_of_fit(options)
    prepared = prepare(X, replace(checked, drop_constant=True), nodes)
    samples, known, names, recipe = (
        prepared.samples,
        prepared.known,
        prepared.names,
        prepared.recipe,
    )

    gaps = dict(zip(samples.names, np.isnan(samples.values).sum(axis=0), strict=True))
    gaps |= {name: np.isnan(column).sum() for name, column in known.apart.items()}
    gaps |= zip(names, np.isnan(prepared.treated.as_given).sum(axis=0), strict=True)
    unusable = "left out" if checked.drop_constant else "refused, unless constants are dropped"
    rows = dict.fromkeys(compress(samples.names, ~prepared.kept), ("constant", unusable))
    rows |= {
        name: (known.kinds[name], _role(name, known.kinds[name], known)) for name in known.apart
    }
    for node, kind in zip(recipe.idle, recipe.idle_kinds, strict=True):
        rows[names[node]] = kind, f"{_role(names[node], kind, known)}; joined by one link"
    idle = set(recipe.idle)
    rows |= zip((n for i, n in enumerate(names) if i not in idle), _treatments(recipe), strict=True)

    table = pd.DataFrame(
        [(rows[name][0], int(gaps[name]), rows[name][1]) for name in known.columns],
        index=pd.Index(known.columns, name="column"),
        columns=["kind", "gaps", "treatment"],
    )
    table.attrs["notes"] = [str(note) for note in recipe.notes]
    return table


def _role(name: Name, kind: str, known: Known) -> str:
    if name == known.subject:
        return "groups the rows"
    return "set aside as a covariate" if kind == "category" else "no part in the graph"


def _treatments(recipe: Recipe) -> list[tuple[str, str]]:
    assert recipe.plan
    found, n_blocks = np.empty(len(recipe.plan.kinds), object), 0
    several = sum(group.step == "clr" for group in recipe.plan.groups) > 1
    for nodes, step, coefficient in recipe.plan.groups:
        n_blocks += step == "clr"
        steps = (
            [STEPS[step] + f" in block {n_blocks}" * (several and step == "clr")] if step else []
        )
        if coefficient:
            steps.append(
                "differences"
                if coefficient == 1
                else f"minus {coefficient:g} times the previous row"
            )
        found[nodes] = ", then ".join(steps) or "as given"
    return list(zip(recipe.plan.kinds.tolist(), found, strict=True))
