"""All endemic states at given parameter values: by exact root isolation, or else by a numerical search."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import sympy

from symepi.algebra.budget import ENCLOSED_CLASSES, EXACT_CLASSES, TooLarge
from symepi.algebra.domain import Values
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.solving.isolation import NotIsolated, positive_points
from symepi.algebra.undefined import Undefined
from symepi.analysis.endemic.equations import EquilibriumEquations, Face
from symepi.analysis.endemic.force_of_infection import NotRational, close_loop
from symepi.analysis.structure.eigenvalues import ISOLATED, spectrum_at
from symepi.diagnostics import AnalysisError
from symepi.model.terms import Shape, shape_expression

_SEARCHED = 1e-9
"""The relative error of an eigenvalue at a state that a numerical search found."""


@dataclass(frozen=True)
class EndemicPoint:
    """One endemic equilibrium in numbers, with its local stability where that is known."""

    values: Mapping[str, float]
    stable: bool | None
    eigenvalues: tuple[complex, ...] | None
    numerical: bool


@dataclass(frozen=True)
class Equilibria:
    """The occupied classes of each endemic state, least infected first."""

    states: tuple[Values, ...]
    is_complete: bool
    """False when they come from a numerical search."""
    neutral: int
    """The number of conserved totals."""


@dataclass(frozen=True)
class EndemicPoints:
    """The endemic points at the model's own values; None if values are missing, or the points out of reach."""

    points: tuple[EndemicPoint, ...] | None = None
    is_complete: bool | None = None
    warnings: tuple[str, ...] = ()


def list_endemic_points(steady: EquilibriumEquations) -> EndemicPoints:
    """At the model's own values, with a warning for each thing that is numerical or out of reach."""
    scope = steady.system.scope
    if not steady.has_values(scope):
        return EndemicPoints()
    try:
        found = equilibria(steady, scope)
        points = endemic_points(steady, found, scope)
    except Undefined:
        return EndemicPoints(warnings=("The endemic points are not listed: a rate divides by zero at these values.",))
    except TooLarge:
        return EndemicPoints(warnings=("The endemic points are not listed: the search for them is past its budget.",))
    except AnalysisError as error:
        return EndemicPoints(warnings=(f"The endemic points are not listed: {error.diagnostics[0].message}.",))
    warnings = []
    if not found.is_complete:
        warnings.append("The endemic points come from a numerical search, which may have missed some.")
    elif any(point.numerical for point in points):
        how = "under the delays is numerical, from collocation" if steady.system.model.delays else "is numerical"
        warnings.append(f"The stability of the endemic points {how}.")
    if any(point.stable is None and point.eigenvalues is None for point in points) and steady.system.model.delays:
        warnings.append("Whether the endemic state is stable depends on the delays, and is left undecided.")
    return EndemicPoints(points, found.is_complete, tuple(warnings))


def equilibria(
    steady: EquilibriumEquations, scope: Scope, hints: Sequence[Values] = (), may_search: bool = True
) -> Equilibria:
    """The equations are solved anew in numbers, since a value can change their structure."""
    is_large = len(steady.classes) > EXACT_CLASSES
    if is_large and not may_search:
        raise TooLarge
    numeric = steady.with_values(scope)
    try:
        if is_large:
            raise TooLarge
        states: list[Values] = []
        for face in numeric.faces:
            states += _isolated(numeric, face)
        is_complete = True
    except (NotRational, TooLarge):
        if not may_search:
            raise TooLarge from None
        states = []
        for face in numeric.faces:
            states += _searched(numeric, face, hints)
        is_complete = False
    except NotIsolated:
        raise AnalysisError.because("the equilibria with infection may form a continuum", "move a value") from None
    states = _feasible(states, steady, scope)
    states.sort(key=lambda state: sum(state.get(x, 0) for x in steady.infected))
    return Equilibria(tuple(states), is_complete, len(numeric.laws))


