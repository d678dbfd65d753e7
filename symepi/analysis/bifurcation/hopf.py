"""Where the endemic state gains or loses its stability through a Hopf bifurcation, as one parameter moves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.domain import Values
from symepi.algebra.solving.isolation import NotIsolated
from symepi.algebra.undefined import Undefined
from symepi.analysis.bifurcation.continuation import Continuation, HopfPoint
from symepi.analysis.endemic.characteristic import EndemicStability
from symepi.analysis.endemic.force_of_infection import NotRational
from symepi.analysis.statements.example_search import ExampleSearch
from symepi.analysis.statements.statement import Statement


@dataclass(frozen=True)
class Hopf:
    """Where a pair of eigenvalues of the endemic state can be purely imaginary: in formulas, and at given values."""

    conditions: tuple[Expr, ...]
    """Delta_(n-1) of each factor of the characteristic polynomial for which it is not proved positive."""
    points: tuple[HopfPoint, ...] | None
    """None when they are out of reach, or when values are missing."""
    at: Mapping[str, Fraction] | None = None
    """The other parameters, if those of the counterexample were taken because the given ones show no such point."""


def hopf(
    stability: EndemicStability, stable: Statement, search: ExampleSearch, populations: Sequence[Sequence[Symbol]]
) -> Hopf | None:
    """None when no Hopf bifurcation is possible. `stable` says that the endemic states are stable for R0 > 1."""
    factors = [factor for each in stability.characteristic for factor in each.factors]
    open_ = [factor.oscillation for factor in factors if factor.oscillation and not factor.oscillation.proof]
    if stable.status == "proved" or (not open_ and stability.is_whole):
        return None
    conditions = tuple(condition.formula for condition in open_)
    parameter = search.parameter
    if not parameter:
        return Hopf(conditions, None)

    def points_at(values: Values) -> tuple[HopfPoint, ...] | None:
        others = {p: value for p, value in {**values, **search.zero_delays}.items() if p != parameter}
        if not search.steady.has_values(search.scope.fork({**others, parameter: Fraction(1)})):
            return None
        try:
            return tuple(Continuation(search, parameter, others).hopf_points(populations))
        except (NotRational, NotIsolated, TooLarge, Undefined):
            return None

    points = points_at(search.scope.values)
    if not points and stable.counterexample:
        found = points_at({Symbol(p): value for p, value in stable.counterexample.items()})
        if found:
            others = {p: value for p, value in stable.counterexample.items() if p != parameter.name}
            return Hopf(conditions, found, at=others)
    return Hopf(conditions, points)
