"""R0 and its indices for periodic rates, in the forms that they have for constant ones."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import log
from typing import TYPE_CHECKING

import sympy
from sympy import Symbol

from symepi.algebra.point import Point
from symepi.analysis.r0.reproduction_number import Cycle, ReproductionNumber
from symepi.analysis.r0.sensitivity import Index, Sensitivity
from symepi.analysis.seasons.not_found import NotFound
from symepi.model.model import Model

if TYPE_CHECKING:
    from symepi.analysis.seasons.periodic_r0 import PeriodicR0

_STEP = Fraction(1, 10**4)


def how_time_is_taken(model: Model) -> str:
    """What a reader of any result must know about a model whose rates depend on time."""
    if not model.is_periodic:
        return "All results, R0 too, are for the rates at t = 0."
    return (
        "They are periodic: R0 and the stability are those of the periodic disease-free solution, "
        f"and the disease-free state that is shown is for the {model.stand_in_rates}."
    )


def with_seasons(constant: ReproductionNumber, periodic: "PeriodicR0") -> ReproductionNumber:
    """The periodic R0. It keeps the formula of the one for constant rates only where that is proved to be the same."""
    if periodic.linear.means_decide_r0:
        return replace(constant, periodic=periodic)
    scope = constant.matrices.scope.fork()
    symbol = scope.fresh(constant.symbol.name)
    scope.thresholds.add(symbol)
    value = None
    warnings = []
    if periodic.parameters <= scope.values.keys():
        try:
            value = periodic.at(scope.value)
        except NotFound as reason:
            warnings.append(f"The periodic R0 was not found: {reason}.")
    return replace(
        constant,
        formula=None,
        value=value,
        square=None,
        cycles=tuple(Cycle(cycle.block, symbol, "implicit") for cycle in constant.cycles),
        scope=scope,
        warnings=tuple(warnings),
        periodic=periodic,
        averaged=constant if constant.model.averaged else None,
    )


def periodic_indices(r0: ReproductionNumber) -> Sensitivity:
    """By central differences of log R0 in log p. No sign is proved."""
    scope = r0.scope

    def moved(p: Symbol) -> Callable[[Fraction], Fraction | None]:
        return lambda factor: r0.exactly(Point({**scope.values, p: scope.values[p] * factor}.get, scope.definitions))

    indices = {}
    for p in (parameter.symbol for parameter in r0.model.parameters):
        if p in r0.parameters:
            indices[p.name] = Index(None, _elasticity(moved(p)) if r0.value else None, None, None)
        else:
            indices[p.name] = Index(sympy.S.Zero, 0.0, 0, sympy.S.Zero)
    return Sensitivity(indices, scope, None, (), r0.model)


def _elasticity(r0_at: Callable[[Fraction], Fraction | None]) -> float | None:
    """From R0 at multiples of the value. Where it exists on one side only, as at an amplitude of 1, from that side."""
    for low, high in ((1 / (1 + _STEP), 1 + _STEP), (1 - _STEP, Fraction(1)), (Fraction(1), 1 + _STEP)):
        below, above = r0_at(low), r0_at(high)
        if below and above:
            return round(log(above / below) / log(high / low), 7) + 0.0
    return None


def periodic_stability(r0: ReproductionNumber) -> bool | None:
    """That of the disease-free solution at the given values, from its Floquet multipliers."""
    if r0.periodic is not None and r0.value is not None and r0.periodic.free.is_equilibrium:
        with suppress(NotFound):
            return r0.periodic.is_stable(r0.scope.value, r0.value)
    return None
