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

from symepi.algebra.domain import POSITIVE, Values
from symepi.algebra.point import rounded
from symepi.algebra.solving.linear import Matrix
from symepi.analysis.bifurcation.transcritical import continuation_of, critical_point
from symepi.analysis.r0.reproduction_number import Cycle
from symepi.analysis.statements.proof import Counterexample

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class BackwardBranch(Counterexample):
    """The bifurcation parameter lies between the fold and the threshold, if the fold was isolated."""

    parameter: Symbol


def attempt(steps: Derivation) -> BackwardBranch | None:
    """Each cycle of infection is searched in turn: by the formula for the sign of a, or else by a in floating point."""
    from symepi.analysis.statements.search_scores import backward_coefficient

    if steps.parameter is None:
        return None
    manifolds = steps.centre_manifolds
    search = replace(steps.search, scope=manifolds.scope)
    found = search.find(partial(at, steps), None)
    for expansion in manifolds.expansions:
        p = _parameter_of(expansion.cycle, steps)
        if found or expansion.negative or p is None:
            continue
        if expansion.condition and expansion.threshold and len(manifolds.expansions) == 1:
            score = search.all_positive([expansion.condition, expansion.threshold])
        else:
            score = backward_coefficient(search, expansion, p)
        found = search.find(partial(at, steps, parameter=p), score)
    return found


def at(steps: Derivation, values: Values, parameter: Symbol | None = None) -> BackwardBranch | None:
    """The example, if these values are one once the parameter, by default the model's own, is moved to R0 = 1."""
    search, p = steps.search, parameter or steps.parameter
    if p is None or not search.allows(values):
        return None
    critical = critical_point(search, p, values)
    if critical is None or critical.direction != "backward":
        return None
    fold = continuation_of(search, p, values).lowest_fold(critical.value, may_search=False)
    value = _between(fold.value, critical.value, values[p]) if fold else rounded(critical.value, 6)
    return BackwardBranch(values=search.named({**values, p: value}), parameter=p)


def _parameter_of(cycle: Cycle, steps: Derivation) -> Symbol | None:
    """The bifurcation parameter if it moves this cycle, and else a rate of transmission that does."""
    r0 = steps.r0

    def parameters_in(matrix: Matrix) -> set[Symbol]:
        return {p for _, _, entry in matrix.entries() for p in r0.scope.leaves(entry)}

    moving = parameters_in(cycle.block)
    if steps.parameter in moving:
        return steps.parameter
    moving -= parameters_in(r0.matrices.V)
    return next((p for p in steps.search.symbols if p in moving and r0.scope.domain.interval(p) == POSITIVE), None)


def _between(first: Fraction, second: Fraction, preferred: Fraction) -> Fraction:
    """The preferred value if it lies between the two, and else the shortest decimal near their middle."""
    low, high = sorted([first, second])
    middle = (low + high) / 2
    options = (preferred, *(rounded(middle, digits) for digits in range(1, 17)))
    return next((value for value in options if low < value < high), middle)
