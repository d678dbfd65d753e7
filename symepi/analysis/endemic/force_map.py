"""The equilibria as the fixed points of a map from the forces of infection to themselves.

With the forces held fixed, a model in incidence form is linear, and has one equilibrium. There a passing class is T J.
The resting classes form a compartment system of their own, in which an infection is one more way out: with some chance
it ends in another resting class, with the chance q it ends outside, and otherwise it leads back to where it began.
The forces that this state exerts are the image of the map.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sympy import Expr, Symbol

from symepi.algebra.graphs import blocks, reachable
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ZERO, RationalFunction, product, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.compartments import OUTSIDE, Outflows, balance
from symepi.algebra.solving.linear import Row
from symepi.analysis.endemic.demography import Demography, solved_demography
from symepi.analysis.endemic.equations import EquilibriumEquations
from symepi.analysis.endemic.force_of_infection import fixed_sums, with_sums
from symepi.analysis.r0.transmission import Transmission
from symepi.analysis.structure.flow_graph import FlowGraph
from symepi.analysis.structure.incidence_form import (
    DoesNotFit,
    Incidence,
    IncidenceForm,
    incidence_form,
    loss,
    named,
    outflows_within,
    weighted,
)
from symepi.analysis.structure.system import State, System
from symepi.model.terms import Shape, Term


@dataclass(frozen=True)
class ForceMap:
    """The state is non-negative, and the only equilibrium with these forces. At forces of 0 it is free of disease."""

    scope: Scope
    signs: Scope
    """For deciding signs. Here the times and chances are any positive numbers, so that no proof has to expand them."""
    system: System
    forces: Mapping[Symbol, Sequence[Term]]
    """The terms of each, in the classes."""
    sums: Mapping[Expr, RationalFunction]
    """The totals that have the same value at every endemic state."""
    incidences: State
    """Each, under its name, in terms of the forces."""
    resting: State
    """In terms of the forces."""
    passing: State
    """In terms of the names of the incidences."""
    _bases: dict[Expr, RationalFunction] = field(repr=False)

    def at_equilibrium(self, shape: Shape) -> RationalFunction:
        """The shape in terms of the forces."""
        return product(self._bases[base] ** power for base, power in shape)

    def value(self, x: Symbol) -> RationalFunction:
        """The class in terms of the forces."""
        return self.resting[x] if x in self.resting else self.passing[x].substitute(self.incidences)


class _Infection(NamedTuple):
    """An incidence as a way out of its host."""

    incidence: Incidence
    name: Symbol
    rate: RationalFunction
    """A constant times the name of a force."""
    returns: Row
    """For each resting class other than the host, how much one infection adds to it."""


def force_map(
    form: IncidenceForm | None, steady: EquilibriumEquations, transmission: Transmission, graph: FlowGraph
) -> ForceMap | None:
    """A model that is not in incidence form may come to be, once the totals with equations of their own are put in."""
    if form is not None:
        return _of_form(form, Demography(steady, steady, {}))
    demography = solved_demography(steady, transmission, graph)
    if demography is None:
        return None
    form = incidence_form(demography.steady.system, steady.infected, steady.system.scope)
    return None if form is None else _of_form(form, demography)


def _of_form(form: IncidenceForm, demography: Demography) -> ForceMap | None:
    """None unless every rate between the resting classes is proved positive."""
    steady = demography.steady
    scope, signs = form.scope.fork(), steady.system.scope.fork()
    sums = fixed_sums(steady, steady.system.terms, scope) | demography.sums
    forces: dict[Symbol, Sequence[Term]] = {}
    try:
        infections = [_infection(incidence, form, forces, scope, signs) for incidence in form.incidences]
        resting = _RestingClasses(form, infections, forces, demography, scope, signs).solve()
    except DoesNotFit:
        return None

    incidences = {each.name: each.rate * resting[each.incidence.host] for each in infections}
    passing = dict.fromkeys(form.passing, ZERO)
    for each in infections:
        for x, time in each.incidence.times.items():
            passing[x] += time * RationalFunction.of(each.name)

    bases = {}
    for name, terms in forces.items():
        forces[name] = [with_sums(term, sums) for term in terms]
        for term in forces[name]:
            for base, _ in term.shape:
                if base not in bases:
                    bases[base] = _base_at(base, resting, passing, infections, scope).substitute(incidences)
    return ForceMap(scope, signs, steady.system, forces, sums, incidences, resting, passing, bases)


def _infection(
    incidence: Incidence, form: IncidenceForm, forces: dict[Symbol, Sequence[Term]], scope: Scope, signs: Scope
) -> _Infection:
    """Its force is added to `forces`, unless it is a multiple of one of them."""
    host = incidence.host
    rate = _known_force(incidence.force, forces, signs)
    if rate is None:
        is_alone = all(
            _known_force(other.force, {host: incidence.force}, signs) is not None for other in form.incidences
        )
        force = scope.fresh("lambda", "foi") if is_alone else scope.fresh(f"lambda_{host}")
        forces[force] = incidence.force
        rate = RationalFunction.of(force)

    returns = {}
    for x in form.resting:
        gain = incidence.shares.get(x, ZERO) + weighted(form.linear.rows[x], incidence.times)
        if gain and x != host:
            returns[x] = _named_if_sum(_positive(gain, signs), f"r_{x}", scope)
    name = scope.fresh("J", f"J_{host}") if len(form.incidences) == 1 else scope.fresh(f"J_{host}")
    return _Infection(incidence, name, rate, returns)


def _known_force(
    terms: Sequence[Term], forces: Mapping[Symbol, Sequence[Term]], signs: Scope
) -> RationalFunction | None:
    """The sum of the terms as a positive multiple of one of the forces, if it is one."""
    own = {term.shape: term for term in terms}
    for name, others in forces.items():
        if own.keys() != {term.shape for term in others}:
            continue
        ratios = (own[term.shape].coefficient / term.coefficient for term in others)
        first = next(ratios)
        if all(ratio == first for ratio in ratios) and sign(first, signs) == 1:
            return first * RationalFunction.of(name)
    return None


class _RestingClasses:
    """Solves for them block by block, upstream first."""

    def __init__(
        self,
        form: IncidenceForm,
        infections: Sequence[_Infection],
        forces: Collection[Symbol],
        demography: Demography,
        scope: Scope,
        signs: Scope,
    ) -> None:
        self.form, self.infections, self.demography, self.scope, self.signs = form, infections, demography, scope, signs
        self.no_infection = dict.fromkeys(forces, ZERO)
        self.columns = form.linear.transposed().rows
        self.sources: dict[Symbol, Row] = {}
        """For each resting class, the rate at which each other one feeds it."""
        for x in form.resting:
            row = form.linear.rows[x]
            self.sources[x] = {y: _positive(row[y], signs) for y in row if y != x and y in form.resting}
        for each in infections:
            host = each.incidence.host
            for x, gain in each.returns.items():
                self.sources[x][host] = self.sources[x].get(host, ZERO) + each.rate * gain

    def solve(self) -> dict[Symbol, RationalFunction]:
        """Their values in terms of the forces."""
        state: dict[Symbol, RationalFunction] = {}
        for block in blocks(self.sources):
            # The first is eliminated last. It is one that is occupied without disease, since the others drain into it.
            ordered = sorted(block, key=lambda x: not self.demography.steady.start[x])
            state |= self._block(ordered, state)
        return state

    def _block(self, block: Sequence[Symbol], upstream: State) -> State:
        passing = {x: self.form.linear.rows[x].keys() for x in (*block, *self.form.passing)}
        members = reachable(passing, block) & passing.keys()  # with the passing classes that lead back to the block
        outflows = {x: self._outflows(x, block, members) for x in block}
        inflows = {}
        for x in block:
            constant = self.form.inflow.get(x, ZERO)
            inflows[x] = _positive(constant, self.signs) + weighted(self.sources[x], upstream)
        contents, exits = balance(outflows, inflows)
        if not all(rate.substitute(self.no_infection) for rate in exits):
            raise DoesNotFit
        if len(exits) == len(block):
            return contents
        if any(inflows.values()):
            raise DoesNotFit
        return self._scaled_to_total(contents, members)

    def _outflows(self, x: Symbol, block: Sequence[Symbol], members: Collection[Symbol]) -> Outflows:
        outflows = outflows_within(block, x, self.columns[x], self.scope)
        for each in self.infections:
            if each.incidence.host != x:
                continue
            chances: Outflows = {y: gain for y, gain in each.returns.items() if y in block}
            chances[OUTSIDE] = self._chance_of_no_return(each.incidence, members)
            for target, chance in chances.items():
                if chance:
                    outflows[target] = outflows.get(target, ZERO) + each.rate * chance
        return outflows

    def _chance_of_no_return(self, incidence: Incidence, members: Collection[Symbol]) -> RationalFunction:
        """1 minus the returns to the block, as the sum of what is lost on the way."""
        at_once = 1 - total(share for x, share in incidence.shares.items() if x in members)
        losses = [self.scope.cleaned(at_once)]
        for x, time in incidence.times.items():
            if x in members:
                losses.append(loss(members, self.columns[x], self.scope) * time)
        chance = total(_positive(part, self.signs) for part in losses)
        return _named_if_sum(chance, f"q_{incidence.host}", self.scope)

    def _scaled_to_total(self, contents: State, members: set[Symbol]) -> State:
        """Nobody enters or leaves the members, so their total is that of the disease-free state."""
        if not self.demography.keeps_total(members):
            raise DoesNotFit
        size = total(contents.values())
        for each in self.infections:
            if each.incidence.host in contents:
                time = _total_time(each.incidence, members, self.scope)
                size += each.rate * contents[each.incidence.host] * time
        whole = total(self.demography.steady.start[x] for x in self.demography.steady.classes.among(members))
        scale = _positive(self.scope.cleaned(whole), self.signs) / size
        return {x: content * scale for x, content in contents.items()}


def _base_at(
    base: Expr, resting: State, passing: State, infections: Sequence[_Infection], scope: Scope
) -> RationalFunction:
    """A factor of a force, in the forces and the incidences. In a total such as N, the times are added up and named."""
    if base.is_Add and all(x in resting or x in passing for x in base.args):
        parts = [resting[x] for x in base.args if x in resting]
        for each in infections:
            parts.append(_total_time(each.incidence, base.args, scope) * RationalFunction.of(each.name))
        return total(parts)
    return RationalFunction.of(base).substitute({**resting, **passing})


def _total_time(incidence: Incidence, classes: Collection[Symbol], scope: Scope) -> RationalFunction:
    time = total(time for x, time in incidence.times.items() if x in classes)
    return _named_if_sum(time, "T", scope)


def _named_if_sum(value: RationalFunction, name: str, scope: Scope) -> RationalFunction:
    return named(value, name, scope) if value.size > 1 else value


def _positive(value: RationalFunction, signs: Scope) -> RationalFunction:
    """The value, which must be positive or plainly 0."""
    if value and sign(value, signs) != 1:
        raise DoesNotFit
    return value
