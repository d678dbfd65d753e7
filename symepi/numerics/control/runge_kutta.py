"""The cost of a control on a mesh of times, and its gradient from the adjoints.

The controls are linear between the times of the mesh, and each interval is one step of the classical Runge-Kutta
method. The adjoints are those of these very steps, so the gradient is exact for the cost that is computed, and a line
search never sees the two disagree.
Source: Hager (2000), Runge-Kutta methods in optimal control and the transformed adjoint system.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from symepi.algebra.numeric.floats import Array
from symepi.diagnostics import AnalysisError
from symepi.numerics.control.dynamics import Dynamics

MOST_STEPS = 50_000

_NODES = (0.0, 0.5, 0.5, 1.0)
_WEIGHTS = (1 / 6, 1 / 3, 1 / 3, 1 / 6)
_STEP_ERROR = 1e-5
_ROUGH_ERROR = 0.02
_NEGLIGIBLE = 1e-12
_UNDERFLOW = 1e-250
_SHORTEST = 1e-12


@dataclass(frozen=True)
class Course:
    """A row of controls and a row of states for each time. The last state is the running cost so far."""

    times: Array
    controls: Array
    states: Array
    final_cost: float

    @property
    def cost(self) -> float:
        return float(self.states[-1, -1] + self.final_cost)

    @property
    def size(self) -> float:
        """What an error in the cost is measured against, also where gains and losses cancel."""
        return float(abs(np.diff(self.states[:, -1])).sum() + abs(self.final_cost)) or 1.0

    def controls_at(self, times: Array) -> Array:
        return interpolated(times, self.times, self.controls)


def interpolated(times: Array, mesh: Array, rows: Array) -> Array:
    return np.column_stack([np.interp(times, mesh, column) for column in rows.T])


def course_of(dynamics: Dynamics, times: Array, controls: Array) -> Course:
    """Integrate forward. Where a rate is undefined or overflows, the cost is not finite."""
    mesh, rows = times.tolist(), controls.tolist()
    middles = ((controls[:-1] + controls[1:]) / 2).tolist()
    states = [dynamics.start]
    for n, middle in enumerate(middles):
        states.append(_step(dynamics, mesh[n], mesh[n + 1] - mesh[n], states[-1], rows[n], middle, rows[n + 1]))
    table = np.array(states)
    final_cost = dynamics.final(times[-1:], table[-1:], controls[-1:])[0, 0]
    return Course(times, controls, table, final_cost if np.isfinite(table[-1]).all() else math.nan)


def gradient_of(dynamics: Dynamics, course: Course) -> tuple[Array, Array]:
    """The derivative of the cost by each control at each time, and the adjoint of each class at each time."""
    size, count = course.states.shape[1], course.controls.shape[1]
    steps = _step_derivatives(dynamics, course)
    final = dynamics.final(course.times[-1:], course.states[-1:], course.controls[-1:])[0]
    adjoints = np.empty_like(course.states)
    adjoints[-1] = [*final[1:], 1.0]
    by_state = steps[:, :, :size]
    for n in reversed(range(len(steps))):
        adjoints[n] = adjoints[n + 1] @ by_state[n]

    by_controls = np.einsum("ni,nij->nj", adjoints[1:], steps[:, :, size:])
    gradient = np.zeros_like(course.controls)
    gradient[:-1] += by_controls[:, :count]
    gradient[1:] += by_controls[:, count:]
    return gradient, adjoints[:, :-1]


def stages(dynamics: Dynamics, course: Course) -> Iterator[tuple[Array, tuple[Array, Array, Array]]]:
    """For each of the four stages of all steps: its weights in an integral, and its times, states and controls."""
    lengths = np.diff(course.times)
    rates = np.zeros_like(course.states[:-1])
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        times = course.times[:-1] + node * lengths
        states = course.states[:-1] + node * lengths[:, None] * rates
        controls = (1 - node) * course.controls[:-1] + node * course.controls[1:]
        yield weight * lengths, (times, states, controls)
        rates = dynamics.rates(times, states, controls)


def fitted_mesh(dynamics: Dynamics, times: Array, controls: Array) -> Array:
    """The mesh with each interval halved until one step agrees with two of half its length."""
    floor = _NEGLIGIBLE * max(dynamics.start)
    mesh, state, left = [0.0], dynamics.start, controls[0].tolist()
    pending = list(zip(times[:0:-1].tolist(), controls[:0:-1].tolist(), strict=True))
    while pending:
        start, (end, right) = mesh[-1], pending[-1]
        half, middle = (end - start) / 2, _mean(left, right)
        whole = _step(dynamics, start, end - start, state, left, middle, right)
        halfway = _step(dynamics, start, half, state, left, _mean(left, middle), middle)
        twice = _step(dynamics, start + half, half, halfway, middle, _mean(middle, right), right)
        if _agree(state[:-1], whole[:-1], twice[:-1], floor) and math.isfinite(twice[-1]):
            mesh.append(end)
            state, left = whole, right
            pending.pop()
        elif half < _SHORTEST * dynamics.until:
            message = f"the solution or the cost is undefined or unbounded near t = {start:.6g}"
            raise AnalysisError.because(message, "check the bounds of the controls, and what may divide by zero")
        else:
            pending.append((start + half, middle))
        if len(mesh) > MOST_STEPS:
            message = f"the equations are too stiff for optimal control: {MOST_STEPS} steps reach only t = {start:.4g}"
            raise AnalysisError.because(message, "shorten `until`, or put the fastest class at its equilibrium")
    return np.array(mesh)


def _step(
    dynamics: Dynamics,
    time: float,
    length: float,
    state: list[float],
    left: list[float],
    middle: list[float],
    right: list[float],
) -> list[float]:
    """One step, with the controls at its two ends and in its middle."""
    rate, half, sixth = dynamics.rate, length / 2, length / 6
    indices = range(len(state))
    try:
        k1 = rate(time, state, left)
        k2 = rate(time + half, [state[i] + half * k1[i] for i in indices], middle)
        k3 = rate(time + half, [state[i] + half * k2[i] for i in indices], middle)
        k4 = rate(time + length, [state[i] + length * k3[i] for i in indices], right)
        return [float(state[i] + sixth * (k1[i] + 2 * (k2[i] + k3[i]) + k4[i])) for i in indices]
    except (ArithmeticError, ValueError, TypeError):  # the last is a complex power of a negative number
        return [math.nan] * len(state)


def _step_derivatives(dynamics: Dynamics, course: Course) -> Array:
    """For each step, the derivative of its end by its first state, its first controls and its last controls."""
    size, count = course.states.shape[1], course.controls.shape[1]
    lengths = np.diff(course.times)[:, None, None]
    identity = np.eye(size, size + 2 * count)
    whole = np.tile(identity, (len(lengths), 1, 1))
    of_rates = np.zeros_like(whole)
    for node, (weights, points) in zip(_NODES, stages(dynamics, course), strict=True):
        jacobians = dynamics.jacobians(*points)
        of_rates = jacobians[:, :, :size] @ (identity + node * lengths * of_rates)
        of_rates[:, :, size : size + count] += (1 - node) * jacobians[:, :, size:]
        of_rates[:, :, size + count :] += node * jacobians[:, :, size:]
        whole += weights[:, None, None] * of_rates
    return whole


def _mean(first: list[float], second: list[float]) -> list[float]:
    return [(a + b) / 2 for a, b in zip(first, second, strict=True)]


def _agree(before: list[float], whole: list[float], twice: list[float], floor: float) -> bool:
    """A class below the `floor` is followed roughly, which keeps the step stable and the class positive."""
    for old, rough, fine in zip(before, whole, twice, strict=True):
        allowed = floor if abs(old) < _UNDERFLOW else min(floor, _ROUGH_ERROR * abs(fine))
        if not math.isfinite(fine) or not abs(rough - fine) <= _STEP_ERROR * abs(fine) + allowed:
            return False
    return True
