"""Exactly one endemic state if R0 > 1, because the effective reproduction number is log-concave in the incidence.

As in `one_force`, the endemic states are the positive solutions of Re(f) = G(f)/f = 1. Here Re may rise before it
falls, as it can where awareness lowers contacts by a factor exp(-a M). Hypotheses:

1. The model has a `ForceMap`, with one force, which is smooth and positive.
2. R0 is a threshold for all parameter values, so that Re(0) - 1 has the sign of R0 - 1.
3. The total incidence J(f) rises strictly, and d log Re/dJ falls strictly.
4. G is bounded, so that Re tends to 0.

A concave function that starts above 0 and ends below it has exactly one zero. Nothing follows for R0 < 1.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from symepi.algebra.budget import WHOLE_FORCE_TERMS, TooLarge
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import RationalFunction, total
from symepi.algebra.undefined import Undefined
from symepi.analysis.endemic.force_map import ForceMap
from symepi.analysis.statements.proof import Proof

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class LogConcave(Proof):
    """The proof that log Re is concave in the incidence, so that Re = 1 has one solution if R0 > 1."""

    forces: ForceMap = field(repr=False)


def attempt(steps: Derivation) -> LogConcave | None:
    """None unless each hypothesis is proved."""
    tests = steps.sublinearity
    if tests is None or len(tests.map.forces) != 1:
        return None
    with suppress(TooLarge, Undefined):
        if tests.is_smooth and _is_log_concave(tests.map) and tests.is_bounded:
            return LogConcave(forces=tests.map, scope=tests.map.scope)
    return None


def _is_log_concave(forces: ForceMap) -> bool:
    """Hypothesis 3, and that the force is positive in every state."""
    ((f, terms),) = forces.forces.items()
    if len(terms) > WHOLE_FORCE_TERMS or sign(forces.system.rate(terms), forces.signs) != 1:
        return False
    exerted = total(term.coefficient * forces.at_equilibrium(term.shape) for term in terms)
    effective = exerted / RationalFunction.of(f)
    rise = total(forces.incidences.values()).derivative(f)
    if sign(effective, forces.signs) != 1 or sign(rise, forces.signs) != 1:
        return False
    slope = effective.derivative(f) / effective / rise
    return sign(slope.derivative(f), forces.signs) == -1
