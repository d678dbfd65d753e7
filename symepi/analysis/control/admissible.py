"""The model with each control as a parameter that ranges over its bounds, and what it says about infection."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge, explained
from symepi.algebra.printing.formulas import length, show
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.control.pontryagin import Conditions
from symepi.analysis.endemic.imported import imported_classes
from symepi.analysis.r0.eliminated_hosts import transmission_in_region
from symepi.analysis.structure.flow_graph import flow_graph
from symepi.analysis.structure.region_inference import with_feasible_region
from symepi.analysis.structure.system import System
from symepi.diagnostics import AnalysisError, Diagnostic, InputError
from symepi.model.model import Model, Parameter, Scenario
from symepi.model.terms import shape_expression


@dataclass(frozen=True)
class Infection:
    """The infected classes, and the `rate` of new infections. Either may be unknown."""

    infected: tuple[Symbol, ...] = ()
    hosts: tuple[Symbol, ...] = ()
    rate: Expr | None = None
    mixes_populations: bool = False
    """Whether the rate adds up infections of several populations, such as people and mosquitoes."""


def bounds_at_values(conditions: Conditions) -> dict[Symbol, tuple[Expr, Expr]]:
    """The bounds that are numbers at the given values. Raises if they are reversed there."""
    model, problem = conditions.model, conditions.problem
    bounds = {}
    for u, ends in problem.bounds.items():
        low, high = (model.resolve(end).xreplace(model.values) for end in ends)
        if not (low.is_number and high.is_number):
            continue
        if not (low.is_real and high.is_real and 0 <= low <= high):
            message = f"at these values the bounds of `{u}` are {model.text(low)} and {model.text(high)}"
            raise InputError(Diagnostic(message, "they must rise, from 0 or more", problem.place(f"bounds.{u}")))
        bounds[u] = (low, high)
    return bounds


def admissible_model(conditions: Conditions) -> Model:
    """A sign that is proved for this model holds for every value of the controls, and so at every time.

    Each control has its upper bound for a value. Then 1 - u1 - u2 counts as positive only if the bounds make it so.
    Time is one more parameter.
    """
    model, bounds = conditions.model, bounds_at_values(conditions)
    values = dict(model.values)
    parameters = []
    for parameter in model.parameters:
        if parameter.symbol in bounds:
            low, high = bounds[parameter.symbol]
            values[parameter.symbol] = high or sympy.S.One
            parameter = Parameter(parameter.symbol, low=low if low < high else None, high=high or None)
        parameters.append(parameter)
    if model.time:
        parameters.append(Parameter(model.time))
    return replace(model, parameters=tuple(parameters), changes=Scenario(values), time=None, assume=())


def infection_of(conditions: Conditions) -> Infection:
    """The new infections are those of the next-generation matrix, unless the spec names a rate."""
    found = Infection()
    with suppress(AnalysisError), explained():
        system = with_feasible_region(System.of(admissible_model(conditions)))
        try:
            found = _transmitted(system)
        except AnalysisError:
            found = Infection(imported_classes(system))
    named = conditions.problem.infections
    if named is not None:
        return replace(found, rate=named, mixes_populations=False)
    return found


def _transmitted(system: System) -> Infection:
    transmission = transmission_in_region(system)
    summands = []
    for terms in transmission.new.values():
        for term in terms:
            summands.append(show(system.scope.expand(term.coefficient), system.scope) * shape_expression(term.shape))
    entered = {x for x, terms in transmission.new.items() if terms}
    populations = [group for group in flow_graph(system).populations if entered.intersection(group)]
    rate = sympy.Add(*summands).xreplace(_names_of_sums(system.model))
    rate = min(sympy.factor_terms(rate), _by_contacts(system, rate), key=length)
    return Infection(tuple(transmission.infected), transmission.hosts, rate, len(populations) > 1)


def _by_contacts(system: System, rate: Expr) -> Expr:
    """The rate as a product, which restores (1 - u)*S*(I + eta*A) from its terms."""
    with suppress(TooLarge):
        return show(RationalFunction.of(rate), system.scope)
    return rate


def _names_of_sums(model: Model) -> Mapping[Expr, Symbol]:
    return {value: name for name, value in model.resolved_definitions.items() if value.is_Add}
