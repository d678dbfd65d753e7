"""What a reader must know before trusting a fit."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.special import chdtrc

from symepi.algebra.numeric.floats import Array
from symepi.diagnostics import listing
from symepi.numerics.fitting.intervals import ErrorPropagation, Estimate
from symepi.numerics.fitting.likelihoods import Counts
from symepi.numerics.fitting.search import BestFit, Objective

_NEAR = 1e-3
_RIVAL = 4.0
"""An optimum is as good as the best if its deviance is within so many variances: the 95% point of chi-squared."""
_LOOSE = 0.5
"""The relative standard error from which an estimate is barely fixed."""


def bounds_reached(objective: Objective, best: BestFit) -> dict[int, float]:
    """The bound of each unknown that lies on one. At 0, the unknown is tiny and so is all that it still does."""
    logarithms = np.log(best.point)
    effects = np.linalg.norm(objective.jacobian(logarithms), axis=0)
    unseen = _NEAR * math.sqrt(best.deviance) + 1e-6 * effects.max()
    reached = {}
    for n, (unknown, value) in enumerate(zip(objective.setting.unknowns, best.point, strict=True)):
        for bound in (unknown.low, unknown.high):
            if math.isclose(value, bound, rel_tol=_NEAR / 10):
                reached[n] = bound
        if unknown.low == 0 and value < _NEAR * (unknown.guess or 1) and effects[n] < unseen:
            reached[n] = 0.0
    return reached


def on_premises(objective: Objective, best: BestFit) -> Iterator[str]:
    margins = objective.margins(np.log(best.point))
    for text, margin in zip(objective.setting.margins, margins, strict=True):
        if margin < _NEAR / 10:
            yield f"The estimates lie on the edge of the premise `{text} > 0`, so their intervals are only rough."


def on_loose_estimates(estimates: Mapping[str, Estimate]) -> Iterator[str]:
    loose = [name for name, x in estimates.items() if x.standard_error is None or x.standard_error > _LOOSE * x.value]
    if loose:
        yield (
            f"The data barely fix {listing(loose)}: the standard error is more than half of the value, "
            "and all intervals are only rough. Take a value from elsewhere, or observe more."
        )


def agreeing(optima: Sequence[BestFit], data: Array) -> int:
    """How many descents fit as well as the best, up to the accuracy of the search."""
    allowed = optima[0].deviance * (1 + _NEAR) + 1e-14 * float(data @ data)
    return sum(optimum.deviance <= allowed for optimum in optima)


def on_starts(
    objective: Objective, optima: Sequence[BestFit], estimates: Mapping[str, Estimate], variance: float
) -> Iterator[str]:
    """The variance is that of one residual."""
    best, *others = optima
    if not best.has_converged:
        yield "The search stopped before it had converged, so better values may exist."
    reached = agreeing(optima, objective.data)
    if 2 * reached < len(optima) or (others and reached == 1):
        yield (
            f"The starts disagree: only {reached} of {len(optima)} reached the best fit, so a better one may exist. "
            "Try more with `--starts`."
        )
    for other in others:
        is_as_good = other.deviance <= best.deviance + _RIVAL * variance
        is_another = other.has_converged and not np.allclose(other.point, best.point, rtol=10 * _NEAR, atol=0)
        if is_as_good and is_another and any(map(_lies_outside, other.point, estimates.values())):
            values = ", ".join(f"`{name} = {value:.4g}`" for name, value in zip(estimates, other.point, strict=True))
            yield f"The starts disagree: {values} fits about as well, and lies outside the intervals."
            return


def _lies_outside(value: float, estimate: Estimate) -> bool:
    if estimate.low is None or estimate.high is None:
        return False
    slack = _NEAR * estimate.high
    return not estimate.low - slack <= value <= estimate.high + slack


def on_residuals(objective: Objective, linear: ErrorPropagation, columns: Sequence[str]) -> Iterator[str]:
    """The intervals take the errors to be independent, and Poisson counts to vary as much as their mean."""
    chi_squared = float(linear.residuals @ linear.residuals)
    if objective.scatter == Counts() and chdtrc(linear.freedom, chi_squared) < _NEAR:
        yield (
            f"The data vary {chi_squared / linear.freedom:.3g} times as much as Poisson counts, so the intervals are "
            "too narrow. Use the likelihood `negative-binomial`."
        )
    column_of, _ = np.nonzero(objective.is_present)
    for n, column in enumerate(columns):
        residuals, data = linear.residuals[column_of == n], objective.data[column_of == n]
        squares = residuals @ residuals
        if squares <= 1e-10 * (data @ data):
            continue
        correlation = residuals[1:] @ residuals[:-1] / squares
        if correlation > max(0.5, 3 / math.sqrt(len(residuals))):
            yield (
                f"Neighbouring residuals of `{column}` are alike (correlation {correlation:.2f}), so the intervals are "
                "too narrow. The model may not suit the data; and if they are running totals, fit the new cases."
            )
