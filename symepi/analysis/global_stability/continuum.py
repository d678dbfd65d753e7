"""A counterexample to global stability below the threshold: a second disease-free equilibrium.

Where the disease-free states form a continuum, as after a closed outbreak, a solution that starts at another of them
stays there. Hypotheses, all checked in exact numbers:

1. R0 < 1.
2. The second state is a non-negative equilibrium in the feasible region.
3. It has the same conserved totals, and differs in a class that is no counter.

The infection still dies out, whatever R0 is, if nobody enters the model or returns to a class, and each infected class
has a linear outflow. Only finitely many people then pass along each flow. So each class converges, and an infected one
has a finite integral, which makes its limit 0.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from sympy import Symbol

from symepi.algebra.domain import Values
from symepi.algebra.graphs import blocks
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.solving.linear import null_space
from symepi.analysis.statements.proof import Counterexample
from symepi.analysis.structure.conservation import conserved
from symepi.analysis.structure.system import State, System
from symepi.model.terms import Term, linear_shape

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class Continuum(Counterexample):
    """A second disease-free equilibrium. A solution that starts there stays, so the first does not attract it."""

    state: Mapping[str, Fraction]
    """The classes that are positive at the second equilibrium."""
    dies_out: bool
    """Whether every solution is proved to tend to some disease-free state."""


def attempt(steps: Derivation) -> Continuum | None:
    """Any values with R0 < 1 will do."""
    if steps.setting is None or steps.setting.is_isolated or steps.endemic.steady.has_delayed_total:
        return None
    from symepi.analysis.statements.search_scores import on_one_side

    search = steps.search
    return search.find(partial(_at, steps), on_one_side(search, search.all_positive([]), -1))


def _at(steps: Derivation, values: Values) -> Continuum | None:
    search = steps.search
    if not search.allows(values) or not search.is_below_threshold(values):
        return None
    scope = search.scope.fork(values)
    system = steps.system.with_values(scope)
    numbers = scope.all_values(steps.free.state.values())
    if numbers is None or min(numbers) < 0:
        return None
    first = dict(zip(steps.free.state, numbers, strict=True))
    if not _is_equilibrium(system, first):  # its values are rounded if they are irrational
        return None
    for second in _neighbours(system, first):
        differs = any(second[x] != first[x] for x in first if x not in steps.system.counters)
        if differs and _is_equilibrium(system, second) and steps.system.region.contains(second, scope):
            state = {x.name: size for x, size in second.items() if size}
            return Continuum(values=search.named(values), state=state, dies_out=_dies_out(steps))
    return None


def _dies_out(steps: Derivation) -> bool:
    """Whether all flows are positive and lead onwards, from a class, and one drains each infected class linearly."""
    system = steps.system
    if steps.model.delays:
        return False
    targets: dict[Symbol, list[Symbol]] = {x: [] for x in system.classes}
    drained = set()
    for (source, target), sizes in steps.graph.amounts.items():
        if source is None:
            return False
        if not all(system.is_positive(Term(1, size, shape)) for shape, size in sizes.items()):
            return False
        if target is not None:
            targets[source].append(target)
        if linear_shape(source) in sizes:
            drained.add(source)
    has_cycle = len(blocks(targets)) < len(targets) or any(x in own for x, own in targets.items())
    return not has_cycle and drained >= set(steps.transmission.infected) - system.counters


def _neighbours(system: System, state: Values) -> Iterator[Values]:
    """Non-negative states with the same conserved totals, along the null vectors of the Jacobian."""
    classes = list(state)
    jacobian = system.jacobian(system.terms, classes, _exact(state))
    laws = conserved({x: system.terms[x] for x in classes}, system.scope)
    for vector in null_space([*jacobian.rows.values(), *laws.values()], classes, system.scope).values():
        for side in (1, -1):
            direction = {x: side * entry.evaluate({}) for x, entry in vector.items()}
            room = [state[x] / -slope for x, slope in direction.items() if slope < 0]
            if room:
                yield {x: state[x] + min(room) / 2 * direction.get(x, 0) for x in classes}


def _is_equilibrium(system: System, state: Values) -> bool:
    return not any(system.rate(system.terms[x], _exact(state)) for x in state)


def _exact(state: Values) -> State:
    return {x: RationalFunction.constant(size) for x, size in state.items()}
