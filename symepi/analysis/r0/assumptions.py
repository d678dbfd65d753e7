"""Assumptions A1 to A5, under which R0 is a threshold.

Source: van den Driessche and Watmough (2002), Math. Biosci. 180, 29-48, section 2.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sympy import Expr, Symbol

from symepi.algebra.printing.formulas import show
from symepi.algebra.proofs.signs import is_non_negative
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.statements.proof import Counterexample, Proof

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class Assumption(Proof):
    """A1 falls short of a proof if a rate has no known sign. That rate is then the proof's condition."""


@dataclass(frozen=True, kw_only=True)
class OutflowFromNothing(Counterexample):
    """Values at which a class has an outflow although it is empty."""

    empty: Symbol
    outflow: Expr


def a1(steps: Derivation) -> Assumption | None:
    """Every inflow and every outflow is non-negative, and so are the new infections of each class together."""
    system, transmission = steps.system, steps.transmission
    for x in system.classes:
        new = transmission.new.get(x, ())
        terms = (*new, *transmission.other.get(x, system.terms[x]))
        rates = [system.rate([term]) * term.direction for term in terms if not system.is_positive(term)]
        if any(term.direction < 0 for term in new):
            rates.append(system.rate(new))
        for rate in rates:
            if not is_non_negative(rate, system.scope):
                return Assumption(conditions=(show(rate, system.scope),))
    return None if steps.model.time else Assumption()


def a2(steps: Derivation) -> Assumption | None:
    """Every outflow vanishes with the class that it leaves."""
    return None if any(_outflows_from_nothing(steps)) else Assumption()


def a2_fails(steps: Derivation) -> OutflowFromNothing | None:
    """Such an outflow is not zero at most values, so the first point of the domain will do.

    The negative part of a factor such as 1 - N/K is no outflow, so with such a factor a class must be seen to fall.
    """
    if steps.boundary.doubtful and steps.fair_states.limits and not steps.verdicts.counterexample("non_negative"):
        return None
    scope = steps.system.scope
    for x, outflow in _outflows_from_nothing(steps):
        if scope.sample(outflow, 0):
            values = {p.symbol.name: scope.domain.sample(p.symbol, 0) for p in steps.model.parameters}
            return OutflowFromNothing(values=values, empty=x, outflow=show(outflow, scope))
    return None


def a3(steps: Derivation) -> Assumption | None:
    """New infections enter the infected classes only."""
    transmission = steps.transmission
    return Assumption() if all(x in transmission.infected for x in transmission.new) else None


def a4(steps: Derivation) -> Assumption | None:
    """Every inflow of an infected class vanishes when nobody is infected. The split exists only where that holds."""
    return Assumption() if steps.transmission else None


def a5(steps: Derivation) -> Assumption | None:
    """Without new infections the disease-free state is stable, apart from the zeros along a continuum."""
    threshold = steps.threshold
    if threshold.provisos is None or any(block.provisos for block in threshold.proofs):
        return None
    return Assumption()


def _outflows_from_nothing(steps: Derivation) -> Iterator[tuple[Symbol, RationalFunction]]:
    system = steps.system
    for x in system.classes:
        outflows = [term for term in steps.transmission.other.get(x, system.terms[x]) if term.direction < 0]
        left = -system.rate(system.without(outflows, [x]))
        if not system.scope.is_zero(left):
            yield x, left
