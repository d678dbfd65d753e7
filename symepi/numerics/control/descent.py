"""The controls of least cost, by a quasi-Newton descent within the bounds.

A forward-backward sweep jumps to the controls that minimise H for the last adjoints, and oscillates if that overshoots.
Here the variables are scaled so that this jump is the first trial step of L-BFGS-B, whose line search accepts only a
lower cost. The descent ends when the *gap* is small: the integral of H at the controls minus the least H within the
bounds, which Pontryagin's principle says is 0. Then the mesh is halved, until that no longer changes the cost.

The minimum is a local one. The search starts from each end of the bounds, and keeps the better.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from symepi.algebra.numeric.floats import Array
from symepi.diagnostics import AnalysisError
from symepi.numerics.control.dynamics import Dynamics
from symepi.numerics.control.runge_kutta import MOST_STEPS, Course, course_of, fitted_mesh, gradient_of, interpolated

_FIRST_INTERVALS = 100
_MOST_HALVINGS = 5
_ROUGH_GAP = 1e-6
_FINE_GAP = 1e-10
_ACCEPTED_GAP = 5e-5
_MESH_ERROR = 2e-5
_RESTARTS = 4
_ITERATIONS = 150
_LEAST_CURVATURE = 1e-3
_TYPICAL = 0.75


@dataclass(frozen=True)
class Optimum:
    """The best course found, with its adjoints. Both errors are relative to the cost."""

    course: Course
    adjoints: Array
    gap: float
    mesh_error: float

    @property
    def converged(self) -> bool:
        return self.gap <= _ACCEPTED_GAP and self.mesh_error <= _MESH_ERROR


def least_cost(dynamics: Dynamics, low: Array, high: Array, guesses: Sequence[Course] = ()) -> Optimum:
    """The optimum within the bounds, from the `guesses` if there are any. Equal bounds fix a control."""
    with np.errstate(all="ignore"):
        starts = guesses or _constant_courses(dynamics, low, high)
        tries = [_descend(dynamics, start, low, high, _ROUGH_GAP) for start in starts]
        best = min(tries, key=lambda point: point.course.cost)
        mesh_error = np.inf
        for _ in range(_MOST_HALVINGS):
            coarse = best.course
            best = _descend(dynamics, _on_finer_mesh(dynamics, coarse), low, high, _FINE_GAP)
            mesh_error = abs(best.course.cost - coarse.cost) / best.course.size
            if mesh_error <= _MESH_ERROR or 2 * len(best.course.times) > MOST_STEPS:
                break
        return Optimum(best.course, best.adjoints, best.gap, float(mesh_error))


def _constant_courses(dynamics: Dynamics, low: Array, high: Array) -> list[Course]:
    """The courses at each end of the bounds, on one mesh that suits both."""

    def fitted(times: Array, constant: Array) -> Array:
        return fitted_mesh(dynamics, times, np.tile(constant, (len(times), 1)))

    times = fitted(np.linspace(0, dynamics.until, _FIRST_INTERVALS + 1), low)
    constants = [low]
    if (low < high).any():
        try:
            times = fitted(times, high)
            constants.append(high)
        except AnalysisError:  # a cost such as -log(1 - u) has no value there
            times = fitted(times, (low + high) / 2)
            constants.append((low + high) / 2)
    return [course_of(dynamics, times, np.tile(constant, (len(times), 1))) for constant in constants]


def _on_finer_mesh(dynamics: Dynamics, course: Course) -> Course:
    indices = np.arange(len(course.times))
    halved = np.interp(np.arange(0, indices[-1] + 0.25, 0.5), indices, course.times)
    times = fitted_mesh(dynamics, halved, course.controls_at(halved))
    return course_of(dynamics, times, interpolated(times, course.times, course.controls))


class _Point:
    """A course with what the descent needs to know of it. H is taken as a parabola in each control at each time."""

    def __init__(self, dynamics: Dynamics, course: Course, low: Array, high: Array) -> None:
        self.course = course
        self.gradient, self.adjoints = gradient_of(dynamics, course)
        self.gradient[:, low == high] = 0
        lengths = np.diff(course.times)
        self._durations = (np.append(lengths, 0) + np.append(0, lengths))[:, None] / 2
        self._slopes = self.gradient / self._durations
        curvatures = dynamics.curvatures(course.times, course.states, course.controls)
        self._curvatures = np.nan_to_num(curvatures, nan=0, posinf=0).clip(min=0)
        self._low, self._high = low, high

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.course.cost) and np.isfinite(self.gradient).all())

    @property
    def gap(self) -> float:
        controls = self.course.controls
        jumps = np.where(self._slopes == 0, 0, -self._slopes / self._curvatures)
        moves = np.clip(controls + jumps, self._low, self._high) - controls
        gains = -moves * (self._slopes + self._curvatures * moves / 2)
        return float((gains * self._durations).sum() / self.course.size)

    @property
    def scales(self) -> Array:
        """The factors that give the relative cost a curvature near 1. A linear control crosses its range in a step."""
        usual = self._curvatures.mean(axis=0)
        crossing = np.quantile(abs(self._slopes), _TYPICAL, axis=0) / (self._high - self._low)
        floors = np.where(usual > 0, _LEAST_CURVATURE * usual, crossing)
        floors = np.where(np.isfinite(floors) & (floors > 0), floors, 1)
        return np.asarray(np.sqrt(np.maximum(self._curvatures, floors) * self._durations / self.course.size))


def _descend(dynamics: Dynamics, start: Course, low: Array, high: Array, gap: float) -> _Point:
    """Descend on one mesh. Each restart takes its scales from the point reached."""
    point = _Point(dynamics, start, low, high)
    if not point.is_finite:
        hint = "a root, a power below 1 or a logarithm of an empty class has none; start that class above 0"
        raise AnalysisError.because("the cost has no finite derivative along the solution", hint)
    for _ in range(_RESTARTS):
        if point.gap <= gap:
            break
        before, point = point, _quasi_newton(dynamics, point, low, high, gap)
        gain = (before.course.cost - point.course.cost) / point.course.size
        if point is before or (gain < _ROUGH_GAP and point.gap <= _ACCEPTED_GAP):
            break
    return point


def _quasi_newton(dynamics: Dynamics, start: _Point, low: Array, high: Array, gap: float) -> _Point:
    """One run of L-BFGS-B. It gives the lowest point that it has seen."""
    scales, size, times = start.scales, start.course.size, start.course.times
    best = start

    def relative_cost(variables: Array) -> tuple[float, Array]:
        nonlocal best
        controls = np.clip(variables.reshape(scales.shape) / scales, low, high)
        point = _Point(dynamics, course_of(dynamics, times, controls), low, high)
        if not point.is_finite:  # a higher cost makes the line search step back
            return start.course.cost / size + 1, np.zeros_like(variables)
        if point.course.cost < best.course.cost:
            best = point
        return point.course.cost / size, (point.gradient / scales).ravel() / size

    def stop_if_done(_: Any) -> None:
        if best.gap <= gap:
            raise StopIteration

    minimize(
        relative_cost,
        (start.course.controls * scales).ravel(),
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds((low * scales).ravel(), (high * scales).ravel()),
        callback=stop_if_done,
        options={"maxiter": _ITERATIONS, "maxfun": 2 * _ITERATIONS, "ftol": 1e-14, "gtol": 0, "maxcor": 20},
    )
    return best
