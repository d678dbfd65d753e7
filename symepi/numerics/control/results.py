"""What `symepi.optimal_control` returns. SciPy is imported only when something is solved."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from sympy import Expr, Symbol

from symepi.analysis.control.existence import Existence, existence
from symepi.analysis.control.infection import Infection, infection_of
from symepi.analysis.control.pontryagin import Adjoint, Conditions, Control
from symepi.diagnostics import AnalysisError, Diagnostic, InputError, SymepiError, listing
from symepi.model.model import Model

if TYPE_CHECKING:
    from symepi.analysis.results import Results
    from symepi.numerics.control.effectiveness import Strategy
    from symepi.numerics.control.strategies import Solution

_REPORTED: WeakKeyDictionary[Results, OptimalControl] = WeakKeyDictionary()


@dataclass(frozen=True)
class OptimalControl:
    """Pontryagin's conditions, and the numerical optimum if one was sought. The names are those of the JSON."""

    conditions: Conditions = field(repr=False)
    existence: Existence
    warnings: tuple[str, ...]
    infection: Infection = field(default_factory=Infection, repr=False)
    solution: Solution | None = field(default=None, repr=False)
    without: Solution | None = field(default=None, repr=False)
    """The course with every control at its lower bound."""
    strategies: tuple[Strategy, ...] = ()

    @property
    def abbreviations(self) -> Mapping[str, Expr]:
        return self.conditions.abbreviations

    @property
    def hamiltonian(self) -> Expr:
        return self.conditions.hamiltonian

    @property
    def adjoints(self) -> Mapping[str, Adjoint]:
        return self.conditions.adjoints

    @property
    def controls(self) -> Mapping[str, Control]:
        return self.conditions.controls

    @property
    def cost(self) -> float | None:
        return self.solution.cost if self.solution else None

    @property
    def cost_without(self) -> float | None:
        return self.without.cost if self.without else None

    def solutions(self) -> tuple[Solution, Solution]:
        """The courses with and without control. Raises if nothing was solved."""
        if self.solution is None or self.without is None:
            hint = " ".join(self.warnings) or "ask for more than the conditions"
            raise AnalysisError.because("the control problem was not solved", hint)
        return self.solution, self.without


def optimal_control(
    model: Model, *, only: str | None = None, map: Callable[..., Iterable[Any]] = map
) -> OptimalControl:
    """Derive Pontryagin's conditions for the spec's [control], solve them, and compare the strategies.

    `only="conditions"` solves nothing, and `only="optimum"` leaves out the strategies. With the `map` of an executor,
    the strategies are solved side by side.
    """
    if not isinstance(model, Model):
        raise TypeError("optimal_control takes a Model; get one from symepi.load")
    if only not in (None, "conditions", "optimum"):
        raise InputError(Diagnostic(f"`{only}` is no part of optimal control", "choose `conditions` or `optimum`"))
    conditions = Conditions(model)
    derived = OptimalControl(conditions, existence(conditions), ())
    if only == "conditions":
        return derived
    missing = _without_values(conditions)
    if missing:
        warning = f"There is no numerical solution, since {listing(missing)} must have a value."
        return replace(derived, warnings=(warning,))

    from symepi.numerics.control.strategies import compare

    infection = infection_of(conditions)
    found = compare(conditions, infection, only is None, map)
    warnings = (*_remarks(model, infection, only is None), *found.warnings)
    return OptimalControl(
        conditions, derived.existence, warnings, infection, found.optimum, found.without, found.strategies
    )


def reported_control(results: Results) -> OptimalControl:
    """The one solution that a report's text and figure share. If it fails, the conditions remain, with the reason."""
    if results not in _REPORTED:
        try:
            _REPORTED[results] = optimal_control(results.model)
        except SymepiError as error:
            derived = optimal_control(results.model, only="conditions")
            warning = f"There is no numerical solution: {error.diagnostics[0].message}."
            _REPORTED[results] = replace(derived, warnings=(warning,))
    return _REPORTED[results]


def _without_values(conditions: Conditions) -> list[Symbol]:
    model, problem = conditions.model, conditions.problem
    formulas = [*model.equations.values(), *model.initial.values(), *problem.formulas]
    needed: set[Symbol] = set()
    for formula in formulas:
        needed |= model.resolve(formula).free_symbols
    needed -= {*model.values, *problem.controls}
    return [p.symbol for p in model.parameters if p.symbol in needed]


def _remarks(model: Model, infection: Infection, has_strategies: bool) -> list[str]:
    remarks = []
    empty = [x for x in model.classes if x not in model.initial]
    if empty:
        remarks.append(f"[initial] has no value for {listing(empty)}, so 0 is taken.")
    if has_strategies and infection.rate is None:
        remarks.append("The new infections are not known; to count those averted, give `infections` in [control].")
    elif has_strategies and infection.mixes_populations:
        remarks.append("The infections of several populations are added; to count one, give `infections` in [control].")
    return remarks
