"""A fit from end to end: the data, identifiability, the search, the intervals, and R0."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from symepi.algebra.budget import explained
from symepi.algebra.numeric.floats import Array
from symepi.analysis.results import Results
from symepi.diagnostics import AnalysisError, Diagnostic, InputError, listing
from symepi.display import shown
from symepi.model.fitting import FitProblem
from symepi.model.model import Model
from symepi.numerics.fitting import cautions
from symepi.numerics.fitting.identifiability import Identifiability, identifiability
from symepi.numerics.fitting.intervals import ErrorPropagation, Estimate
from symepi.numerics.fitting.likelihoods import Counts, Normal
from symepi.numerics.fitting.r0 import estimated_r0
from symepi.numerics.fitting.search import BestFit, Objective, search, with_dispersion
from symepi.numerics.fitting.setting import model_at, setting_of
from symepi.numerics.r0_values import Progress
from symepi.readers.data.series import Series, read_series
from symepi.readers.spec.document import Node
from symepi.readers.spec.fitting import asked_problem

_SCATTER: dict[str, Normal | Counts] = {
    "least-squares": Normal(),
    "poisson": Counts(),
    "negative-binomial": Counts(size=10),  # until the size is estimated
}
_CURVE_POINTS = 400


@dataclass(frozen=True)
class FittedColumn:
    """A column of the data beside the model. For counts, the residuals are in standard deviations."""

    times: Array
    data: Array
    fitted: Array
    residuals: Array
    curve: tuple[Array, Array]
    """Times and values to draw: between the rows too, unless the column counts what is new in each row."""


@dataclass(frozen=True)
class Fit:
    """The estimates by name, where a class stands for its initial value. All numbers are numerical results."""

    estimates: Mapping[str, Estimate]
    r0: Estimate | None
    """None if the model has no R0, or if the data do not determine it."""
    rss: float
    unidentifiable: tuple[tuple[str, ...], ...]
    is_identifiable: bool | None
    """Whether all unknowns are, locally and structurally. None if that is undecided."""
    warnings: tuple[str, ...]
    dispersion: float | None
    """The size k of a negative binomial distribution, whose variance is m + m**2/k."""
    starts: int
    agreeing_starts: int
    model: Model = field(repr=False)
    """The model at the estimates."""
    problem: FitProblem = field(repr=False)
    columns: Mapping[str, FittedColumn] = field(repr=False)
    time_label: str = field(repr=False)

    def is_in_use(self, model: Model) -> bool:
        """Whether that model has the estimates as its values, to four digits."""
        given = {**model.values, **model.initial}
        for x in self.problem.unknowns:
            if x not in given or not given[x].is_number:
                return False
            if not math.isclose(given[x], self.estimates[x.name].value, rel_tol=1e-4):
                return False
        return True

    def _repr_svg_(self) -> object:
        return shown(self, "fit_svg")


def fit(
    model: Model,
    data: str | os.PathLike[str] | None = None,
    *,
    estimate: Sequence[object] | None = None,
    observe: Mapping[str, object] | None = None,
    likelihood: str | None = None,
    time: str | None = None,
    start: object = None,
    dates: str | None = None,
    decimal: str | None = None,
    starts: int | None = None,
    seed: int | None = None,
) -> Fit:
    """Estimate parameters and initial values from a table of observations.

    The keywords hold what the keys of the spec's [fit] hold, and take their place.
    """
    if not isinstance(model, Model):
        raise TypeError("fit takes a Model; get one from symepi.load or symepi.from_equations")
    given = {"estimate": estimate, "observe": observe, "likelihood": likelihood, "time": time, "start": start}
    given |= {"dates": dates, "decimal": decimal, "starts": starts, "seed": seed}
    options = {key: Node.of(value, f"<{key}>", key) for key, value in given.items() if value is not None}
    return run_fit(model, asked_problem(model, data, options))


@lru_cache(maxsize=1)
def fit_of_spec(results: Results) -> Fit:
    """That of the spec's [fit]. A report needs it twice, for its figure and for its text."""
    return run_fit(results.model, asked_problem(results.model, None, {}))


def obstacle_to_fit(results: Results) -> str | None:
    """Why the spec's [fit] has no result, if the model is the cause. A fault in the data raises InputError."""
    try:
        fit_of_spec(results)
    except AnalysisError as error:
        return error.diagnostics[0].message
    return None


@explained()
def run_fit(model: Model, problem: FitProblem, progress: Progress = iter) -> Fit:
    """Raises InputError or AnalysisError."""
    setting = setting_of(model, problem)
    series = read_series(problem.data, [observation.column for observation in problem.observations])
    table, warnings = _table(series, problem)
    decided = identifiability(setting)
    structure = decided or Identifiability({}, [])
    if decided is None:
        warnings.append("Identifiability is undecided: a rate is not smooth at the start, or the model is too large.")
    objective = Objective(setting, np.array(series.times), table, _SCATTER[problem.likelihood])
    _require_enough(objective, structure)

    optima = _optima(objective, problem, structure, progress)
    best, dispersion = optima[0], None
    if problem.likelihood == "negative-binomial":
        best = with_dispersion(objective, best)
        assert isinstance(objective.scatter, Counts)
        dispersion = objective.scatter.size
    linear = ErrorPropagation(objective, best.point, structure.redundant)
    estimates, on_estimates = _estimates(objective, best, linear, structure)
    r0, on_r0 = estimated_r0(model, problem.unknowns, objective, best, linear)

    names = list(estimates)
    groups = tuple(tuple(names[n] for n in group) for group in structure.groups)
    warnings += [*map(_on_group, groups), *on_estimates, *on_r0, *cautions.on_premises(objective, best)]
    warnings += cautions.on_starts(objective, optima, estimates, float(np.mean(linear.noise**2)))
    warnings += cautions.on_residuals(objective, linear, list(series.columns))
    columns = _columns(objective, best, linear, list(series.columns))
    return Fit(
        estimates,
        r0,
        sum(float(np.sum((column.data - column.fitted) ** 2)) for column in columns.values()),
        groups,
        not groups if decided else None,
        tuple(warnings),
        dispersion,
        len(optima),
        cautions.agreeing(optima, objective.data),
        model_at(model, problem.unknowns, best.point),
        problem,
        columns,
        series.time_label,
    )


