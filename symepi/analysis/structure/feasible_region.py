"""The states that a model is about, where these are not all the non-negative ones."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from sympy import Add, Expr, Symbol

from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope

_ROUNDING = Fraction(1, 10**10)


@dataclass(frozen=True)
class Slack:
    """The class `symbol` = `whole` - `parts`, which the author did not write: R = 1 - (S + I), or R = N - (S + I)."""

    symbol: Symbol
    whole: Expr
    """A constant, or the class that holds a total."""
    parts: Expr
    """A sum of classes with positive weights."""

    @property
    def formula(self) -> Expr:
        """What is left of the whole. It is non-negative in the region."""
        return self.whole - self.parts


@dataclass(frozen=True)
class FeasibleRegion:
    """The non-negative states at which no formula of `inequalities` is negative. Without any, it is the orthant."""

    inequalities: tuple[Expr, ...] = ()
    slacks: tuple[Slack, ...] = ()
    """The inequalities that, together with the orthant, are proved to be positively invariant."""
    equations: Mapping[Symbol, Expr] = field(default_factory=dict)
    """The written-out form: with a class for each slack, and without the classes that hold a total."""
    is_faithful: bool = False
    """Whether in that form each slack class tends to its formula, or keeps its distance from it."""
    transverse: tuple[Expr, ...] = ()
    """For each equality among the inequalities, the rate at which a deviation from it grows."""

    def __bool__(self) -> bool:
        return bool(self.inequalities)

    def contains(self, state: Mapping[Symbol, Fraction], scope: Scope) -> bool:
        """Whether the state lies in it, up to rounding. An inequality without a value rules nothing out."""
        if not self.inequalities:
            return True
        at_state = scope.fork({**scope.values, **state})
        for inequality in self.inequalities:
            terms = at_state.all_values(map(RationalFunction.of, Add.make_args(inequality)))
            if terms is not None and sum(terms) < -_ROUNDING * max(map(abs, terms)):
                return False
        return True

    def repelling_directions(self, state: Mapping[Symbol, RationalFunction], scope: Scope) -> int:
        """How many positive eigenvalues at an equilibrium belong to deviations that lead out of the region."""
        rates = [scope.value(RationalFunction.of(rate).substitute(state)) for rate in self.transverse]
        return sum(rate is not None and rate > 0 for rate in rates)
