"""The search for the best values: a trust-region method in the logarithms of the unknowns, from several starts."""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import sympy
from scipy.optimize import Bounds, least_squares, minimize

from symepi.algebra.budget import FIT_START_DRAWS
from symepi.algebra.numeric.floats import Array
from symepi.diagnostics import AnalysisError
from symepi.numerics.fitting.likelihoods import Counts, Normal, likeliest_counts
from symepi.numerics.fitting.sensitivities import NoSolution, Predictions
from symepi.numerics.fitting.setting import FitSetting, Unknown
from symepi.numerics.r0_values import Progress

_SPREAD = 10
"""Further starts lie within this factor of the spec's values."""
_UNGUESSED = (1e-6, 10.0)
_REACH = 1e9
"""The search goes no further than this factor from where the starts lie."""
_MOST_STEPS = 100
_MOST_ROUNDS = 20
_SLACK = 1e-8
"""How far inside a premise the search stays, relative to the size of its terms."""


@dataclass(frozen=True)
class BestFit:
    """Where a descent ended."""

    point: Array
    deviance: float
    """The sum of the squared residuals."""
    has_converged: bool
    held: Collection[int] = ()
    """The unknowns that it did not move."""


class Objective:
    """The residuals of the data, as a function of the logarithms of the unknowns."""

    def __init__(self, setting: FitSetting, times: Array, table: Array, scatter: Normal | Counts) -> None:
        """The table has a row for each observed quantity, with NaN where it is missing."""
        self.setting, self.times, self.scatter = setting, times, scatter
        self.predictions = Predictions(setting)
        self.is_present = ~np.isnan(table)
        self.data = table[self.is_present]
        self._last: tuple[bytes, Array] | None = None
        margins = [margin / sum(map(abs, sympy.Add.make_args(margin))) for margin in setting.margins.values()]
        self._margins = sympy.lambdify([setting.symbols], margins, "numpy", docstring_limit=0)

    def predicted(self, logarithms: Array) -> tuple[Array, Array]:
        """The mean of each datum, and its derivatives. Raises NoSolution."""
        if self._last is None or self._last[0] != logarithms.tobytes():
            found = self.predictions.at_rows(np.exp(logarithms), self.times)
            self._last = (logarithms.tobytes(), found[self.is_present])
        return self._last[1][:, 0], self._last[1][:, 1:]

    def residuals(self, logarithms: Array) -> Array:
        """Infinite where there is no solution, which makes the search step back."""
        try:
            means, _ = self.predicted(logarithms)
        except NoSolution:
            return np.full(len(self.data), np.inf)
        return self.scatter.residuals(self.data, means)[0]

    def jacobian(self, logarithms: Array) -> Array:
        means, derivatives = self.predicted(logarithms)
        return np.asarray(self.scatter.residuals(self.data, means)[1][:, None] * derivatives)

    def deviance(self, logarithms: Array) -> float:
        return float(np.sum(self.residuals(logarithms) ** 2))

    def margins(self, logarithms: Array) -> Array:
        """Those of the premises, each between -1 and 1."""
        return np.array(self._margins(np.exp(logarithms)), dtype=float)


def search(
    objective: Objective, starts: int, seed: int, held: Collection[int] = (), progress: Progress = iter
) -> list[BestFit]:
    """The end of each descent, the best first. The held unknowns keep the spec's values, if the premises allow it."""
    with np.errstate(all="ignore"):
        points = _starts(objective, starts, seed, held)
        optima = [_descend(objective, points[n], held) for n in progress(range(len(points)))]
    return sorted(optima, key=lambda optimum: optimum.deviance)


def with_dispersion(objective: Objective, best: BestFit) -> BestFit:
    """Estimate the size of a negative binomial distribution and the unknowns in turn. The objective keeps that size."""
    for _ in range(_MOST_ROUNDS):
        before = np.log(best.point)
        objective.scatter = likeliest_counts(objective.data, objective.predicted(before)[0])
        with np.errstate(all="ignore"):
            best = _descend(objective, before, best.held)
        if objective.deviance(before) - best.deviance < 1e-6:
            break
    return best


