"""The equilibrium equations, and the sets of classes that an endemic state can occupy."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from sympy import Symbol

from symepi.algebra.budget import FACES
from symepi.algebra.graphs import blocks
from symepi.algebra.ordered import OrderedSet
from symepi.algebra.printing.tidy import refactored
from symepi.algebra.rational.function import RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Row
from symepi.algebra.undefined import Undefined
from symepi.analysis import stems
from symepi.analysis.disease_free.state import DiseaseFreeState
from symepi.analysis.r0.transmission import Transmission
from symepi.analysis.structure.conservation import conserved
from symepi.analysis.structure.inflows import Inflow, filling
from symepi.analysis.structure.system import Field, State, System
from symepi.diagnostics import AnalysisError
from symepi.model.terms import Term, supports

Face: TypeAlias = tuple[Symbol, ...]
"""The classes that are positive. All others are empty."""


@dataclass(frozen=True)
class EquilibriumEquations:
    """The equations of all classes but the counters. A conserved total keeps the value that it has at `start`."""

    system: System
    start: State
    infected: tuple[Symbol, ...]
    hosts: tuple[Symbol, ...]

    @classmethod
    def of(
        cls, system: System, transmission: Transmission, free: DiseaseFreeState, scope: Scope
    ) -> "EquilibriumEquations":
        if not free.is_equilibrium:
            raise AnalysisError.because("the disease-free state is no equilibrium", "remove [disease_free]")
        if system.model.time:
            raise AnalysisError.because("the rates depend on time", "only a model with constant rates has equilibria")
        start = {x: free.state[x] for x in system.classes if x not in system.counters}
        return cls(
            _with_named_rates(system, scope),
            start,
            OrderedSet(x for x in transmission.infected if x in start),
            transmission.hosts,
        )

    @cached_property
    def classes(self) -> OrderedSet[Symbol]:
        return OrderedSet(self.start)

    def with_values(self, scope: Scope) -> "EquilibriumEquations":
        start = {x: scope.with_values(value) for x, value in self.start.items()}
        return EquilibriumEquations(self.system.with_values(scope), start, self.infected, self.hosts)

    def has_values(self, scope: Scope) -> bool:
        return self.system.has_values(self.classes, scope) and all(map(scope.has_values, self.start.values()))

    @cached_property
    def laws(self) -> dict[Symbol, Row]:
        """Each conserved total's weights, under the class whose equation it replaces, if possible an infected one."""
        order = sorted(self.classes, key=self.infected.__contains__)
        found = conserved({x: self.system.terms[x] for x in order}, self.system.scope)
        return {x: {y: refactored(weight, self.system.scope) for y, weight in law.items()} for x, law in found.items()}

    def totals(self, face: Face) -> dict[Symbol, RationalFunction]:
        """For each law, the total minus its value."""
        change = {x: RationalFunction.of(x) * int(x in face) - self.start[x] for x in self.classes if self.laws}
        return {x: total(weight * change[y] for y, weight in law.items()) for x, law in self.laws.items()}

    def terms(self, face: Face) -> Field:
        empty = OrderedSet(set(self.classes) - set(face))
        return {x: self.system.without(self.system.terms[x], empty) for x in self.classes}

    @cached_property
    def faces(self) -> tuple[Face, ...]:
        """All that are not ruled out by the flows alone, smallest first.

        A class whose outflows vanish with it is occupied as soon as one of its inflows runs, and needs one to run
        if an outflow does. So a face follows from those of its classes that can keep themselves occupied.
        """
        system = self.system
        plain = {x for x in self.classes if all(self._is_plain(x, term) for term in system.terms[x])}
        inflows = [flow for flow in system.inflows if flow.target in plain]
        exits = {
            x: [s for t in system.terms[x] if t.direction < 0 for s in supports(t.shape, system.terms)] for x in plain
        }
        cyclic = {x for block in blocks(system.feeds) for x in block if len(block) > 1 or x in system.feeds[x]}
        seeds = [x for x in self.classes if x in cyclic or x not in plain or {x} not in exits[x]]
        fill = filling(inflows)
        found = [fill(())]
        for occupied in found:
            for x in _distinct_seeds(seeds, occupied, inflows):
                if (larger := fill({*occupied, x})) not in found:
                    found.append(larger)
            if len(found) > FACES:
                raise AnalysisError.because(
                    "too many sets of classes can persist on their own", "analyse fewer at once"
                )

        def is_sustained(occupied: set[Symbol]) -> bool:
            fed = {flow.target for flow in inflows if flow.support <= occupied}
            return not any(needs <= occupied for x in (occupied & plain) - fed for needs in exits[x])

        kept = (occupied for occupied in found if not occupied.isdisjoint(self.infected) and is_sustained(occupied))
        return tuple(self._defined(sorted((OrderedSet(x for x in self.classes if x in s) for s in kept), key=len)))

    def _is_plain(self, x: Symbol, term: Term) -> bool:
        system = self.system
        if not system.is_positive(term):
            return False
        return term.direction > 0 or all(x in needs for needs in supports(term.shape, system.terms))

    def _defined(self, faces: list[Face]) -> Iterator[Face]:
        for face in faces:
            try:
                self.terms(face)
            except Undefined:
                continue
            yield face


def _distinct_seeds(seeds: list[Symbol], occupied: set[Symbol], inflows: list[Inflow]) -> Iterable[Symbol]:
    """The seeds that are still empty. Of those that fill each other, such as the stages of one infection, the first."""
    fills: dict[Symbol, set[Symbol]] = {x: set() for x in seeds if x not in occupied}
    for flow in inflows:
        if len(missing := flow.support - occupied) == 1 and (x := next(iter(missing))) in fills:
            fills[x].add(flow.target)
    return OrderedSet(fills).among(block[0] for block in blocks(fills))


def _with_named_rates(system: System, scope: Scope) -> System:
    """A compound rate gets a name where it is all that a class loses by contact, as in (1 - e)*beta*V*I."""
    names = {}
    for terms in system.terms.values():
        contacts = [term for term in terms if term.direction < 0 and len(system.involved(term.shape)) > 1]
        if len(contacts) == 1 and len(system.involved(contacts[0].shape)) == 2 and contacts[0].size.size > 1:
            names[contacts[0].size, contacts[0].shape] = scope.abbreviate(contacts[0].size, stems.ENDEMIC_PARTS)
    named = {x: [t._replace(size=names.get((t.size, t.shape), t.size)) for t in own] for x, own in system.terms.items()}
    return replace(system, scope=scope, terms=named)
