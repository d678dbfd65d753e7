"""The disease-free state: the uninfected equations, solved block by block in dependency order."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import chain

from sympy import Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.graphs import blocks
from symepi.algebra.ordered import OrderedSet
from symepi.algebra.printing.formulas import show
from symepi.algebra.printing.tidy import name_factors, name_if_long, tidy
from symepi.algebra.proofs.signs import is_non_negative, sign
from symepi.algebra.rational.function import ZERO, RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import CONSTANT, Row, eliminate
from symepi.algebra.solving.polynomial_systems import NoClosedForm, solve
from symepi.algebra.stability.spectrum import prove_stable, rightmost_side
from symepi.algebra.undefined import Undefined
from symepi.analysis import stems
from symepi.analysis.disease_free.conserved_totals import Totals, natural_classes, occupied_at_start
from symepi.analysis.disease_free.growing_population import diluted, growth_rate
from symepi.analysis.disease_free.invaders import with_invaders
from symepi.analysis.disease_free.numerical_block import numerical_equilibria
from symepi.analysis.outbreak.closed import is_closed
from symepi.analysis.r0.transmission import Transmission
from symepi.analysis.structure.conservation import conserved
from symepi.analysis.structure.flow_graph import flow_graph
from symepi.analysis.structure.system import Field, State, System
from symepi.diagnostics import AnalysisError, listing
from symepi.model.terms import linear_shape

_NAMED_TERMS = 4
_OVERRIDE = "give the state at which you want R0 in [disease_free]"


@dataclass(frozen=True)
class DiseaseFreeState:
    """The state at which R0 is taken, and how it was chosen."""

    scope: Scope
    state: State
    """The value of each class, other than a counter that never stops growing."""
    point: State
    """The same, with a name such as S_dfe for each value that is more than a symbol."""
    resting: Field
    """The equations of the uninfected classes when nobody is infected."""
    solved: tuple[tuple[Symbol, ...], ...]
    """The blocks of classes that were solved for, in order."""
    emptied: tuple[Symbol, ...]
    """The uninfected classes that people reach only through infection."""
    totals: Mapping[Symbol, Row]
    """The conserved totals that pick the state from a continuum, each with its weights."""
    alternatives: tuple[State, ...]
    """Other solutions of a block, which were passed over."""
    is_equilibrium: bool
    warnings: tuple[str, ...]
    numerical: Mapping[Symbol, frozenset[Symbol]] = field(default_factory=dict)
    """The symbols that stand for a value without a closed form, each with the parameters that it depends on."""
    growth: RationalFunction | None = None
    """The rate at which the whole population grows or shrinks. The state then has its shares, and is not at rest."""
    without_hosts: AnalysisError | None = None
    """The explanation to give in place of R0 = 0, if a population of hosts has died out."""

    def require_formulas(self) -> None:
        """For a step that moves the parameters, which a state that is known only in numbers does not follow."""
        if self.numerical:
            raise AnalysisError.because(
                f"the disease-free state is known only in numbers, since {listing(self.numerical)} has no closed form",
                "`symepi sweep` solves for it anew at other values",
            )

    def hidden_parameters(self, symbols: Collection[Symbol]) -> frozenset[Symbol]:
        """The parameters on which a formula in these symbols depends through a numerical value."""
        return frozenset().union(*(behind for name, behind in self.numerical.items() if name in symbols))

    @cached_property
    def dimension(self) -> int:
        """That of the continuum of disease-free states."""
        return len(conserved(self.resting, self.scope))

    @cached_property
    def names(self) -> dict[Symbol, Symbol]:
        """The symbol that abbreviates the disease-free value of each class that has one."""
        return {x: name.generators[0] for x, name in self.point.items() if name is not self.state[x]}

    @cached_property
    def is_non_negative(self) -> bool:
        """Proved, for all parameter values."""
        return all(is_non_negative(value, self.scope) for value in self.state.values())

    def explicit(self, function: RationalFunction, scope: Scope) -> RationalFunction:
        """The function with the values of the state in place of their names, other than values that hold a root."""
        rational = [name for x, name in self.names.items() if not any(g.is_Pow for g in self.state[x].generators)]
        return tidy(scope.unfold(function, rational), scope)


def disease_free_state(system: System, transmission: Transmission) -> DiseaseFreeState:
    """Of several solutions, take the one that is stable without disease and has the most classes occupied.

    If nobody is born, and the susceptibles all leave for a protected class, take the state at the start instead.
    """
    try:
        try:
            return _Solver(system, transmission).solve()
        except _AllProtected:
            return _Solver(system, transmission, is_at_start=True).solve()
    except Undefined:
        raise AnalysisError.because("a rate is 0/0 or infinite when nobody is infected", _OVERRIDE) from None


class _AllProtected(Exception):
    """Without disease the hosts of a closed outbreak all move on, to classes that cannot be infected."""


class _Solver:
    """Solves the equations without infection block by block, each after those that it depends on."""

    def __init__(self, system: System, transmission: Transmission, is_at_start: bool = False) -> None:
        self.system, self.transmission, self.scope = system, transmission, system.scope.fork()
        self.is_at_start = is_at_start
        natural = with_invaders(system, natural_classes(system, transmission), transmission.infected)
        if is_at_start:
            natural = occupied_at_start(system, transmission, natural)
        self.natural = OrderedSet(x for x in system.classes if x in natural)
        self.state = {x: ZERO for x in system.classes if x not in natural}
        empty = OrderedSet(self.state)
        self.terms: Field = {x: system.without(system.terms[x], empty) for x in self.natural}
        if is_at_start:  # no time passes, so each class keeps its people
            self.terms = dict.fromkeys(self.natural, ())
        self.growth = None if system.model.disease_free else growth_rate(system, self.terms, self.scope)
        if self.growth is not None:
            self.terms = diluted(self.terms, self.growth, system.counters, self.scope)
        self.numerical: dict[Symbol, frozenset[Symbol]] = {}
        self.totals = Totals(system, self.scope, transmission.hosts, self.natural, is_at_start)
        self.alternatives: list[State] = []
        self.warnings: list[str] = []
        given = {x: system.model.resolve(value) for x, value in system.model.disease_free.items()}
        if infected := [x for x in transmission.infected if given.get(x, 0) != 0]:
            raise AnalysisError.because(f"[disease_free] has people in {listing(infected)}", "infected classes are 0")
        self.state |= {x: RationalFunction.of(value, self.scope.ring) for x, value in given.items()}
        unknown = [x for x in self.natural if x not in given]
        self.order = blocks({x: {y for t in self.terms[x] for y in system.involved(t.shape)} for x in unknown})

    def solve(self) -> DiseaseFreeState:
        system, infected = self.system, self.transmission.infected
        for block in self.order:
            for x, value in self._block(block).items():
                short = tidy(value, self.scope)
                self.state[x] = name_factors(short, self.scope, stems.DISEASE_FREE_PARTS, _NAMED_TERMS)
        scope = self.scope  # a block that is solved in numbers gives it further values
        state = {x: self.state[x] for x in system.classes if x in self.state}
        self._check_sizes(state)

        resting = {x: system.without(system.terms[x], infected) for x in state if x not in infected}
        solved = tuple(block for block in self.order if block[0] in state)
        # A class that was emptied, or whose value was given, need not be at rest.
        settled = set() if self.is_at_start else set(chain.from_iterable(solved))
        moving = [x for x in resting if x not in settled and not scope.is_zero(system.rate(resting[x], state))]
        if self.is_at_start:
            self.warnings.append(
                f"Nobody is born, and even without disease {listing(self.transmission.hosts)} is emptied. So R0 is "
                "taken at the initial state, which is no equilibrium, and describes the first generation of cases only."
            )
        elif moving:
            self.warnings.append(
                f"The disease-free state is no equilibrium: the equation of {listing(moving)} is not zero there. "
                "R0 describes the first generation of cases only."
            )
        notes = self.totals.notes if self.growth is None else [self._growth_note(self.growth)]
        return DiseaseFreeState(
            scope=scope,
            state=state,
            point={x: self._named(x, value) for x, value in state.items()},
            resting=resting,
            solved=solved,
            emptied=tuple(x for x in resting if x not in self.natural),
            totals=self.totals.symbols,
            alternatives=tuple(self.alternatives),
            is_equilibrium=not moving and self.growth is None,
            warnings=(*notes, *self.warnings),
            numerical=self.numerical,
            growth=self.growth,
            without_hosts=self._without_hosts(state),
        )

    def _growth_note(self, growth: RationalFunction) -> str:
        rate = self.system.model.text(show(growth, self.scope))
        note = (
            f"Without disease the population changes at the rate `{rate}`, so the disease-free state is no "
            "equilibrium and gives only the shares of the classes. R0 holds for any size of the population, and says "
            "whether the number of infected grows."
        )
        if self.scope.value(growth) == 0 and (options := self._balancing([growth])):
            note += f" Births balance deaths at these values only; say so with {options}."
        return note

    def _named(self, x: Symbol, value: RationalFunction) -> RationalFunction:
        """A name such as S_dfe, unless the value is a number or a symbol."""
        if _is_plain(value):
            return value
        return self.scope.define(self.scope.fresh(f"{x}_dfe"), value)

    def _block(self, block: tuple[Symbol, ...]) -> State:
        """The values of one block. Where its equations leave a continuum, the conserved totals pick a point."""
        equations = [self.system.rate(self.terms[x], self.state) for x in block]
        if block[0] in self.system.counters and not self.scope.is_zero(equations[0]):
            self.warnings.append(f"`{block[0]}` only counts, and never stops growing; the equilibria leave it out.")
            return {}
        if not all(_is_linear(equation, block) for equation in equations):
            try:
                return self._choose(block, solve(equations + self._laws(block), block, self.scope))
            except (NoClosedForm, TooLarge):
                return self._in_numbers(block, equations)
        solution = self._linear(block, equations) or self._linear(block, equations + self._laws(block))
        if solution is None:
            raise self._missing(block)
        return solution

    def _in_numbers(self, block: tuple[Symbol, ...], equations: Sequence[RationalFunction]) -> State:
        """The block at the given values. Each class that is not empty gets a symbol, which has that number."""
        scope, laws = self.scope, self._laws(block)
        inputs = frozenset().union(*map(scope.leaves, [*equations, *laws])) - set(block)
        missing = sorted(inputs - scope.values.keys(), key=str)
        if missing:
            raise AnalysisError.because(
                f"no closed form was found for {listing(block)} without disease",
                f"give a value to {listing(missing)} for a numerical state, or {_OVERRIDE}",
            )
        terms = {x: self.terms[x] for x in block}
        known = {x: value for x, value in self.state.items() if scope.has_values(value)}
        solutions = numerical_equilibria(self.system, terms, known, laws, scope)
        if not solutions:
            message = f"no disease-free value was found for {listing(block)}, in closed form or by a numerical search"
            raise AnalysisError.because(message, _OVERRIDE)

        parameters = inputs.difference(self.numerical).union(*(self.numerical.get(name, ()) for name in inputs))
        state = {}
        for x, value in self._choose(block, solutions).items():
            state[x] = value
            if value:
                name, number = scope.fresh(f"{x}_dfe"), value.evaluate({})
                scope = self.scope = self.totals.scope = scope.fork({**scope.values, name: number})
                state[x] = scope.variable(name)
                self.numerical[name] = parameters
                self.warnings.append(
                    f"Without disease `{x}` has no closed form. Its value `{name} = {float(number):.10g}` is "
                    "numerical, and so is every number that follows from it."
                )
        return state

    def _linear(self, block: tuple[Symbol, ...], equations: Sequence[RationalFunction]) -> State | None:
        """The solution of linear equations, if there is exactly one."""
        nobody = dict.fromkeys(block, ZERO)
        rows = []
        for equation in equations:
            row = {x: equation.partial(x) for x in block} | {CONSTANT: equation.substitute(nobody)}
            rows.append({column: entry for column, entry in row.items() if entry})
        shorten = partial(name_if_long, scope=self.scope, stems=stems.DISEASE_FREE_PARTS)
        found = eliminate(rows, block, self.scope, shorten)
        if found.leftover or len(found.solved) < len(block):
            return None
        return {x: found.solved[x].get(CONSTANT, ZERO) for x in block}

    @cached_property
    def _conserved(self) -> dict[Symbol, Row]:
        """The conservation laws without disease, each under the class of it that is solved last."""
        given = [x for x in self.natural if x in self.system.model.disease_free]
        order = [*given, *(x for block in self.order for x in block)]
        return conserved({x: self.terms[x] for x in order}, self.scope)

    def _laws(self, block: tuple[Symbol, ...]) -> list[RationalFunction]:
        """For each conserved total that this block completes, the equation that it has its value."""
        equations = []
        for last in block:
            if last in self._conserved:
                weights = self._conserved[last]
                held = total(w * RationalFunction.of(x, self.scope.ring) for x, w in weights.items())
                equations.append(held.substitute(self.state) - self.totals.of(weights))
        return equations

    def _choose(self, block: tuple[Symbol, ...], solutions: Sequence[State]) -> State:
        """The solution of highest rank. The others are kept as alternatives, and named in a warning."""
        possible = []
        for solution in solutions:
            if not any(sign(value, self.scope) == -1 for value in solution.values()):
                possible.append(solution)
        ranked = []
        for n, solution in enumerate(possible):
            rank = self._rank(block, solution)
            if rank is not None:
                ranked.append((rank, n))
        if not ranked:
            raise self._missing(block)

        _, chosen = max(ranked)
        others = []
        for n, solution in enumerate(possible):
            if n != chosen:
                others.append({x: solution[x] for x in block})
        self.alternatives += others
        if others:
            passed = "; ".join(self._written(other) for other in others)
            stable_count = sum(is_stable for (is_stable, _, _), _ in ranked)
            reason = "the one that is stable without disease" if stable_count == 1 else "the largest"
            self.warnings.append(f"There are several disease-free states. R0 belongs to {reason}, not to {passed}.")
        if not any(is_stable for (is_stable, _, _), _ in ranked) and others:
            self.warnings.append(f"No state of {listing(block)} is stable without disease, so R0 is no threshold.")
        return possible[chosen]

    def _written(self, state: State) -> str:
        return ", ".join(f"`{x} = {self._text(value)}`" for x, value in state.items())

    def _text(self, value: RationalFunction) -> str:
        formula = show(value, self.scope)
        return f"{float(formula):.10g}" if formula.is_Rational else self.system.model.text(formula)

    def _rank(self, block: tuple[Symbol, ...], solution: State) -> tuple[bool, int, float] | None:
        """Whether it is stable, as far as is known; how many classes it occupies; its size. None if it is negative."""
        scope = self.scope
        if any(_is_impossible(value, scope) for value in solution.values()):
            return None
        jacobian = self.system.jacobian(self.terms, block, {**self.state, **solution})
        neutral = sum(x in self._conserved for x in block)
        if (side := rightmost_side(jacobian, scope.value, neutral)) is not None:
            stable = side < 0
        else:
            provisos = (p for part in jacobian.blocks() for p in prove_stable(part, scope).provisos or ())
            stable = not any(sign(proviso, scope) in (0, -1) for proviso in provisos)
        size = total(solution.values())
        return stable, sum(map(bool, solution.values())), float(scope.value(size) or scope.sample(size, 0) or 0)

    def _check_sizes(self, state: State) -> None:
        """Refuse a state that is negative or has nobody to infect, and warn of an empty host class."""
        scope = self.scope
        hosts = [x for x in self.transmission.hosts if x in self.natural]
        inferred = [x for x in hosts if x not in self.system.model.disease_free]
        if inferred and not any(state[x] for x in hosts) and not self.system.zeros:
            if self._are_protected(hosts, state):
                raise _AllProtected
            raise self._nobody_to_infect(hosts)
        if impossible := [x for x, value in state.items() if _is_impossible(value, scope)]:
            raise self._missing(impossible)
        # A class that only infection fills is empty as a matter of course, unless a total could have put people there.
        expected = (x for x in inferred if self.totals.symbols or any(t.direction > 0 for t in self.terms[x]))
        if empty := [x for x in expected if scope.value(state[x]) == 0]:
            self.warnings.append(
                f"{listing(empty)} is empty at the disease-free state. If R0 is meant for another, {_OVERRIDE}."
            )

    def _are_protected(self, hosts: Collection[Symbol], state: State) -> bool:
        """Whether the outbreak is closed, and the people who have left these classes are still in the population."""
        graph = flow_graph(self.system)
        if self.is_at_start or self.system.model.disease_free or not is_closed(graph, self.transmission):
            return False
        populations = [population for population in graph.populations if not set(population).isdisjoint(hosts)]
        return all(any(state.get(x) for x in population) for population in populations)

    def _without_hosts(self, state: State) -> AnalysisError | None:
        """For the hosts whose whole population is empty. Hosts that are all vaccinated, say, have not died out."""
        empty = {x for x, value in state.items() if self.scope.value(value) == 0}
        hosts = [x for x in self.transmission.hosts if x in self.natural and x in empty]
        hosts = [x for x in hosts if x not in self.system.model.disease_free]
        if not hosts:
            return None
        vanished = []
        for population in flow_graph(self.system).populations:
            if all(x in empty for x in population if x in state):
                vanished += [x for x in hosts if x in population]
        return self._nobody_to_infect(vanished) if vanished else None

    def _nobody_to_infect(self, hosts: Sequence[Symbol]) -> AnalysisError:
        """The hint names the births and deaths that would have to balance, if there are such."""
        scope = self.scope
        terms = list(chain.from_iterable(self.terms[x] for x in self.natural if x not in self.system.counters))
        rates = []
        for host in hosts:
            if _is_linear(self.system.rate(self.terms[host]), self.natural):
                rates.append(scope.expand(total(t.coefficient for t in terms if t.shape == linear_shape(host))))
        options = self._balancing(rates)
        if not options:
            hint = f"add births that keep up with the deaths (one parameter for both, if they balance), or {_OVERRIDE}"
        elif all(scope.value(rate) == 0 for rate in rates):
            hint = f"births balance deaths at these values only; say so with {options}"
        else:
            hint = f"its births and deaths do not balance; if they should, say so with {options}, or else {_OVERRIDE}"
        return AnalysisError.because(
            f"the model has no disease-free state with anybody to infect: "
            f"without disease, {listing(hosts)} dies out or grows for ever",
            hint,
        )

    def _balancing(self, growth_rates: Sequence[RationalFunction]) -> str:
        """The options that make these rates 0, each by defining a birth rate."""
        options = {}
        for growth in filter(None, growth_rates):
            gains = [p for p in growth.positive_part.generators if p.is_Symbol]
            linear = [p for p in gains if len(growth.numerator.coefficients(p)) == 2]
            if linear:
                birth = min(linear, key=lambda p: self.scope.values.get(p, 0))
                slope, rest = growth.numerator.coefficients(birth)
                if rest:
                    options[birth] = f'--define "{birth}={self._text(-rest / slope)}"'
        return " ".join(options.values())

    @staticmethod
    def _missing(block: Sequence[Symbol]) -> AnalysisError:
        return AnalysisError.because(
            f"the model has no disease-free state: {listing(block)} settles at no finite, non-negative value",
            f"check that deaths can balance births, or {_OVERRIDE}",
        )


def _is_impossible(value: RationalFunction, scope: Scope) -> bool:
    """Whether it is always negative, or negative or undefined at the given values."""
    number = scope.value(value)
    if sign(value, scope) == -1:
        return True
    if number is None:
        return scope.has_values(value)
    return number < 0


def _is_plain(value: RationalFunction) -> bool:
    return not value.generators or isinstance(value.generator, Symbol)


def _is_linear(equation: RationalFunction, unknowns: Sequence[Symbol]) -> bool:
    return all(equation.derivative(x).symbols.isdisjoint(unknowns) for x in unknowns if x in equation.symbols)
