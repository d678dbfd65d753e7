"""The numbers behind the figures."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count, islice, pairwise

import numpy as np
import sympy
from sympy import Symbol

from symepi.algebra.domain import Values
from symepi.algebra.numeric.floats import Array
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.endemic.points import endemic_points, equilibria
from symepi.analysis.results import Results
from symepi.analysis.structure.eigenvalues import spectrum_at
from symepi.model.model import Model
from symepi.model.terms import linear_shape
from symepi.numerics.r0_values import r0_values, results_at
from symepi.numerics.simulation import Trajectory, courses, simulate

_HORIZONS = 12
_TOLERANCE = 1e-5
_SETTLED = 0.02
_SWINGS = 12
_STOPS = 28
_MAP = 60
_PERIODS = 20


@dataclass(frozen=True)
class Stop:
    """An equilibrium on a bifurcation diagram."""

    r0: float
    infected: float
    stable: bool | None


def settling(results: Results) -> Trajectory:
    """A simulation that is long enough to come to rest, or to show that it oscillates."""
    system, goals = results.derivation.system, results.stable_states()
    exits = (system.scope.value(t.size) for x, own in system.terms.items() for t in own if t.shape == linear_shape(x))
    shortest = 5 / float(max(filter(None, exits), default=1))
    rounded = (digit * 10.0**power for power in count(math.floor(math.log10(shortest))) for digit in (1, 2, 5))
    horizons = list(islice((time for time in rounded if time >= shortest), _HORIZONS))
    watched = _watched(results.model)
    for trajectory in courses(results, horizons, _TOLERANCE):
        curves = np.array([trajectory.values[x.name] for x in watched])
        spans = np.maximum(np.ptp(curves, axis=1), 1e-6 * abs(curves).max())
        moves = np.diff(curves[spans.argmax()])
        swings = np.count_nonzero(np.diff(np.sign(moves[abs(moves) > 1e-6 * spans.max()])))
        is_still = (np.ptp(curves[:, -len(trajectory.times) // 3 :], axis=1) <= _SETTLED * spans).all()
        gaps = (max(abs(trajectory.values[x][-1] - size) for x, size in goal.items()) for goal in goals)
        if (is_still and min(gaps, default=0) <= _SETTLED * abs(curves).max()) or swings >= _SWINGS:
            break
    return trajectory


def _watched(model: Model) -> list[Symbol]:
    """The classes that should come to rest: those that act on some rate, now or after a delay. Else all of them."""
    acting = {x for right in model.equations.values() for x in right.free_symbols}
    return [x for x in model.classes if x in acting] or list(model.classes)


def bifurcation_curves(results: Results) -> list[list[Stop]]:
    """The disease-free branch, then the endemic ones, each in the order in which it is drawn."""
    found, search = results.derivation.bifurcation, results.derivation.search
    p, steady, threshold = search.parameter, search.steady, found.critical.value if found.critical else 0
    assert p is not None
    hopf = results.bifurcation.hopf
    marks = [threshold, *([found.fold.value] if found.fold else [])]
    marks += [Fraction(point.value) for point in (hopf.points if hopf and not hopf.at else None) or ()]
    end = max(2 * threshold, search.scope.values.get(p, 0) * 6 / 5, *(mark * 6 / 5 for mark in marks))
    values = {end * n / _STOPS for n in range(1, _STOPS + 1)}
    values |= {mark * (1 + side * Fraction(1, step)) for mark in marks for side in (1, -1) for step in (10**6, 400, 60)}
    free: list[Stop] = []
    branches: dict[frozenset[Symbol], list[tuple[Stop, Values]]] = {}
    for value in sorted(Fraction(f"{float(value):.10g}") for value in values.difference(marks)):
        scope = search.scope.fork({**search.scope.values, p: value})
        if scope.domain.contains({p: value}) and (r0 := search.r0_at(scope.values)) is not None:
            states = equilibria(steady, scope)
            rest = {x: RationalFunction.constant(scope.value(size) or 0) for x, size in steady.start.items()}
            free.append(Stop(float(r0), 0, spectrum_at(steady.system, rest, scope, states.neutral).stable))
            for state, point in zip(states.states, endemic_points(steady, states, scope), strict=True):
                infected = float(sum(state.get(x, 0) for x in steady.infected))
                branches.setdefault(frozenset(state), []).append((Stop(float(r0), infected, point.stable), state))
    return [free, *map(_along, branches.values())]


def _along(branch: list[tuple[Stop, Values]]) -> list[Stop]:
    """A branch that folds is no graph over R0, but one over some class: the one that makes the path shortest."""
    if len({stop.r0 for stop, _ in branch}) == len(branch):
        return [stop for stop, _ in branch]
    paths = ([stop for stop, _ in sorted(branch, key=lambda pair: pair[1][x])] for x in branch[0][1])
    path = min(paths, key=lambda stops: sum(abs(a.r0 - b.r0) for a, b in pairwise(stops)))
    return path if path[0].infected < path[-1].infected else path[::-1]


def map_parameters(results: Results) -> list[Symbol]:
    """The bifurcation parameter and the one that lowers R0 most; or else the next most influential ones."""
    scope, indices = results.r0.scope, results.sensitivity
    shared = {p for simplex in scope.domain.simplices for p in simplex}
    ranked = [
        p for p in map(Symbol, indices.ranked) if scope.values.get(p) and indices[p.name].value and p not in shared
    ]
    first = sorted(ranked, key=lambda p: p != results.derivation.parameter)[:1]
    return [*first, *sorted((p for p in ranked if p not in first), key=lambda p: (indices[p.name].value or 0) > 0)[:1]]


def r0_map(results: Results, parameters: list[Symbol]) -> tuple[Array, Array, Array]:
    """Two axes that take in the given values, and the first one's critical value; and R0 over them."""
    scope = results.r0.scope
    axes: list[Array] = []
    for p in parameters:
        critical = results.critical[p.name].values if not axes and p.name in results.critical else None
        bounds, reach = scope.domain.interval(p), 2 * max([float(scope.values[p]), *(critical or ())[:1]])
        low, high = float(bounds.low), min(reach or 1, float(bounds.high or math.inf))
        axes.append(np.linspace(low + (high - low) / 25, high - (high - low) / 1000, _MAP))
    x, y = np.meshgrid(*axes)
    values = r0_values(results.model, dict(zip(parameters, (x.ravel(), y.ravel()), strict=True)))
    return axes[0], axes[1], values.reshape(x.shape)


def around_switch(results: Results) -> list[tuple[float, Trajectory]]:
    """On either side of the first switch, the course from just beside the endemic state."""
    delay = results.delay
    assert delay and delay.parameter and delay.switches
    first, *later = delay.switches
    gap = min([first.delay / 10, *((switch.delay - first.delay) / 2 for switch in later[:1])])
    courses = []
    for length in (float(f"{first.delay + side * gap:.4g}") for side in (-1, 1)):
        near = results_at(results.model, {Symbol(delay.parameter): [Fraction(length)]}, 0)
        for point in (near.at_values.points or ())[-1:]:
            start = {x: value * (1.01 if x in near.infected else 0.98) for x, value in point.values.items()}
            courses.append((length, simulate(_starting(near.model, start), _PERIODS * math.tau / first.frequency)))
    return courses


def _starting(model: Model, state: dict[str, float]) -> Model:
    initial = {Symbol(x): sympy.Rational(value) for x, value in state.items()}
    return replace(model, changes=replace(model.changes, initial=initial), history=None)
