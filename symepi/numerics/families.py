"""Families of curves: the course of one model under several values of its parameters, or in several scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from symepi.analysis.results import Results
from symepi.diagnostics import AnalysisError, Diagnostic, InputError, listing, suggest
from symepi.display import shown
from symepi.model.model import Model, Study
from symepi.numerics.curves import FIGURE_TOLERANCE, lengthening_courses, shortest_course
from symepi.numerics.r0_values import Columns, Progress, results_at
from symepi.numerics.simulation import Trajectory, courses, simulate
from symepi.readers.spec.sweeps import read_given

_MOST_MEMBERS = 100
_REPORTED_MEMBERS = 6


@dataclass(frozen=True)
class Member:
    """One course of a family. `scenario` is None unless scenarios are compared; `values` are those that vary."""

    scenario: str | None
    values: Mapping[str, float]
    course: Trajectory


@dataclass(frozen=True)
class Family:
    """Courses over the same times. A figure has a panel for each of the `classes`, or else for the infected."""

    model: Model
    members: tuple[Member, ...]
    classes: tuple[str, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        found: list[str] = []
        for member in self.members:
            found += member.course.warnings
        return tuple(dict.fromkeys(found))

    def _repr_svg_(self) -> object:
        return shown(self, "family_svg")


def simulate_family(
    model: Model,
    until: float,
    values: Mapping[Any, object] | None = None,
    *,
    scenarios: Sequence[str] = (),
    classes: Sequence[str] = (),
) -> Family:
    """A course for each row of `values`, which are given as to `sweep`, in each of the `scenarios`."""
    if not isinstance(model, Model):
        raise TypeError("simulate_family takes a Model; get one from symepi.load or symepi.from_equations")
    columns: Columns = {}
    if values:
        columns = read_given(values, model, is_grid=False)
    return run_family(model, until, columns, scenarios, classes)


def run_family(
    model: Model,
    until: float,
    columns: Columns,
    scenarios: Sequence[str],
    classes: Sequence[str],
    progress: Progress = iter,
) -> Family:
    """Without columns and scenarios, the family has one member: the model as it is."""
    scenarios = known_names(scenarios, list(model.scenarios), "a scenario")
    classes = known_names(classes, [x.name for x in model.classes], "a class")
    rows = max(map(len, columns.values()), default=1)
    cases: list[tuple[str | None, int]] = list(product(scenarios or [None], range(rows)))
    if len(cases) > _MOST_MEMBERS:
        raise InputError(Diagnostic(f"a family has at most {_MOST_MEMBERS} curves", "take fewer values"))

    # A bar counts the members of a family, or the times of a lone course.
    over_members, over_times = (progress, iter) if len(cases) > 1 else (iter, progress)
    members = []
    for n in over_members(range(len(cases))):
        scenario, row = cases[n]
        varied = results_at(replace(model, scenario=scenario or model.scenario), columns, row).model
        values = _row(columns, row)
        try:
            members.append(Member(scenario, values, simulate(varied, until, progress=over_times)))
        except AnalysisError as error:
            raise _naming(error, scenario, values) from None
    return Family(model, tuple(members), classes)


def study_family(results: Results, study: Study) -> Family:
    """The family of a spec's sweep. Of many rows it takes a few, evenly spread.

    Without an `until`, it runs for as long as the slowest member needs to come to rest or to show that it oscillates.
    """
    model = study.applied_to(results.model)
    size = max(map(len, study.columns.values()))
    rows = np.linspace(0, size - 1, min(size, _REPORTED_MEMBERS)).round().astype(int).tolist()
    cases = {row: results_at(model, study.columns, row) for row in rows}

    until = study.until
    if until is None:
        watched = study.classes or results.infected
        until = max(shortest_course(lengthening_courses(case, ()), watched).times[-1] for case in cases.values())
    members = []
    for row, case in cases.items():
        course = next(courses(case, [until], FIGURE_TOLERANCE))
        members.append(Member(None, _row(study.columns, row), course))
    return Family(model, tuple(members), study.classes)


def known_names(given: Sequence[str], known: Sequence[str], kind: str) -> tuple[str, ...]:
    """The given names, each once. Raises InputError for those that are not known."""
    names = [given] if isinstance(given, str) else list(dict.fromkeys(given))
    errors = []
    for name in names:
        if name not in known:
            hint = suggest(str(name), known, f"choose from {listing(known[:20])}")
            errors.append(Diagnostic(f"`{name}` is not {kind}", hint))
    if errors:
        raise InputError(*errors)
    return tuple(names)


def _row(columns: Columns, row: int) -> dict[str, float]:
    return {p.name: float(column[row]) for p, column in columns.items()}


def _naming(error: AnalysisError, scenario: str | None, values: Mapping[str, float]) -> AnalysisError:
    """The error, with the member that it is about."""
    case = [f"the scenario `{scenario}`"] if scenario else []
    case += [f"{p} = {value:g}" for p, value in values.items()]
    if not case:
        return error
    cause = error.diagnostics[0]
    return AnalysisError.because(f"with {', '.join(case)}, {cause.message}", cause.hint)
