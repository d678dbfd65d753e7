"""An optimal control problem, as the table [control] of a spec states it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, count

from sympy import Expr, S, Symbol

from symepi.diagnostics import Place
from symepi.pickles import Record

_STEMS = ("lambda", "p", "xi", "psi", "phi", "q")


@dataclass(frozen=True)
class ControlProblem(Record):
    """Minimise the integral of `running` from 0 to `until`, plus `final` at that time.

    The controls are parameters of the model, which here become functions of time within their `bounds`.
    """

    bounds: Mapping[Symbol, tuple[Expr, Expr]]
    running: Expr
    until: Expr
    final: Expr = S.Zero
    strategies: tuple[tuple[Symbol, ...], ...] = ()
    """The sets of controls that the spec asks to compare."""
    infections: Expr | None = None
    """The rate whose integral a strategy is to lower, if the spec names it."""
    places: Mapping[str, tuple[str, int, int, int, str]] = field(default_factory=dict, compare=False)
    """The fields of a `Place`, for what may stop this problem and no other analysis."""

    @property
    def controls(self) -> tuple[Symbol, ...]:
        return tuple(self.bounds)

    @property
    def formulas(self) -> list[Expr]:
        """All that it holds."""
        ends = chain.from_iterable(self.bounds.values())
        return [self.running, self.final, self.until, self.infections or S.Zero, *ends]

    def place(self, key: str) -> Place | None:
        """Where the spec has `delay`, `initial`, `until` or the bounds of a control."""
        return Place(*self.places[key]) if key in self.places else None


def adjoint_symbols(classes: Sequence[Symbol], taken: Collection[str]) -> dict[Symbol, Symbol]:
    """lambda_S for the class S, or another letter if the model has such a name."""
    stems = chain(_STEMS, (f"p{n}" for n in count()))
    stem = next(stem for stem in stems if not any(f"{stem}_{x}" in taken for x in classes))
    return {x: Symbol(f"{stem}_{x}") for x in classes}
