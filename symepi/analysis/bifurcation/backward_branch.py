"""An example of a backward bifurcation: exact values at which the coefficient a of the centre manifold is positive.

Hypotheses: one cycle of infection alone has the Perron root 1, and the model is stable without disease.
Source: Castillo-Chavez and Song (2004), Math. Biosci. Eng. 1, 361-404, Theorem 4.1.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from sympy import Symbol

from symepi.algebra.domain import Values
from symepi.algebra.point import rounded
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.bifurcation.backward import Expansion
from symepi.analysis.bifurcation.transcritical import continuation_of, critical_point
from symepi.analysis.statements.proof import Counterexample

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class BackwardBranch(Counterexample):
    """The bifurcation parameter lies between the fold and the threshold, if the fold was found."""

    parameter: Symbol


def attempt(steps: Derivation) -> BackwardBranch | None:
    """The search is steered by the formula for the sign of a, where there is one, and else by a in floating point."""
    from symepi.analysis.statements.search_scores import backward_coefficient

    if steps.parameter is None:
        return None
    manifolds = steps.centre_manifolds
    search = replace(steps.search, scope=manifolds.scope)
    wanted = _steering(manifolds.expansions)
    score = None
    if wanted and len(manifolds.expansions) == 1:
        score = search.all_positive(wanted)
    elif manifolds.expansions:
        score = backward_coefficient(search, manifolds.expansions, steps.parameter)
    return search.find(partial(at, steps), score)


def at(steps: Derivation, values: Values) -> BackwardBranch | None:
    """The example, if these values are one once the bifurcation parameter is moved to R0 = 1."""
    search, p = steps.search, steps.parameter
    if p is None or not search.allows(values):
        return None
    critical = critical_point(search, p, values)
    if critical is None or critical.direction != "backward":
        return None
    fold = continuation_of(search, p, values).lowest_fold(critical.value)
    value = _between(fold.value, critical.value, values[p]) if fold else rounded(critical.value, 6)
    return BackwardBranch(values=search.named({**values, p: value}), parameter=p)


def _steering(expansions: tuple[Expansion, ...]) -> list[RationalFunction]:
    """Functions that are all positive where the bifurcation is backward, and R0 = 1 can be reached."""
    for each in expansions:
        if each.condition and each.threshold:
            return [each.condition, each.threshold]
    for each in expansions:
        if each.condition and each.cycle.margin:
            return [each.condition, -each.cycle.margin]
    return []


def _between(first: Fraction, second: Fraction, preferred: Fraction) -> Fraction:
    """The preferred value if it lies between the two, and else the shortest decimal near their middle."""
    low, high = sorted([first, second])
    middle = (low + high) / 2
    options = (preferred, *(rounded(middle, digits) for digits in range(1, 17)))
    return next((value for value in options if low < value < high), middle)
