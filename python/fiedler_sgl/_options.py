"""The options of a fit, checked once."""

from dataclasses import dataclass
from typing import Literal

from ._checks import check_choice, check_count, check_flag, check_number, is_auto
from ._runtime import Progress

Method = Literal["auto", "newton", "sketch", "greedy", "recursive"]
Coefficient = float | Literal["auto"]
Switch = bool | float | Literal["auto"]


@dataclass(frozen=True, kw_only=True)
class Options:
    """The scalar arguments of `fit`, which documents them."""

    method: Method
    alpha: Coefficient
    beta: Coefficient
    gamma: Coefficient
    mu: Coefficient
    degree: float | None
    center: bool
    standardize: Switch
    robust: bool
    drop_constant: bool
    n_threads: int | None
    random_state: int
    progress: Progress

    def __post_init__(self) -> None:
        check_choice("method", self.method, ("auto", "newton", "sketch", "greedy", "recursive"))
        check_number("alpha", self.alpha, positive=True, or_auto=True)
        for name in ("beta", "gamma", "mu"):
            check_number(name, getattr(self, name), or_auto=True)
        for name in ("center", "robust", "drop_constant"):
            check_flag(name, getattr(self, name))
        check_flag("progress", self.progress, or_auto=True)
        if not (isinstance(self.standardize, float) and 0 <= self.standardize <= 1):
            check_flag("standardize", self.standardize, or_auto=True)
        if self.degree is not None:
            check_number("degree", self.degree, positive=True)
            if not is_auto(self.mu):
                raise ValueError("mu and degree both set the sparsity; give only one of them")
        if self.n_threads is not None:
            check_count("n_threads", self.n_threads)
        check_count("random_state", self.random_state, least=0)

    @property
    def tunes_sparsity(self) -> bool:
        return is_auto(self.mu) and self.degree is None

    @property
    def tunes(self) -> bool:
        return self.tunes_sparsity or is_auto(self.beta)