def certain_equilibria(steady: EquilibriumEquations, scope: Scope, hints: Sequence[Values] = ()) -> Equilibria:
    """Only states that are proved to exist: isolated exactly, or found by the search and then enclosed in intervals."""
    with suppress(TooLarge):
        return equilibria(steady, scope, may_search=False)
    if len(steady.classes) > ENCLOSED_CLASSES:
        raise TooLarge
    from symepi.algebra.numeric.enclosure import enclosed_solution

    numeric = steady.with_values(scope)
    states: list[Values] = []
    for face in numeric.faces:
        equations = _equations(numeric, face)
        if any(terms for x, terms in equations.items() if x not in face):
            continue  # an empty class must stay empty as well, which no enclosure can show
        formulas = [sympy.Add(*(sympy.Rational(c) * shape_expression(s) for c, s in equations[x])) for x in face]
        for near in _searched(numeric, face, hints):
            enclosed = enclosed_solution(formulas, near)
            if enclosed:
                states.append(enclosed)
    return Equilibria(tuple(_feasible(states, steady, scope)), False, len(numeric.laws))


def _feasible(states: list[Values], steady: EquilibriumEquations, scope: Scope) -> list[Values]:
    """Those in the feasible region."""
    empty = dict.fromkeys(steady.classes, Fraction(0))
    return [state for state in states if steady.system.region.contains({**empty, **state}, scope)]


def endemic_points(
    steady: EquilibriumEquations, found: Equilibria, scope: Scope, is_delayed: bool = True
) -> tuple[EndemicPoint, ...]:
    """Each state with its eigenvalues and its stability."""
    points = []
    for occupied in found.states:
        state = {x: occupied.get(x, Fraction(0)) for x in steady.classes}
        exact = {x: RationalFunction.constant(value) for x, value in state.items()}
        error = ISOLATED if found.is_complete else _SEARCHED
        spectrum = spectrum_at(steady.system, exact, scope, found.neutral, error, is_delayed)
        values = {x.name: float(value) for x, value in state.items()}
        is_numerical = not found.is_complete or spectrum.method != "exact"
        points.append(EndemicPoint(values, spectrum.stable, spectrum.eigenvalues, is_numerical))
    return tuple(points)


def _isolated(steady: EquilibriumEquations, face: Face) -> list[Values]:
    """All equilibria on the face, by elimination and exact root isolation."""
    solutions = close_loop(steady, face, steady.system.scope.fork()).solutions
    if not solutions.is_complete:
        raise TooLarge
    states: list[Values] = []
    for chain in solutions.chains:
        for point in positive_points(chain):
            states.append({x: point[x] for x in face})
    return states


def _equations(steady: EquilibriumEquations, face: Face) -> dict[sympy.Symbol, list[tuple[Fraction, Shape]]]:
    """The terms of each class on the face, in numbers. A conserved total takes the place of one equation."""
    equations = {}
    for x, terms in steady.terms(face).items():
        equations[x] = [(term.coefficient.evaluate({}), term.shape) for term in terms]
    for x, law in steady.totals(face).items():
        equations[x] = [(c, frozenset(monomial.items())) for c, monomial in law.numerator.terms()]
    return equations


def _searched(steady: EquilibriumEquations, face: Face, hints: Sequence[Values]) -> list[Values]:
    """The equilibria on the face that Newton's method finds. It may miss some."""
    from symepi.algebra.numeric.newton import numerical_solutions

    equations = []
    for terms in _equations(steady, face).values():
        if terms:
            equations.append([(float(c), shape) for c, shape in terms])
    # The starts are scaled by the disease-free state. A class that is empty there takes the size of the largest.
    free = {x: float(value.evaluate({})) for x, value in steady.start.items()}
    largest = max(free.values()) or 1.0
    sizes = {x: free[x] or largest for x in face}
    near = []
    for hint in hints:
        if set(hint) == set(face):
            near.append({x: float(value) for x, value in hint.items()})
    states: list[Values] = []
    for solution in numerical_solutions(equations, sizes, near):
        states.append({x: Fraction(f"{value:.13g}") for x, value in solution.items()})
    return states