def _table(series: Series, problem: FitProblem) -> tuple[Array, list[str]]:
    """A row of values for each observation, and what is to be said about them."""
    table, warnings = np.array(list(series.columns.values())), list(series.notices)
    for values, observation in zip(table, problem.observations, strict=True):
        name = observation.column
        if observation.is_new and series.times[0] == 0 and not np.isnan(values[0]):
            values[0] = np.nan
            warnings.append(
                f"The first value of `{name}` is left out, since it stands at t = 0, when nothing is new yet. "
                "To use it, let `--start` be one row earlier."
            )
        if problem.likelihood == "least-squares":
            continue
        if (values < 0).any():
            message = f"`{name}` is negative at t = {series.times[int(np.argmax(values < 0))]:g}, so it holds no counts"
            raise InputError(Diagnostic(message, "empty that cell, or use least squares"))
        if (values % 1 > 0).any():
            warnings.append(f"`{name}` holds fractions, but this likelihood and its intervals are for counts.")
    return table, warnings


def _require_enough(objective: Objective, structure: Identifiability) -> None:
    needed = len(objective.setting.unknowns) - len(structure.redundant)
    if needed == 0:
        names = listing(unknown.name for unknown in objective.setting.unknowns)
        hint = "estimate something else, or check that the initial values start an epidemic"
        raise AnalysisError.because(f"what is observed does not depend on {names}", hint)
    if len(objective.data) <= needed or objective.times[-1] == 0 or not objective.is_present.any(axis=1).all():
        message = f"there are too few values for {needed} unknowns: {len(objective.data)}"
        raise InputError(Diagnostic(message, "give more values than unknowns, and some after t = 0 in each column"))


def _optima(objective: Objective, problem: FitProblem, structure: Identifiability, progress: Progress) -> list[BestFit]:
    """The redundant unknowns keep their values, unless a bound stops the others of their group from making up."""
    optima = search(objective, problem.starts, problem.seed, structure.redundant.keys(), progress)
    reached = cautions.bounds_reached(objective, optima[0])
    if any(n in reached for others in structure.redundant.values() for n in others):
        return search(objective, problem.starts, problem.seed, progress=progress)
    return optima


def _on_group(group: Sequence[str]) -> str:
    if len(group) == 1:
        return f"What is observed does not depend on `{group[0]}`, so its value is no estimate."
    return (
        f"No data of this kind can tell {listing(group)} apart: other values of them fit exactly as well. "
        "Take one from elsewhere, or observe more."
    )


def _estimates(
    objective: Objective, best: BestFit, linear: ErrorPropagation, structure: Identifiability
) -> tuple[dict[str, Estimate], list[str]]:
    """With the warnings on those that lie on a bound, or are barely fixed."""
    hidden = {n for group in structure.groups for n in group}
    reached = cautions.bounds_reached(objective, best)
    estimates, inner, warnings = {}, {}, []
    for n, unknown in enumerate(objective.setting.unknowns):
        value, gradient = float(best.point[n]), np.eye(len(best.point))[n]
        if n in hidden:
            estimate = Estimate(value)
        elif n in reached:
            estimate = linear.estimate_on_bound(value, gradient, unknown.low, unknown.high)
        else:
            estimate = inner[unknown.name] = linear.estimate(value, gradient, unknown.low, unknown.high)
        estimates[unknown.name] = estimate
        if n in reached:
            warnings.append(f"`{unknown.name}` lies on its bound {reached[n]:g}, so the intervals are only rough.")
    return estimates, [*warnings, *cautions.on_loose_estimates(inner)]


def _columns(
    objective: Objective, best: BestFit, linear: ErrorPropagation, names: Sequence[str]
) -> dict[str, FittedColumn]:
    times, predictions = objective.times, objective.predictions
    grid = np.linspace(0, times[-1], _CURVE_POINTS)
    at_rows = predictions.at_rows(best.point, times)[:, :, 0]
    on_grid = predictions.along(best.point, grid)[:, :, 0]
    column_of, _ = np.nonzero(objective.is_present)
    columns = {}
    for n, name in enumerate(names):
        rows, own = objective.is_present[n], column_of == n
        curve = (times[times > 0], at_rows[n, times > 0]) if predictions.is_new[n] else (grid, on_grid[n])
        columns[name] = FittedColumn(times[rows], objective.data[own], at_rows[n, rows], linear.residuals[own], curve)
    return columns
