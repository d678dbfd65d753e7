"""The equations that a Lyapunov function has to deal with: without totals that settle, and classes that only follow."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import sympy
from sympy import Expr, Symbol

from symepi.algebra.graphs import blocks, reachable
from symepi.algebra.printing.formulas import show
from symepi.algebra.printing.tidy import fold
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import RationalFunction, total
from symepi.algebra.stability.spectrum import prove_stable
from symepi.analysis.global_stability.own_equations import is_linear
from symepi.analysis.global_stability.setting import GlobalSetting
from symepi.analysis.structure.bounded_region import Population
from symepi.analysis.structure.inflows import Inflow, filling
from symepi.analysis.structure.system import Field
from symepi.model.lag import without_lags
from symepi.model.terms import Term, collect, split, supports


@dataclass(frozen=True)
class Chart:
    """Some classes as coordinates. One more, the `rest`, may be what they leave of a total."""

    classes: tuple[Symbol, ...]
    total: Population | None = None
    rest: Symbol | None = None

    def derivative(self, function: RationalFunction, x: Symbol) -> RationalFunction:
        """As a class of the total grows, the rest of that total shrinks by as much."""
        if self.total and x in self.total.classes:
            return function.derivative(x) - function.derivative(self.rest)
        return function.derivative(x)


@dataclass(frozen=True)
class Reduction:
    """The model at zero delay, in the variables in which a function is looked for."""

    setting: GlobalSetting
    equations: Field
    held: tuple[Population, ...] = ()
    """The totals that are taken at their constant values."""
    replaced: Mapping[Symbol, Expr] = field(default_factory=dict)
    """Each class that is written as a total, less the other classes."""
    sums: Mapping[Symbol, Population] = field(default_factory=dict)
    """The totals that are variables."""

    @cached_property
    def terms(self) -> Field:
        """The equations of the infected classes, and of all that they depend on."""
        core = reachable(self._inputs, self.setting.infected)
        return {x: terms for x, terms in self.equations.items() if x in core}

    @cached_property
    def field(self) -> dict[Symbol, RationalFunction]:
        """The right side of each class that is kept."""
        return {x: self.setting.system.rate(terms) for x, terms in self.terms.items()}

    @property
    def dropped(self) -> tuple[Symbol, ...]:
        """The classes that only follow: no infected class depends on them."""
        return tuple(x for x in self.equations if x not in self.terms)

    @cached_property
    def followers_converge(self) -> bool:
        """They do once the others do, if each block of them obeys a stable linear system with an input."""
        system, scope = self.setting.system, self.setting.scope
        for block in blocks({x: self._inputs[x] for x in self.dropped}):
            own = (t for x in block for t in self.equations[x] if not self._involved(t).isdisjoint(block))
            if not all(is_linear(term.shape) for term in own):
                return False
            proof = prove_stable(system.jacobian(self.equations, block, {}), scope)
            if proof.zeros or proof.provisos != ():
                return False
        return True

    @cached_property
    def enters_the_interior(self) -> bool:
        """Whether a solution with infection at once has all classes positive, and the rates are smooth there."""
        is_filled = all(self.fills([x]) >= self.terms.keys() for x in self.setting.infected)
        return is_filled and all(sign(right.denominator, self.setting.scope) for right in self.field.values())

    def charts(self, dimension: int) -> Iterator[Chart]:
        """The ways to describe the system by so many classes. Their region is convex."""
        classes = tuple(self.terms)
        if len(classes) == dimension:
            yield Chart(classes)
        for population in self.setting.totals:
            if len(classes) == dimension + 1 and set(population.classes) <= set(classes):
                for rest in reversed(population.classes):
                    yield Chart(tuple(x for x in classes if x != rest), population, rest)

    def fills(self, seeds: list[Symbol]) -> set[Symbol]:
        """The classes that are positive at once, if these are."""
        inflows = []
        for x, terms in self.terms.items():
            if not all(term.direction > 0 or self._vanishes(x, term) for term in terms):
                continue  # an outflow that runs while x is empty could keep it so
            for term in terms:
                if term.direction > 0:
                    inflows += [Inflow(x, term, needs) for needs in supports(term.shape, self.terms)]
        return filling(inflows)(seeds)

    @cached_property
    def _inputs(self) -> dict[Symbol, set[Symbol]]:
        return {x: {y for term in terms for y in self._involved(term)} for x, terms in self.equations.items()}

    def _vanishes(self, x: Symbol, term: Term) -> bool:
        return all(x in needs for needs in supports(term.shape, self.terms))

    def _involved(self, term: Term) -> set[Symbol]:
        return {x for base, _ in term.shape for x in base.free_symbols if x in self.equations}


def with_constant_totals(setting: GlobalSetting) -> Reduction:
    """A total that occurs in the equations is held at its value, as in standard incidence."""
    rights = _rights(setting)
    held = {p: value for p, value in setting.totals.items() if any(_holds(right, p.total) for right in rights.values())}
    if not held:
        return Reduction(setting, {x: setting.system.terms[x] for x in setting.classes})
    values = {p.total: show(value, setting.scope) for p, value in held.items()}
    return Reduction(setting, _split({x: right.xreplace(values) for x, right in rights.items()}, setting), tuple(held))


def with_settled_stages(setting: GlobalSetting) -> Reduction | None:
    """A class that settles whatever the infection does, such as an aquatic stage, is held at its value too.

    None if there is no such class.
    """
    rights = _rights(setting)
    stages = [group[0] for group in setting.converging if len(group) == 1 and group[0] not in setting.infected]
    if not stages:
        return None
    held = [Population((x,), rights.pop(x)) for x in stages]
    for population in setting.totals:
        if any(_holds(right, population.total) for right in rights.values()):
            held.append(population)
    values = {p.total: show(setting.value_of(p), setting.scope) for p in held}
    return Reduction(setting, _split({x: right.xreplace(values) for x, right in rights.items()}, setting), tuple(held))


def in_totals(setting: GlobalSetting) -> Iterator[Reduction]:
    """With a susceptible class written as its population's total, less the others."""
    for population in setting.populations:
        hosts = [x for x in population.classes if setting.free.state[x]]
        if not hosts or len(population.classes) == 1:
            continue
        host = hosts[0]
        rights = _rights(setting)
        scope = setting.scope.fork()
        value = setting.totals.get(population)
        if value is None:  # the total is a variable, with an equation of its own
            whole = scope.fresh("N", "Ntotal")
            rights[whole] = population.derivative
        else:
            whole = show(value, scope)
        del rights[host]
        rest = whole - (population.total - host)
        replacements = {population.total: whole, host: rest}
        equations = _split({x: right.xreplace(replacements) for x, right in rights.items()}, setting)
        if value is None:
            yield Reduction(setting, equations, replaced={host: rest}, sums={whole: population})
        else:
            yield Reduction(setting, equations, replaced={host: rest}, held=(population,))


def state_of(reduction: Reduction, values: Mapping[Symbol, RationalFunction]) -> dict[Symbol, RationalFunction]:
    """A state of the model, in the variables of the reduction."""
    sums = {name: total(values[x] for x in population.classes) for name, population in reduction.sums.items()}
    return {x: sums[x] if x in sums else values[x] for x in reduction.terms}


def _rights(setting: GlobalSetting) -> dict[Symbol, Expr]:
    return {x: without_lags(setting.system.model.equations[x]) for x in setting.classes}


def _holds(right: Expr, whole: Expr) -> bool:
    return whole in right.atoms(sympy.Add)


def _split(rights: Mapping[Symbol, Expr], setting: GlobalSetting) -> Field:
    scope = setting.scope
    found = {x: collect(split(right, rights, scope), scope) for x, right in rights.items()}
    return {x: [term._replace(size=fold(term.size, scope)) for term in terms] for x, terms in found.items()}
