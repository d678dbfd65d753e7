"""A model as a fit sees it: formulas in the classes, the unknowns and time, and what the unknowns may be."""

import math
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Symbol

from symepi.algebra.numeric.floats import Array
from symepi.algebra.point import rounded, with_numbers
from symepi.algebra.undefined import Undefined
from symepi.analysis.results import Results
from symepi.diagnostics import AnalysisError, Diagnostic, InputError, listing
from symepi.model.fitting import FitProblem
from symepi.model.model import Model
from symepi.model.ranges import domain_of, is_bound
from symepi.readers.formulas.expression import TIME

_DIGITS = 12
_SEED = 1e-3
"""The share of the population at which the search for an initial value begins, if the spec gives none."""


@dataclass(frozen=True)
class Unknown:
    """A parameter or an initial value, with its bounds and the spec's value, if that is positive."""

    name: str
    symbol: Symbol
    low: float
    high: float
    guess: float | None


@dataclass(frozen=True)
class FitSetting:
    """The symbols have names that no model can have, so that no text of the user's reaches generated code."""

    time: Symbol
    unknowns: tuple[Unknown, ...]
    rights: dict[Symbol, Expr]
    initial: tuple[Expr, ...]
    observed: tuple[Expr, ...]
    is_new: tuple[bool, ...]
    margins: dict[str, Expr]
    """The premises that are not bounds, by their text, as formulas in the unknowns that must not be negative."""

    @property
    def symbols(self) -> list[Symbol]:
        return [unknown.symbol for unknown in self.unknowns]


def setting_of(model: Model, problem: FitProblem) -> FitSetting:
    """Raises InputError if something that is not estimated has no value."""
    if model.delays:
        hint = "replace the delay by one or more classes that people pass through"
        raise AnalysisError.because("a model with delays cannot be fitted", hint)
    if not model.initial:
        raise InputError(Diagnostic("a fit needs initial values", "add [initial], or use --set CLASS=VALUE"))
    observed = [model.resolve(observation.formula) for observation in problem.observations]
    _require_values(model, problem, [*model.equations.values(), *model.initial.values(), *observed])

    time = Symbol("_t")
    states = {x: Symbol(f"_x{n}") for n, x in enumerate(model.classes)}
    sought = {x: Symbol(f"_p{n}") for n, x in enumerate(problem.unknowns)}
    names = {TIME: time, **model.values, **sought, **states}
    initial = {}
    for x in model.classes:
        initial[x] = sought[x] if x in sought else _in_names(model.initial.get(x, sympy.S.Zero), names)
    return FitSetting(
        time,
        tuple(_unknown(x, symbol, model) for x, symbol in sought.items()),
        {states[x]: _in_names(right, names) for x, right in model.equations.items()},
        tuple(initial.values()),
        tuple(_in_names(formula, names) for formula in observed),
        tuple(observation.is_new for observation in problem.observations),
        _margins(model, names | initial, set(sought.values())),
    )


def model_at(model: Model, unknowns: tuple[Symbol, ...], point: Array) -> Model:
    """The model with these values for the unknowns."""
    values, initial = dict(model.changes.values), dict(model.changes.initial)
    for x, value in zip(unknowns, point, strict=True):
        table = initial if x in model.classes else values
        table[x] = sympy.Rational(rounded(value, _DIGITS))
    return replace(model, changes=replace(model.changes, values=values, initial=initial))


def _require_values(model: Model, problem: FitProblem, formulas: list[Expr]) -> None:
    needed = sympy.Tuple(*formulas).free_symbols - {*model.values, *problem.unknowns}
    missing = [p.symbol for p in model.parameters if p.symbol in needed]
    if missing:
        hint = f"add it to [parameters], use --set {missing[0]}=VALUE, or estimate it too"
        raise InputError(Diagnostic(f"a fit needs a value for {listing(missing)}", hint))


def _in_names(formula: Expr, names: dict[Symbol, Expr]) -> Expr:
    try:
        return with_numbers(formula, names)
    except Undefined:
        hint = "check the parameters that are 0, and those under a root or a logarithm"
        raise AnalysisError.because("a formula of the model is undefined at these values", hint) from None


def _unknown(x: Symbol, symbol: Symbol, model: Model) -> Unknown:
    if x in model.classes:
        sizes = {y: _in_names(size, model.values) for y, size in model.initial.items()}
        known = {y: float(size) for y, size in sizes.items() if size.is_number}
        return Unknown(x.name, symbol, 0.0, math.inf, known.get(x) or _SEED * sum(known.values()) or None)
    interval = domain_of(model).interval(x)
    low, high = float(interval.low), float(interval.high or math.inf)
    (plausible,) = (p.range for p in model.parameters if p.symbol == x)
    if plausible:
        low, high = max(low, float(plausible[0])), min(high, float(plausible[1]))
    if low >= high:
        raise InputError(Diagnostic(f"no value of `{x}` lies within its `range` and its bounds", "widen the `range`"))
    return Unknown(x.name, symbol, low, high, float(model.values.get(x, 0)) or None)


def _margins(model: Model, at_start: dict[Symbol, Expr], unknowns: set[Symbol]) -> dict[str, Expr]:
    """The assumptions, the sums of shares, and an initial state that lies in the region."""
    premises = Results(model).premises
    formulas = [*map(model.resolve, (*model.assume, *model.region)), *premises.assumed, *premises.region]
    formulas += (1 - sympy.Add(*simplex) for simplex in domain_of(model).simplices)
    formulas += model.initial.values()
    margins = {}
    for formula in formulas:
        margin = _in_names(formula, at_start)
        is_in_box = formula.is_Symbol or (is_bound(formula) and formula in map(model.resolve, model.assume))
        if margin.free_symbols and margin.free_symbols <= unknowns and not is_in_box:
            margins[model.text(formula)] = margin
    return margins
