"""What a global argument needs to know of a model, besides its function."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from sympy import Symbol

from symepi.algebra.graphs import blocks
from symepi.algebra.rational.function import RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.analysis.disease_free.state import DiseaseFreeState
from symepi.analysis.r0.reproduction_number import ReproductionNumber
from symepi.analysis.structure.bounded_region import Population, populations_of
from symepi.analysis.structure.conservation import conserved
from symepi.analysis.structure.flow_graph import FlowGraph
from symepi.analysis.structure.system import System
from symepi.model.terms import Shape


@dataclass(frozen=True)
class GlobalSetting:
    system: System
    graph: FlowGraph
    free: DiseaseFreeState
    r0: ReproductionNumber
    provisos: tuple[RationalFunction, ...]
    """Where they are positive, the disease-free state is stable in the absence of infection."""

    @cached_property
    def classes(self) -> tuple[Symbol, ...]:
        return tuple(x for x in self.system.classes if x not in self.system.counters)

    @property
    def infected(self) -> tuple[Symbol, ...]:
        return self.r0.matrices.active

    @property
    def scope(self) -> Scope:
        return self.r0.scope

    @cached_property
    def populations(self) -> tuple[Population, ...]:
        groups = (tuple(x for x in group if x in self.classes) for group in self.graph.populations)
        return populations_of(self.system, self.system.terms, [group for group in groups if group])

    @cached_property
    def totals(self) -> Mapping[Population, RationalFunction]:
        """Those that are conserved or tend to a limit, with their values."""
        closed = (p for p in self.populations if len(p.classes) > 1 and (p.is_tight or p.derivative == 0))
        return {p: total(self.free.state[x] for x in p.classes) for p in closed}

    @cached_property
    def is_isolated(self) -> bool:
        """Whether the conserved totals single out one disease-free equilibrium."""
        terms = self.system.terms
        resting = conserved({x: own for x, own in self.free.resting.items() if x in self.classes}, self.scope)
        return len(resting) == len(conserved({x: terms[x] for x in self.classes}, self.scope))

    @cached_property
    def settles(self) -> bool:
        """Whether solutions are bounded, and those without infection all tend to the disease-free state.

        They do if their equations are linear, since that state is locally stable.
        """
        system = self.system
        resting = (t for x in self.classes for t in system.without(system.terms[x], self.infected))
        return all(is_linear(term.shape) for term in resting) and all(p.is_bounded for p in self.populations)

    @cached_property
    def persists(self) -> bool:
        """Whether R0 > 1 keeps the infection away from 0, and so gives an endemic state (Zhao 2003, chapter 1).

        The left Perron vector of the irreducible F - V shows that the disease-free state repels every infection.
        """
        F, V = self.r0.matrices.F, self.r0.matrices.V
        links = {x: {*F.rows[x], *V.rows[x]} for x in self.infected}
        return self.settles and len(blocks(links)) == 1


def is_linear(shape: Shape) -> bool:
    return len(shape) <= 1 and all(base.is_Symbol and exponent == 1 for base, exponent in shape)
