"""Proofs that a function is positive, as data. `prover` finds them, and `checker` decides whether they are right."""

from dataclasses import dataclass
from typing import Literal

from sympy import Expr, Symbol

from symepi.algebra.rational.function import ONE, RationalFunction


@dataclass(frozen=True)
class Premise:
    """A *law* says that the function is zero, a *fact* that it is positive."""

    function: RationalFunction
    is_law: bool = False
    origin: Literal["hypothesis", "definition", "bound"] = "hypothesis"


@dataclass(frozen=True)
class Positivity:
    """The goal is positive wherever it is defined, the premises hold, and the generators in `positive` are positive."""

    goal: RationalFunction
    premises: tuple[Premise, ...]
    positive: frozenset[Expr]


@dataclass(frozen=True)
class Change:
    """Solve premise number `source` for `symbol`, and put the solution, `value`, everywhere.

    A fact first becomes the law `slack = scale * fact`, with a new positive symbol and a positive scale.
    """

    source: int
    symbol: Expr
    value: RationalFunction
    slack: Symbol | None = None
    scale: RationalFunction = ONE


@dataclass(frozen=True)
class Cover:
    """Positive terms with first + second >= covered, because 4 * first * second >= covered^2."""

    first: RationalFunction
    second: RationalFunction
    covered: RationalFunction

    @property
    def surplus(self) -> RationalFunction:
        """What is never negative."""
        return self.first + self.second - self.covered


@dataclass(frozen=True)
class Certificate:
    """The changes turn the goal into `result`, a quotient of polynomials with positive coefficients.

    If there is a `covering`, the numerator has positive coefficients once the surplus of each cover is taken from it.
    Each of the `lemmas` shows, from some of the same premises, that one more generator is positive.
    """

    claim: Positivity
    changes: tuple[Change, ...]
    result: RationalFunction
    lemmas: tuple["Certificate", ...] = ()
    covering: tuple[Cover, ...] = ()

    @property
    def uses_hypotheses(self) -> bool:
        """False if the goal is positive on the whole domain, by this same proof."""
        return bool(self.changes_from("hypothesis"))

    def changes_from(self, origin: str) -> list[Change]:
        """The changes that solve a premise of this origin."""
        return [change for change in self.changes if self.claim.premises[change.source].origin == origin]
