"""The model at the values that a claim names, and the other values at which a formula can be tried."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import chain

from sympy import Expr, Symbol

from symepi.algebra.budget import CLAIM_DRAWS, ENDEMIC_CLAIM_DRAWS, PUSHES_ABOVE_THRESHOLD, TooLarge
from symepi.algebra.domain import Values
from symepi.algebra.point import approximate, rounded
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.undefined import Undefined
from symepi.analysis.derivation import Derivation
from symepi.analysis.endemic.equations import EquilibriumEquations, Face
from symepi.analysis.endemic.points import Equilibria, equilibria
from symepi.analysis.endemic.states import EndemicStates
from symepi.analysis.results import Results
from symepi.diagnostics import AnalysisError
from symepi.model.claims import Setting
from symepi.model.model import Model


class Cases:
    """Settings that come to the same values share one analysis."""

    def __init__(self, results: Results) -> None:
        self.model = results.model
        self._analyses = [results]
        self._cases: dict[Setting, Case] = {}

    def __call__(self, setting: Setting) -> "Case":
        if setting not in self._cases:
            changes = replace(self.model.changes, values={**self.model.changes.values, **dict(setting.values)})
            model = replace(self.model, scenario=setting.scenario or self.model.scenario, changes=changes)
            if setting.new_infections:
                model = replace(model, new_infections=dict(setting.new_infections))
            self._cases[setting] = Case(self._analysis(model), setting, self._analyses)
        return self._cases[setting]

    @property
    def analyses(self) -> Sequence[Results]:
        """That of the model's own values, and then one for each other set of values that a claim has named."""
        return self._analyses

    def _analysis(self, model: Model) -> Results:
        for results in self._analyses:
            known = results.model
            has_same_split = known.new_infections == model.new_infections
            if known.values == model.values and known.initial == model.initial and has_same_split:
                return results
        results = Results(model)
        self._analyses.append(results)
        return results


class Case:
    """The model in one setting, with its analysis."""

    def __init__(self, results: Results, setting: Setting, others: Sequence[Results]) -> None:
        self.results = results
        self.setting = setting
        self.model = results.model
        self.steps = results.derivation
        self._others = others
        self._states: dict[frozenset[tuple[Symbol, Fraction]], Equilibria] = {}

    @cached_property
    def fixed(self) -> dict[Symbol, Expr]:
        """The parameters that a formula need not be right for other values of."""
        return {p: self.model.values[p] for p in self.steps.system.zeros} | dict(self.setting.values)

    @property
    def values(self) -> Values:
        return self.steps.system.scope.values

    @property
    def numbers(self) -> Values:
        """The values, and the disease-free classes that are known only in numbers. Those hold at no other values."""
        with suppress(AnalysisError):
            return self.steps.free.scope.values
        return self.values

    @cached_property
    def steady(self) -> EquilibriumEquations:
        steps = self.steps
        return EquilibriumEquations.of(steps.system, steps.transmission, steps.free, steps.free.scope.fork())

    @cached_property
    def endemic(self) -> EndemicStates:
        """For its formulas alone. They are derived once for all values that have the same disease-free state."""

        def outline(steps: Derivation) -> tuple[object, ...]:
            return steps.system.zeros, steps.free.scope.domain, steps.free.state, steps.free.scope.definitions

        for other in self._others:
            if other.model.new_infections != self.model.new_infections:
                continue
            if not other.failure("r0") and outline(other.derivation) == outline(self.steps):
                return other.derivation.endemic
        return self.steps.endemic

    @property
    def faces(self) -> tuple[Face, ...]:
        return self.endemic.faces

    @cached_property
    def constant_totals(self) -> tuple[Symbol, ...]:
        """The definitions that name a conserved total."""
        named = self.model.resolved_definitions.items()
        return () if self.model.delays else tuple(x for x, value in named if value in self.steps.region.conserved)

    def states(self, values: Values) -> Equilibria:
        """The endemic ones. Raises AnalysisError where they cannot be listed."""
        key = frozenset(values.items())
        if key not in self._states:
            scope = self.steady.system.scope.fork(values)
            if not self.steady.has_values(scope):
                raise AnalysisError.because("some parameters have no value", "give them in [parameters]")
            self._states[key] = equilibria(self.steady, scope)
        return self._states[key]

    def has_all_states(self, values: Values) -> bool:
        """Whether no endemic state can be missing: the list is exact, or has the one that is proved to be unique."""
        found = self.states(values)
        if found.is_complete:
            return True
        is_above = len(found.states) == 1 and (self.r0_at(values) or 0) > 1
        return is_above and self.steps.verdicts.proof("unique_above_threshold") is not None

    def r0_at(self, values: Values) -> Fraction | None:
        """None where the disease-free state is not the one that the analysis is about."""
        scope = self.steps.r0.scope.fork(values)
        if not scope.domain.admits(values):
            return None
        provisos = scope.all_values(self.provisos)
        return self.steps.r0.exactly(scope.point) if provisos is not None and min(provisos, default=1) > 0 else None

    @cached_property
    def provisos(self) -> tuple[RationalFunction, ...]:
        with suppress(AnalysisError):
            return self.steps.threshold.provisos or ()
        return ()

    def allows(self, values: Values) -> bool:
        """Whether they satisfy the premises. Those that the claim fixes may be at the end of their range."""
        domain = self.steps.system.scope.domain
        return domain.contains({p: x for p, x in values.items() if p not in self.fixed}) and domain.admits(values)

    def points(self, draws: int = CLAIM_DRAWS) -> Iterator[Values]:
        """Allowed values for every parameter: the given ones, and then seeded ones with two digits."""
        samples = (self._sample(draw) for draw in range(draws))
        return filter(self.allows, chain([{**self._sample(0), **self.values}], samples))

    def endemic_points(self) -> Iterator[tuple[Values, Equilibria]]:
        """Values that have an endemic state."""
        for values in map(self._above_threshold, self.points(ENDEMIC_CLAIM_DRAWS)):
            if not values:
                continue
            with suppress(AnalysisError, TooLarge, Undefined, OverflowError):
                found = self.states(values)
                if found.states:
                    yield values, found

    @cached_property
    def _symbols(self) -> list[Symbol]:
        symbols = [p.symbol for p in self.model.parameters]
        with suppress(AnalysisError):
            symbols += (total for total in self.steps.free.totals if total not in self.steps.free.scope.definitions)
        return symbols

    def _sample(self, draw: int) -> Values:
        domain = self.steps.system.scope.domain
        fixed = {p: approximate(value) for p, value in self.fixed.items()}
        return {p: rounded(domain.sample(p, draw), 2) for p in self._symbols} | fixed

    def _above_threshold(self, values: Values) -> Values | None:
        """Raise the bifurcation parameter until R0 > 1, each time aiming at 2. None if that leaves the domain."""
        for _ in range(PUSHES_ABOVE_THRESHOLD):
            r0 = self.r0_at(values) if self.allows(values) else None
            if r0 is None:
                return None
            if r0 > 1:
                return values
            p = self.steps.parameter
            if p is None or p in self.fixed:
                return values
            values = {**values, p: rounded(values[p] * 2 / max(r0, Fraction(1, 1000)), 2)}
        return None
