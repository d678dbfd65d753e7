"""R0 at the estimates, with its interval, and whether the data determine it."""

import numpy as np
from sympy import Symbol

from symepi.algebra.numeric.floats import Array
from symepi.analysis.results import Results
from symepi.diagnostics import AnalysisError
from symepi.model.model import Model
from symepi.numerics.fitting import cautions
from symepi.numerics.fitting.intervals import ErrorPropagation, Estimate
from symepi.numerics.fitting.search import BestFit, Objective
from symepi.numerics.fitting.setting import model_at

_STEP = 1e-4


def estimated_r0(
    model: Model, unknowns: tuple[Symbol, ...], objective: Objective, best: BestFit, linear: ErrorPropagation
) -> tuple[Estimate | None, list[str]]:
    """None if there is no R0, or if it is not determined; and the warnings."""
    try:
        value = _r0_at(model, unknowns, best.point)
        elasticities = _gradient(model, unknowns, objective, best) * best.point / (value or 1)
    except AnalysisError as error:
        return None, [f"No R0 is given: {error.diagnostics[0].message}."]
    if not linear.determines(elasticities):
        return None, ["R0 is not determined either: it differs between values that fit equally well."]

    estimate = linear.estimate(value, elasticities)
    warnings = []
    if not elasticities.any():
        warnings.append("R0 depends on none of the unknowns, so its value is the spec's and not the data's.")
    elif linear.redundant:
        warnings.append("R0 is still determined: it is the same for all the values that fit equally well.")
    warnings += cautions.on_loose_estimates({"R0": estimate})
    if model.time and not model_at(model, unknowns, best.point).is_periodic:
        warnings.append("Some rates depend on time, and R0 is for those at t = 0.")
    return estimate, warnings


def _gradient(model: Model, unknowns: tuple[Symbol, ...], objective: Objective, best: BestFit) -> Array:
    """By differences within the bounds, which serves every kind of R0, with or without a formula."""
    reached = cautions.bounds_reached(objective, best)
    gradient = np.zeros(len(unknowns))
    for n, unknown in enumerate(objective.setting.unknowns):
        step = _STEP * best.point[n]
        if reached.get(n) == 0:  # a share of so small a value would be lost in rounding
            step = max(step, _STEP**2 * (unknown.guess or 1))
        below, above = best.point.copy(), best.point.copy()
        if below[n] - step > unknown.low:
            below[n] -= step
        if above[n] + step < unknown.high:
            above[n] += step
        if above[n] > below[n]:
            gradient[n] = (_r0_at(model, unknowns, above) - _r0_at(model, unknowns, below)) / (above[n] - below[n])
    return gradient


def _r0_at(model: Model, unknowns: tuple[Symbol, ...], point: Array) -> float:
    value = Results(model_at(model, unknowns, point)).r0.value
    if value is None:
        raise AnalysisError.because("it has no value at or next to the estimates", "give all parameters values")
    return value
