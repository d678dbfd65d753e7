"""Totals that obey equations of their own, such as logistic hosts, or mosquitoes with an aquatic stage.

If those equations have one positive solution, it is that of the disease-free state, and every endemic state shares it.
With these values put in, births and deaths are linear, and the equations keep their endemic states.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from sympy import Add, Expr, Symbol

from symepi.algebra.budget import ELIMINATED_CLASSES
from symepi.algebra.graphs import blocks, islands, reachable
from symepi.algebra.printing.tidy import refactored
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.triangular import decompose
from symepi.analysis.endemic.equations import EquilibriumEquations
from symepi.analysis.r0.transmission import Transmission
from symepi.analysis.structure.flow_graph import FlowGraph
from symepi.analysis.structure.system import State
from symepi.model.terms import NO_CLASS, Shape, Term, linear_shape

Group: TypeAlias = tuple[Symbol, ...]
"""The classes among which infection moves people, or else a single class."""


@dataclass(frozen=True)
class Demography:
    """`steady` has the same endemic states as `original`, with the value of each total in `totals` put in."""

    original: EquilibriumEquations
    steady: EquilibriumEquations
    totals: Mapping[Group, RationalFunction]

    @property
    def sums(self) -> dict[Expr, RationalFunction]:
        """Each total as a sum of its classes, with its value at an equilibrium."""
        return {Add(*group): value for group, value in self.totals.items()}

    def keeps_total(self, classes: set[Symbol]) -> bool:
        """Whether their total is known to have its disease-free value at every endemic state."""
        return classes in map(set, self.totals) or dict.fromkeys(classes, ONE) in self.original.laws.values()


def solved_demography(steady: EquilibriumEquations, transmission: Transmission, graph: FlowGraph) -> Demography | None:
    """None unless all nonlinear terms other than infections depend only on totals that can be solved for first."""
    system = steady.system
    if len(steady.classes) > ELIMINATED_CLASSES:
        return None
    contacts: set[Shape] = set()
    for new in transmission.new.values():
        contacts.update(term.shape for term in new)
    crowding: dict[Symbol, set[Symbol]] = {}
    for x in steady.classes:
        for term in system.terms[x]:
            if term.shape not in contacts and term.shape not in (NO_CLASS, *map(linear_shape, steady.classes)):
                crowding.setdefault(x, set()).update(system.involved(term.shape))

    transfers = {x: {target for source, target in graph.amounts if source == x and target} for x in steady.classes}
    groups = _groups(transfers, transmission.hosts)
    needed = [group for group in groups if any(classes & set(group) for classes in crowding.values())]
    totals = _solved_totals(steady, groups, needed)
    if not totals:
        return None

    terms = dict(system.terms)
    for x in steady.classes:
        if (x,) in totals:
            terms[x] = [Term(1, totals[x,], NO_CLASS), Term(-1, ONE, linear_shape(x))]
        elif x in crowding:
            infections = [term for term in terms[x] if term.shape in contacts]
            rest = system.rate(term for term in terms[x] if term.shape not in contacts)
            linear = _linear_terms(_with_totals(rest, x, totals, transfers), steady.classes, system.scope)
            if linear is None:
                return None
            terms[x] = infections + linear
    return Demography(steady, replace(steady, system=replace(system, terms=terms)), totals)


def _groups(transfers: Mapping[Symbol, set[Symbol]], hosts: Collection[Symbol]) -> list[Group]:
    exposed = reachable(transfers, hosts)
    return islands({x: targets if x in exposed else set() for x, targets in transfers.items()})


def _solved_totals(
    steady: EquilibriumEquations, groups: Sequence[Group], needed: Sequence[Group]
) -> dict[Group, RationalFunction] | None:
    """The value of each needed total, and of those that it depends on. The first class of a group stands for it."""
    system, scope = steady.system, steady.system.scope
    changes = {}
    for group in groups:
        changes[group] = total(system.rate(system.terms[x]) for x in group)
    needs = {group: [other for other in groups if change.symbols & set(other)] for group, change in changes.items()}
    closed = reachable(needs, needed)

    totals: dict[Group, RationalFunction] = {}
    for block in blocks({group: needs[group] for group in groups if group in closed}):
        known = {group[0]: value for group, value in totals.items()}
        equations = {}
        for group in block:
            equation = _in_totals(changes[group], needs[group], scope)
            is_occupied = all(set(group) & set(face) for face in steady.faces)
            if equation is None or not is_occupied:
                return None
            equations[group[0]] = equation.substitute(known)
        if not _has_at_most_one_solution(equations, scope):
            return None
        for group in block:
            totals[group] = total(steady.start[x] for x in group)
            if sign(totals[group], scope) != 1:
                return None
    return totals


def _in_totals(change: RationalFunction, groups: Sequence[Group], scope: Scope) -> RationalFunction | None:
    """None unless it is rational, and the classes of each group occur only through their sum."""
    empty: dict[Symbol, RationalFunction] = {}
    for first, *others in groups:
        if not all(scope.is_zero(change.derivative(x) - change.derivative(first)) for x in others):
            return None
        empty |= dict.fromkeys(others, ZERO)
    classes = set().union(*groups)
    if any(not generator.is_Symbol and generator.free_symbols & classes for generator in change.generators):
        return None
    return change.substitute(empty)


def _has_at_most_one_solution(equations: State, scope: Scope) -> bool:
    """Among positive values. An equation 0 = 0 is that of a conserved total, which keeps its value."""
    if len(equations) == 1 and all(map(scope.is_zero, equations.values())):
        return True
    solutions = decompose(equations, list(equations), scope)
    if not solutions.is_complete or len(solutions.chains) != 1:
        return False
    chain = solutions.chains[0]
    if len(chain.unknowns) != 1 or len(chain.equations) != 1:
        return False
    [polynomial] = chain.equations.values()
    first, *middle, last = [sign(coefficient, scope) for coefficient in polynomial.coefficients(chain.unknowns[0])]
    if not middle:
        return bool(first or last)
    return len(middle) == 1 and {first, last} == {1, -1}


def _with_totals(
    rate: RationalFunction,
    x: Symbol,
    totals: Mapping[Group, RationalFunction],
    transfers: Mapping[Symbol, set[Symbol]],
) -> RationalFunction:
    """For the equation of x. One class of each group is its total less the others: best one that does not feed x."""
    for group, value in totals.items():
        chosen = min(group, key=lambda y: (y == x, x in transfers[y]))
        rate = rate.substitute({chosen: value - total(RationalFunction.of(y) for y in group if y != chosen)})
    return rate


def _linear_terms(rate: RationalFunction, classes: Collection[Symbol], scope: Scope) -> list[Term] | None:
    """None unless the rate is of degree 1 in the classes."""
    coefficients = {linear_shape(x): rate.derivative(x) for x in classes}
    if any(not slope.symbols.isdisjoint(classes) for slope in coefficients.values()):
        return None
    coefficients[NO_CLASS] = rate.substitute(dict.fromkeys(classes, ZERO))
    terms = []
    for shape, coefficient in coefficients.items():
        if not scope.is_zero(coefficient):
            if not coefficient.coefficient_sign:  # the equation of the total may cancel the difference
                coefficient = refactored(coefficient, scope)
            direction = sign(coefficient, scope) or 1
            terms.append(Term(direction, coefficient * direction, shape))
    return terms
