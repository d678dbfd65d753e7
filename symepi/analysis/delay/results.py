"""What the delays do to the equilibria."""

from dataclasses import dataclass, replace

from sympy import Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.stability.quasi_polynomial import Crossing
from symepi.algebra.undefined import Undefined
from symepi.analysis.delay.characteristic import DelayEquation, delay_equation
from symepi.analysis.delay.switches import Switch, Switches, stability_switches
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
    x = scope.fresh("x", "z", "chi")
    warnings = []

    at_free = _equation(system, {y: free.point[y] for y in classes}, x, scope)
    at_endemic = None
    if endemic.faces:
        at_endemic = _equation(system, {y: RationalFunction.of(y) for y in classes}, x, scope)
    if at_free is None or (endemic.faces and at_endemic is None):
        warnings.append("A characteristic equation with the delays is past its budget.")

    parameters = [delay for delay in system.model.delays if delay.is_Symbol]
    switches = None
    if parameters:
        switches = _switches(search, parameters[0], scope)
    else:
        warnings.append("A critical delay is looked for only when a delay is a parameter of its own.")
    if switches and switches.searched_to is not None:
        warnings.append(f"The critical delays come from a numerical search up to {switches.searched_to:.6g}.")

    delay = Delay(
        parameter=parameters[0].name if parameters else None,
        critical=None,
        frequency=None,
        crossings=None,
        switches=None,
        searched_to=None,
        variable=x.name,
        disease_free=at_free,
        endemic=at_endemic,
        scope=scope,
        warnings=tuple(warnings),
    )
    return delay if switches is None else _with_switches(delay, switches)


def _equation(system: System, state: State, x: Symbol, scope: Scope) -> DelayEquation | None:
    """The characteristic equation at the state; None if it is past its budget, or undefined there."""
    try:
        return delay_equation(system, state, x, scope)
    except (TooLarge, Undefined):
        return None


def _switches(search: ExampleSearch, delay: Symbol, scope: Scope) -> Switches | None:
    """The switches as the delay grows from 0. All parameters but the delays need values."""
    without_delays = scope.fork({**scope.values, **search.zero_delays})
    if not search.steady.has_values(without_delays):
        return None
    try:
        return stability_switches(search, delay)
    except (AnalysisError, Undefined):
        return None


def _with_switches(delay: Delay, found: Switches) -> Delay:
    """The critical delay and its frequency are those of the first crossing, if there is one."""
    delay = replace(delay, crossings=found.frequencies, switches=found.changes, searched_to=found.searched_to)
    if found.first is None:
        return delay
    return replace(delay, critical=found.first.delay, frequency=found.first.frequency)
