"""Other entry points inherit the options of `fit`, with their defaults and descriptions."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypedDict, TypeVar

from .._common.options import Coefficient, Factors, Method, Select, Signed, Switch, Transform
from .._common.runtime import Progress
from .._graph import Graph
from .._tables.columns.samples import Layout

Heir = TypeVar("Heir", bound=Callable[..., Any])

# The Parameters section ends at the blank line before the next heading. It may be absent.
_PARAMETERS = re.compile(r"^Parameters\n-+\n(.*?)\n\n(?=\S[^\n]*\n-+\n)", re.M | re.S)
_FIRST_HEADING = re.compile(r"^(?=\S[^\n]*\n-+\n)", re.M)


class FitOptions(TypedDict, total=False):
    """The keywords of `fit`, declared for type checkers, which cannot see what `inherits` adds."""

    select: Select
    method: Method
    alpha: Coefficient
    beta: Coefficient
    gamma: Coefficient
    min_fiedler: float | None
    mu: Coefficient
    degree: float | None
    nodes: Layout
    center: bool
    standardize: Switch
    robust: bool | str
    signed: Signed
    transform: Transform
    memory: Switch
    factors: Factors
    kinds: Any
    subjects: Any
    blocks: Any
    covariates: Any
    prior: Any
    allowed: Any
    drop_constant: bool
    warm_start: Graph | None
    n_threads: int | None
    random_state: int
    progress: Progress


def inherits(source: Callable[..., Any]) -> Callable[[Heir], Heir]:
    """Return a decorator that gives a function or class the options of `source`.

    In the signature, `**options` is replaced by the keywords of `source`. In the docstring, each
    parameter that has no description gets the one from `source`.
    """

    def decorate(heir: Heir) -> Heir:
        signature = inspect.signature(heir)
        parameters = list(signature.parameters.values())
        if parameters[-1].kind is inspect.Parameter.VAR_KEYWORD:
            del heir.__annotations__[parameters.pop().name]
            for keyword in inspect.signature(source).parameters.values():
                if keyword.kind is keyword.KEYWORD_ONLY:
                    parameters.append(keyword)
                    heir.__annotations__[keyword.name] = keyword.annotation
            heir.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        if heir.__doc__ and source.__doc__:  # python -OO strips them
            names = [parameter.name for parameter in parameters]
            heir.__doc__ = _completed(heir.__doc__, source.__doc__, names)
        return heir

    return decorate


def _completed(docstring: str, source: str, names: list[str]) -> str:
    docstring = inspect.cleandoc(docstring)
    entries = _entries(inspect.cleandoc(source)) | _entries(docstring)
    section = "Parameters\n----------\n" + "\n".join(entries[name] for name in names)
    summary, rest = _FIRST_HEADING.split(_PARAMETERS.sub("", docstring), maxsplit=1)
    return f"{summary}{section}\n\n{rest}"


def _entries(docstring: str) -> dict[str, str]:
    """Return the lines of each parameter in a NumPy-style docstring, by the parameter's name."""
    section = _PARAMETERS.search(docstring)
    entries = re.split(r"\n(?=\S)", section[1]) if section else []
    return {entry.split()[0]: entry for entry in entries}
