"""The optimum of a control problem, that of each strategy, and the course without control."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
from sympy import Symbol

from symepi.algebra.numeric.floats import Array
from symepi.analysis.control.admissible import bounds_at_values
from symepi.analysis.control.infection import Infection
from symepi.analysis.control.pontryagin import Conditions
from symepi.diagnostics import listing
from symepi.model.control import ControlProblem
from symepi.numerics.control.descent import Optimum, least_cost
from symepi.numerics.control.dynamics import Dynamics, Equations, compiled
from symepi.numerics.control.effectiveness import Strategy, with_ratios
from symepi.numerics.control.runge_kutta import Course, stages
from symepi.numerics.control.setting import equations_of

Controls: TypeAlias = tuple[Symbol, ...]

_MOST_FOR_ALL_SUBSETS = 4
_SAME_COST = 1e-4
_NOISE = 1e-6


@dataclass(frozen=True)
class Solution:
    """A numerical, local optimum. Each mapping has a column for the `times`, which are closer where more happens."""

    cost: float
    converged: bool
    times: Array
    controls: Mapping[str, Array]
    values: Mapping[str, Array]
    adjoints: Mapping[str, Array]
    """By the name of the class."""


@dataclass(frozen=True)
class StrategyComparison:
    optimum: Solution
    without: Solution
    strategies: tuple[Strategy, ...]
    warnings: tuple[str, ...]


def compare(
    conditions: Conditions, infection: Infection, has_strategies: bool, map: Callable[..., Iterable[Any]]
) -> StrategyComparison:
    """Solve for all the controls together and for each strategy. The solutions are independent jobs for `map`."""
    problem = conditions.problem
    equations = equations_of(conditions, infection)
    low, high = np.array(list(bounds_at_values(conditions).values()), dtype=float).T
    solve = partial(_optimum, equations, low, high, problem.controls)
    without = solve(())
    chosen = strategies_of(problem) if has_strategies else []
    jobs = list(dict.fromkeys([problem.controls, *chosen]))
    optima: dict[Controls, Optimum] = dict(zip(jobs, map(solve, jobs), strict=True))
    for controls in sorted(optima, key=len):
        fewer = [optima[other].course for other in optima if set(other) < set(controls)]
        best = min(fewer, key=lambda course: course.cost, default=without.course)
        if best.cost < optima[controls].course.cost - _SAME_COST * best.size:  # more controls can do what fewer can
            optima[controls] = solve(controls, [best])

    dynamics = compiled(equations)
    rows = []
    for controls in chosen:
        course = optima[controls].course
        averted = None if infection.rate is None else _averted(dynamics, without.course, course)
        names = tuple(u.name for u in controls)
        rows.append(Strategy(names, course.cost, _spent(dynamics, course, low), averted, optima[controls].converged))
    warnings = [_failure(controls, found) for controls, found in {(): without, **optima}.items() if not found.converged]
    warnings += _dips(conditions, optima[problem.controls].course)
    if has_strategies and not problem.strategies and len(problem.controls) > _MOST_FOR_ALL_SUBSETS:
        warnings.append("With so many controls, the strategies are each alone and all; name others in `strategies`.")
    optimum = _solution(conditions, optima[problem.controls])
    return StrategyComparison(optimum, _solution(conditions, without), with_ratios(rows), tuple(warnings))


def strategies_of(problem: ControlProblem) -> list[Controls]:
    """Those that the spec names, or else every subset of the controls if there are few."""
    controls = problem.controls
    if problem.strategies:
        return list(problem.strategies)
    if len(controls) > _MOST_FOR_ALL_SUBSETS:
        return [*combinations(controls, 1), controls]
    subsets: list[Controls] = []
    for size in range(1, len(controls) + 1):
        subsets += combinations(controls, size)
    return subsets


def _optimum(
    equations: Equations, low: Array, high: Array, controls: Controls, used: Controls, guesses: Sequence[Course] = ()
) -> Optimum:
    is_used = [u in used for u in controls]
    return least_cost(compiled(equations), low, np.where(is_used, high, low), guesses)


def _averted(dynamics: Dynamics, without: Course, course: Course) -> float:
    """A difference within the error of the two integrals is none."""
    before, after = _infections(dynamics, without), _infections(dynamics, course)
    return 0.0 if abs(before - after) <= _NOISE * abs(before) else before - after


def _infections(dynamics: Dynamics, course: Course) -> float:
    return float(sum(weights @ dynamics.infections(*points)[:, 0] for weights, points in stages(dynamics, course)))


def _spent(dynamics: Dynamics, course: Course, low: Array) -> float:
    spent = 0.0
    for weights, (times, states, controls) in stages(dynamics, course):
        idle = np.broadcast_to(low, controls.shape)
        spent += weights @ (dynamics.rates(times, states, controls) - dynamics.rates(times, states, idle))[:, -1]
    return float(spent)


def _failure(controls: Controls, found: Optimum) -> str:
    which = f"with {listing(controls)}" if controls else "without control"
    return (
        f"The solution {which} did not converge: Pontryagin's condition is missed by {found.gap:.1g} of the cost, "
        f"and the last halving of the steps changed it by {found.mesh_error:.1g}. Its cost is the least that was found."
    )


def _dips(conditions: Conditions, course: Course) -> list[str]:
    states = course.states[:, :-1]
    is_negative = states.min(axis=0) < -_NOISE * abs(states).max()
    negative = [x for x, dips in zip(conditions.model.classes, is_negative, strict=True) if dips]
    return [f"The optimal controls make {listing(negative)} negative; check their bounds."] if negative else []


def _solution(conditions: Conditions, found: Optimum) -> Solution:
    course = found.course
    classes = [x.name for x in conditions.model.classes]
    return Solution(
        cost=course.cost,
        converged=found.converged,
        times=course.times,
        controls=dict(zip(conditions.controls, course.controls.T, strict=True)),
        values=dict(zip(classes, course.states.T[:-1], strict=True)),
        adjoints=dict(zip(classes, found.adjoints.T, strict=True)),
    )
