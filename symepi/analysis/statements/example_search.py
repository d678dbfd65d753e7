"""The model at other parameter values: where counterexamples and examples are looked for, and confirmed exactly."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

from sympy import Symbol

from symepi.algebra.budget import SEARCHED_CLASSES, TooLarge
from symepi.algebra.domain import POSITIVE, Values
from symepi.algebra.point import approximate
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.rational.generators import sort_key
from symepi.algebra.scope import Scope
from symepi.algebra.undefined import Undefined
from symepi.analysis.endemic.equations import EquilibriumEquations
from symepi.analysis.endemic.points import Equilibria, certain_equilibria
from symepi.analysis.r0.critical_values import linear_threshold
from symepi.analysis.r0.reproduction_number import ReproductionNumber
from symepi.analysis.statements.r0_hypotheses import only_linear_cycle
from symepi.diagnostics import AnalysisError

if TYPE_CHECKING:
    from symepi.algebra.numeric.parameter_search import Score

T = TypeVar("T")

_CLEAR = Fraction(1, 10**9)


@dataclass(frozen=True)
class ExampleSearch:
    """Floating point proposes values, and an exact test confirms them. To find none proves nothing."""

    scope: Scope
    steady: EquilibriumEquations
    r0: ReproductionNumber
    provisos: tuple[RationalFunction, ...]
    """They are positive where the disease-free state is the one that the analysis is about."""
    parameter: Symbol | None
    known: tuple[Values, ...] = ()
    """Values that an earlier search found, which are tried first."""
    _states: dict[object, Equilibria] = field(default_factory=dict)

    @cached_property
    def symbols(self) -> list[Symbol]:
        """The parameters, and the conserved totals that have no value."""
        parameters = [p.symbol for p in self.steady.system.model.parameters]
        totals = {s for value in self.steady.start.values() for s in self.scope.leaves(value)} - set(parameters)
        return [*parameters, *sorted(totals, key=sort_key)]

    @cached_property
    def zero_delays(self) -> Values:
        """The value 0 for each delay that is a parameter, which leaves ordinary differential equations."""
        return {delay: Fraction(0) for delay in self.steady.system.model.delays if delay.is_Symbol}

    @cached_property
    def _threshold(self) -> dict[Symbol, RationalFunction]:
        """The value above which the bifurcation parameter makes R0 > 1. Much happens just above it."""
        p, cycle, scope = self.parameter, only_linear_cycle(self.r0), self.scope
        if not (p and cycle and cycle.trace) or scope.domain.interval(p) != POSITIVE:
            return {}
        value = linear_threshold(cycle, p, scope)
        return {p: value} if value and sign(scope.derivative(cycle.trace, p), scope) == 1 else {}

    def find(
        self,
        confirm: Callable[[Values], T | None],
        score: "Score | None",
        fixed: Values | None = None,
        above_threshold: bool = False,
    ) -> T | None:
        """The first answer of `confirm`: for the values of a scenario, or else for those that the score leads to."""
        return self.first_confirmed(confirm, self._offers(score, fixed or {}, above_threshold))

    def first_confirmed(self, confirm: Callable[[Values], T | None], offers: Iterable[Values]) -> T | None:
        """Values at which the model is undefined, or the exact work is past its budget, are passed over."""
        for values in offers:
            with suppress(AnalysisError, TooLarge, Undefined, OverflowError):
                found = confirm(values)
                if found is not None:
                    return found
        return None

    def where_positive(self, functions: Sequence[RationalFunction]) -> Values | None:
        """Allowed values at which R0 has a meaning, and all the functions are positive."""

        def confirm(values: Values) -> Values | None:
            numbers = self.scope.fork(values).all_values(functions)
            return values if numbers and min(numbers) > 0 and self.r0_at(values) is not None else None

        return self.find(confirm, self.all_positive(functions))

    def all_positive(self, functions: Sequence[RationalFunction]) -> "Score":
        """A score that is positive where the functions and the provisos all are."""
        return lambda batch: batch.least([*functions, *self.provisos])

    def r0_at(self, values: Values) -> Fraction | None:
        """R0 at these values; None where a proviso or an assumption fails, since it has no meaning there."""
        if not self.scope.domain.admits(values):
            return None
        scope = self.scope.fork(values)
        provisos = scope.all_values(self.provisos)
        if provisos is None or any(value <= 0 for value in provisos):
            return None
        return self.r0.exactly(scope.point)

    def is_above_threshold(self, values: Values) -> bool:
        """Whether R0 > 1, by more than its rounding could explain."""
        r0 = self.r0_at(values)
        return r0 is not None and r0 >= 1 + _CLEAR

    def is_below_threshold(self, values: Values) -> bool:
        """Likewise, whether 0 < R0 < 1. R0 = 0 counts if it is so for all values, as with the incidence b S I^2."""
        r0 = self.r0_at(values)
        return r0 is not None and (r0 > 0 or not self.r0.cycles) and r0 <= 1 - _CLEAR

    def allows(self, values: Values) -> bool:
        """Whether they lie in the ranges, apart from the zeros that the model was derived with."""
        return self.scope.domain.contains({p: x for p, x in values.items() if p not in self.steady.system.zeros})

    def certain_states(self, values: Values, hints: Sequence[Values] = ()) -> Equilibria:
        """The endemic states that are proved to exist. They are searched for once, also from the hints, and kept."""
        key = frozenset(values.items())
        if key not in self._states:
            self._states[key] = Equilibria((), False, 0)
            self._states[key] = certain_equilibria(self.steady, self.scope.fork(values), hints)
        return self._states[key]

    def named(self, values: Values) -> dict[str, Fraction]:
        """The values by name, as a reader gets them."""
        return {p.name: values[p] for p in self.symbols}

    def given_values(self, fixed: Values | None = None) -> Iterator[Values]:
        """Those of each scenario that gives all parameters an allowed value."""
        model, fixed = self.steady.system.model, self.with_zeros(fixed or {})
        free = [p for p in self.symbols if p not in fixed]
        domain = self.scope.domain
        for name in dict.fromkeys([model.scenario, *model.scenarios]):
            given = replace(model, scenario=name).values
            values = {p: approximate(given[p]) for p in free if p in given}
            if len(values) == len(free) and domain.contains(values) and domain.admits({**values, **fixed}):
                yield {**values, **fixed}

    def with_zeros(self, fixed: Values) -> Values:
        """These values, and the zeros that the model was derived with."""
        return {**dict.fromkeys(self.steady.system.zeros, Fraction(0)), **fixed}

    def _offers(self, score: "Score | None", fixed: Values, above_threshold: bool) -> Iterator[Values]:
        yield from self.known
        yield from self.given_values(fixed)
        if score and len(self.steady.classes) <= SEARCHED_CLASSES:
            from symepi.algebra.numeric.parameter_search import candidates

            fixed = self.with_zeros(fixed)
            free = [p for p in self.symbols if p not in fixed]
            floors = {p: value for p, value in self._threshold.items() if p in free} if above_threshold else {}
            yield from candidates(score, free, self.scope, fixed, floors)
