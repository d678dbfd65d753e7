"""The course of a model from its initial values."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import sympy
from sympy import Expr, Symbol

from symepi.algebra.numeric.floats import Array
from symepi.algebra.point import with_numbers
from symepi.algebra.undefined import Undefined
from symepi.analysis.results import Results
from symepi.diagnostics import AnalysisError, Diagnostic, InputError, listing
from symepi.display import shown
from symepi.model.model import DEFAULT_SCENARIO, Model
from symepi.numerics.integrator import steps
from symepi.numerics.r0_values import Progress

_ROWS = 1001
_TOLERANCE = 1e-9
_SEED = 1e-3
_NEGATIVE = 1e-9


@dataclass(frozen=True)
class Trajectory:
    """The size of each class, by name, at each of the times."""

    times: Array
    values: Mapping[str, Array]
    warnings: tuple[str, ...]

    def _repr_svg_(self) -> object:
        return shown(self, "svg")


def simulate(model: Model, until: float, *, progress: Progress = iter) -> Trajectory:
    """The classes at equally spaced times from 0 to `until`."""
    if not isinstance(model, Model):
        raise TypeError("simulate takes a Model; get one from symepi.load or symepi.from_equations")
    if not 0 < until < math.inf:
        raise InputError(Diagnostic(f"cannot simulate until {until:g}", "give a positive, finite time"))
    return next(courses(Results(model), [until], _TOLERANCE, progress))


def courses(
    results: Results, ends: Sequence[float], tolerance: float, progress: Progress = iter
) -> Iterator[Trajectory]:
    """The course up to each of some rising times, from one integration that goes no further than is asked."""
    model = results.model
    rights = _with_values(model)
    start, warnings = _start(results)
    grids = [np.linspace(0, until, _ROWS) for until in ends]
    times = np.unique(grids)
    columns = np.tile(start[:, None], len(times))
    remaining = steps(
        rights, model.time, start, ends[0], ends[-1], _positive(results), tolerance, _history(model, start)
    )
    negative: dict[Symbol, float] = {}
    filled = 1
    for grid in grids:
        rows = np.searchsorted(times, grid)
        for row in progress(rows[1:].tolist()):
            while filled <= row:
                step = next(remaining)
                if min(step.state.tolist()) < 0:
                    for index in np.flatnonzero(step.state < -_NEGATIVE * abs(step.state).max()):
                        negative.setdefault(model.classes[index], step.end)
                if step.end >= times[filled]:
                    first, filled = filled, int(np.searchsorted(times, step.end, "right"))
                    columns[:, first:filled] = step.interpolant()(times[first:filled])
        dips = (f"`{x}` is negative by t = {time:.4g}." for x, time in negative.items())
        yield Trajectory(grid, dict(zip(map(str, model.classes), columns[:, rows], strict=True)), (*warnings, *dips))


def _with_values(model: Model) -> dict[Symbol, Expr]:
    """The right sides with numbers for the parameters. Raises if one is missing, or makes a side undefined."""
    formulas = [*model.equations.values(), *model.initial.values(), *map(model.resolve, (model.history or {}).values())]
    used = {symbol for formula in formulas for symbol in formula.free_symbols}
    if missing := [p.symbol for p in model.parameters if p.symbol in used and p.symbol not in model.values]:
        hint = f"add it to [parameters], or use --set {missing[0]}=VALUE"
        raise InputError(Diagnostic(f"a simulation needs a value for {listing(missing)}", hint))
    for delay in model.delays:
        if not _number(delay, model) >= 0:
            message = f"the delay `{model.text(delay)}` is {_number(delay, model):g} at these values"
            raise InputError(Diagnostic(message, "a delay is a constant, and not negative"))
    rights = {x: _in_numbers(right, model) for x, right in model.equations.items()}
    broken = [x for x, right in rights.items() if not _has_real_numbers(right)]
    if broken:
        message = f"the equation of {listing(broken)} is undefined at these values"
        raise AnalysisError.because(message, "check the parameters that are 0, and those under a root or a logarithm")
    return rights


def _has_real_numbers(formula: Expr) -> bool:
    return all(atom.is_Symbol or atom.is_real for atom in formula.atoms())


def _history(model: Model, start: Array) -> Callable[[float], Array]:
    """The state at a time before 0. A class without a history of its own has its initial value."""
    if not model.history:
        return lambda _: start
    time = sympy.Dummy()
    formulas = {}
    for x, past in model.history.items():
        formula = model.resolve(past).xreplace({Symbol("t"): time, **model.values})
        is_defined = all(atom.is_real for atom in formula.atoms() if atom != time)
        formulas[x] = sympy.lambdify(time, formula if is_defined else sympy.nan, "numpy", docstring_limit=0)

    def state_at(moment: float) -> Array:
        state = start.copy()
        for x, formula in formulas.items():
            value = formula(np.float64(moment))
            if not math.isfinite(value):
                raise AnalysisError.because(f"the history of `{x}` is undefined at t = {moment:.6g}", "check [history]")
            state[model.classes.index(x)] = value
        return state

    return state_at


def _positive(results: Results) -> list[Symbol]:
    """All classes if none can cross zero, and else the infected ones."""
    with suppress(AnalysisError):
        if results.derivation.verdicts["non_negative"].status == "proved":
            return list(results.model.classes)
        return list(results.derivation.transmission.infected)
    return []


def _start(results: Results) -> tuple[Array, list[str]]:
    """A class that [initial] does not list starts empty. Without it, the start is next to the disease-free state."""
    model = results.model
    state, warnings = dict.fromkeys(model.classes, 0.0), []
    if not any(model.scenarios[name].initial for name in (DEFAULT_SCENARIO, model.scenario)):
        free = None if results.failure("dfe") else results.dfe.values
        if free:
            state |= {Symbol(x): value for x, value in free.items()}
            seeded = _seed(state, results)
            warnings.append(f"The spec has no [initial], so the simulation starts at the disease-free state{seeded}.")
        elif not model.initial:
            message = "there are no initial values, and no disease-free state in numbers to start next to"
            raise AnalysisError.because(message, "add [initial], or use --set CLASS=VALUE")
    state |= {x: _number(value, model) for x, value in model.initial.items()}
    if broken := [x for x, value in state.items() if not math.isfinite(value)]:
        raise AnalysisError.because(f"the initial value of {listing(broken)} is undefined", "check [initial]")
    return np.array(list(state.values())), warnings


def _seed(state: dict[Symbol, float], results: Results) -> str:
    """Move a little of the largest class into the infected ones, and say so; unless one of those was given a value."""
    infected = [Symbol(x) for x in results.infected]
    if any(x in results.model.initial for x in infected):
        return ""
    donor = max(state, key=state.__getitem__)
    size = _SEED * (state[donor] or 1)
    state[donor] = max(state[donor] - size, 0)
    for x in infected:
        state[x] = size / len(infected)
    return f", with {size:.3g} moved into {listing(infected)}"


def _number(formula: Expr, model: Model) -> float:
    value = _in_numbers(formula, model)
    return float(value) if value.is_number and value.is_real else math.nan


def _in_numbers(formula: Expr, model: Model) -> Expr:
    try:
        return with_numbers(formula, model.values)
    except Undefined:
        return sympy.nan