def _starts(objective: Objective, count: int, seed: int, held: Collection[int]) -> list[Array]:
    """The spec's own values, and the best of some points around them."""
    unknowns = objective.setting.unknowns
    lows, highs = np.log([_start_range(unknown) for unknown in unknowns]).T
    own = np.log([x.guess or math.sqrt(math.prod(_start_range(x))) for x in unknowns]).clip(lows, highs)
    starts = [own] if _may_start(objective, own) else []
    if starts:
        lows[list(held)] = highs[list(held)] = own[list(held)]

    generator = np.random.default_rng(seed)
    drawn: list[tuple[float, Array]] = []
    for point in generator.uniform(lows, highs, (50 * FIT_START_DRAWS * count, len(unknowns))):
        if len(drawn) == FIT_START_DRAWS * (count - len(starts)):
            break
        if (objective.margins(point) > 0).all():
            drawn.append((objective.deviance(point), point))
    drawn.sort(key=lambda pair: pair[0])
    starts += [point for deviance, point in drawn[: count - len(starts)] if math.isfinite(deviance)]
    if not starts:
        message = "no start was found that satisfies the premises, and from which the equations can be solved"
        raise AnalysisError.because(message, "give the unknowns values at which `symepi simulate` works")
    return starts


def _may_start(objective: Objective, point: Array) -> bool:
    return bool((objective.margins(point) >= 0).all()) and math.isfinite(objective.deviance(point))


def _start_range(unknown: Unknown) -> tuple[float, float]:
    if unknown.guess is None:
        high = unknown.high if math.isfinite(unknown.high) else max(_UNGUESSED[1], _SPREAD * unknown.low)
        return unknown.low or _UNGUESSED[0] * min(high, 1), high
    guess = min(max(unknown.guess, unknown.low), unknown.high)
    return max(guess / _SPREAD, unknown.low), min(guess * _SPREAD, unknown.high)


def _bounds(setting: FitSetting) -> Bounds:
    lows, highs = np.array([(unknown.low, unknown.high) for unknown in setting.unknowns]).T
    first, last = np.array([_start_range(unknown) for unknown in setting.unknowns]).T
    return Bounds(np.log(np.maximum(lows, first / _REACH)), np.log(np.minimum(highs, last * _REACH)))


def _descend(objective: Objective, start: Array, held: Collection[int]) -> BestFit:
    bounds = _bounds(objective.setting)
    start = start.clip(bounds.lb + 1e-9, bounds.ub - 1e-9)
    free = [n for n in range(len(start)) if n not in held]
    # SciPy's first trust region is as large as the first point. From this origin it is a factor e.
    origin = start[free] - 1 / math.sqrt(len(free))

    def point(step: Array) -> Array:
        moved = start.copy()
        moved[free] = origin + step
        return moved

    found = least_squares(
        lambda step: objective.residuals(point(step)),
        start[free] - origin,
        lambda step: objective.jacobian(point(step))[:, free],
        (bounds.lb[free] - origin, bounds.ub[free] - origin),
        ftol=1e-10,
        gtol=None,
        max_nfev=_MOST_STEPS + 10 * len(free),
    )
    end = point(found.x)
    if (objective.margins(end) < 0).any():
        return _descend_within_premises(objective, start, bounds)
    return BestFit(np.exp(end), 2 * found.cost, found.success, held)


def _descend_within_premises(objective: Objective, start: Array, bounds: Bounds) -> BestFit:
    """By sequential quadratic programming, which is slower, but can follow the edge of a premise."""
    scale = objective.deviance(start) or 1.0

    def gradient(point: Array) -> Array:
        return np.asarray(2 * objective.residuals(point) @ objective.jacobian(point) / scale)

    with suppress(NoSolution):
        found = minimize(
            lambda point: objective.deviance(point) / scale,
            start,
            jac=gradient,
            method="SLSQP",
            bounds=bounds,
            constraints={"type": "ineq", "fun": lambda point: objective.margins(point) - _SLACK},
            options={"ftol": 1e-12, "maxiter": 2 * _MOST_STEPS},
        )
        if _may_start(objective, found.x):
            return BestFit(np.exp(found.x), objective.deviance(found.x), found.success)
    return BestFit(np.exp(start), objective.deviance(start), has_converged=False)
