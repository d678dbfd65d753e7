"""What the delays do to the equilibria."""

from contextlib import suppress
from dataclasses import dataclass

from sympy import Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.stability.quasi_polynomial import Crossing
from symepi.algebra.undefined import Undefined
from symepi.analysis.delay.characteristic import DelayEquation, delay_equation
from symepi.analysis.delay.switches import Switch, stability_switches
from symepi.analysis.disease_free.state import DiseaseFreeState
from symepi.analysis.endemic.states import EndemicStates
from symepi.analysis.statements.example_search import ExampleSearch
from symepi.analysis.structure.system import State, System
from symepi.diagnostics import AnalysisError


@dataclass(frozen=True)
class Delay:
    """The crossings are those at the most infected endemic state, as `parameter` grows from 0."""

    parameter: str | None
    critical: float | None
    frequency: float | None
    crossings: tuple[Crossing, ...] | None
    switches: tuple[Switch, ...] | None
    searched_to: float | None
    variable: str
    disease_free: DelayEquation | None
    endemic: DelayEquation | None
    scope: Scope
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Delay(parameter={self.parameter}, critical={self.critical}, frequency={self.frequency})"


def delay_analysis(system: System, free: DiseaseFreeState, endemic: EndemicStates, search: ExampleSearch) -> Delay:
    """The characteristic equations, and the switches as the first delay that is a parameter grows."""
    scope = endemic.scope.fork()
    classes = endemic.steady.classes
    warnings = []
    x = scope.fresh("x", "z", "chi")

    def equation(state: State) -> DelayEquation | None:
        with suppress(TooLarge, Undefined):
            return delay_equation(system, state, x, scope)
        warnings.append("A characteristic equation with the delays is past its budget.")
        return None

    at_free = equation({y: free.point[y] for y in classes})
    at_endemic = equation({y: RationalFunction.of(y) for y in classes}) if endemic.faces else None
    moved: Symbol | None = next((delay for delay in system.model.delays if delay.is_Symbol), None)
    found = None
    if moved is None:
        warnings.append("A critical delay is looked for only when a delay is a parameter of its own.")
    elif search.steady.has_values(scope.fork({**scope.values, **search.zero_delays})):
        with suppress(AnalysisError, Undefined):
            found = stability_switches(search, moved)
    if found and found.searched_to is not None:
        warnings.append(f"The critical delays come from a numerical search up to {found.searched_to:.6g}.")
    first = found.first if found else None
    return Delay(
        parameter=moved.name if moved else None,
        critical=first.delay if first else None,
        frequency=first.frequency if first else None,
        crossings=found.frequencies if found else None,
        switches=found.changes if found else None,
        searched_to=found.searched_to if found else None,
        variable=x.name,
        disease_free=at_free,
        endemic=at_endemic,
        scope=scope,
        warnings=tuple(dict.fromkeys(warnings)),
    )
