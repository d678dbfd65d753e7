"""Who is infected under a control, and at which rate: what a strategy is to avert."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge, explained
from symepi.algebra.printing.formulas import length, show
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.control.admissible import admissible_model
from symepi.analysis.control.pontryagin import Conditions
from symepi.analysis.r0.eliminated_hosts import transmission_in_region
from symepi.analysis.structure.flow_graph import flow_graph
from symepi.analysis.structure.region_inference import with_feasible_region
from symepi.analysis.structure.system import System
from symepi.diagnostics import AnalysisError
from symepi.model.model import Model
from symepi.model.terms import shape_expression


@dataclass(frozen=True)
class Infection:
    """The infected classes, and the `rate` of new infections. Either may be unknown."""

    infected: tuple[Symbol, ...] = ()
    hosts: tuple[Symbol, ...] = ()
    rate: Expr | None = None
    mixes_populations: bool = False
    """Whether the rate adds up infections of several populations, such as people and mosquitoes."""


def infection_of(conditions: Conditions) -> Infection:
    """The new infections are those of the next-generation matrix, unless the spec names a rate."""
    found = Infection()
    with suppress(AnalysisError), explained():
        system = with_feasible_region(System.of(admissible_model(conditions)))
        try:
            found = _transmitted(system)
        except AnalysisError:
            from symepi.analysis.endemic.imported import imported_classes  # slow to load, and seldom needed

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
