"""The states around an equilibrium, as a Lyapunov function sees them.

Such a function speaks of two states at once. On a sheet a class stands for its value at the equilibrium, so each class
gets a second symbol, its *variable*, for the state that moves.
"""

import math
import random
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from sympy import Add, Expr, Symbol

from symepi.algebra.budget import LYAPUNOV_STATES, PUSHES_BELOW_THRESHOLD
from symepi.algebra.domain import Values
from symepi.algebra.point import Point, rounded
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.global_stability.setting import GlobalSetting
from symepi.analysis.structure.bounded_region import Population
from symepi.check.cases import Case
from symepi.check.comparison import search
from symepi.check.findings import Witness
from symepi.check.sheet import Sheet, without_shorthand

_SPREADS = (0.5, 0.1, 1.5, 0.01)
_DECADES = 4
_MARGIN = Fraction(11, 10)
_JUST_BELOW = Fraction(95, 100)
_ROUNDING = Fraction(1, 10**20)


@dataclass(frozen=True)
class Sample:
    """Values of the parameters, their equilibrium, and a state in the feasible region."""

    values: Values
    equilibrium: Mapping[Symbol, Fraction]
    state: Mapping[Symbol, Fraction]
    point: Point
    is_numerical: bool


class Neighbourhood:
    """Of the equilibrium that the sheet is at: with R0 < 1 for the disease-free one, and R0 > 1 for the endemic one."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.model = sheet.model
        steps = sheet.case.steps
        self._setting = GlobalSetting(steps.system, steps.graph, steps.free, steps.r0, sheet.case.provisos)
        self.variables = {x: Symbol(f"{x}__moving") for x in self._setting.classes}

    def of_printed(self, formula: Expr) -> Expr:
        """A formula of a claim, in the variables and the equilibrium. Shorthand for constants stays as it is."""
        moving = {}
        for name in self.sheet.shorthand:
            if self._written_out(name).has(*self.model.classes):
                moving[name] = self._written_out(name)
        formula = self.model.resolve(formula.xreplace(moving))
        meanings: dict[Symbol, Expr] = dict(self.variables)
        for symbol in formula.free_symbols:
            mark, _, member = symbol.name.partition(".")
            if mark in ("endemic", "star"):
                meanings[symbol] = self._written_out(Symbol(member))
        return formula.xreplace(meanings)

    def for_reader(self, formula: Expr) -> Expr:
        """In the syntax of claims."""
        return formula.xreplace(self._public_names)

    def in_public_names(self, words: str) -> str:
        """The same for the formulas that stand in backticks."""
        names = {symbol.name: public.name for symbol, public in self._public_names.items()}

        def renamed(formula: re.Match[str]) -> str:
            return re.sub(r"[\w.]+", lambda name: names.get(name[0], name[0]), formula[0])

        return re.sub(r"`[^`]*`", renamed, words)

    def derivative(self, function: Expr, with_totals: bool = False) -> Expr:
        """Along solutions. `with_totals` puts in the value of each total that the equations name."""
        terms = []
        for x, variable in self.variables.items():
            terms.append(function.diff(variable) * self.rate(x, with_totals))
        return Add(*terms)

    def rate(self, x: Symbol, with_totals: bool = False) -> Expr:
        """The right side of a class, in the variables."""
        right = self.model.equations[x]
        if with_totals:
            right = right.xreplace({population.total: _disease_free(population) for population in self.totals})
        return right.xreplace(self.variables)

    @property
    def totals(self) -> list[Population]:
        """The populations whose totals are constant, or tend to a constant. Papers work where they have that value."""
        return list(self._setting.totals)

    def on_totals(self, formula: Expr, absent: Mapping[Population, Symbol]) -> Expr:
        """Where the totals have their values, without the `absent` class of each."""
        rest = {}
        for population, x in absent.items():
            others = (population.total - x).xreplace(self.variables)
            rest[self.variables[x]] = population.total - others
        return formula.xreplace(rest)

    @cached_property
    def margins(self) -> list[RationalFunction]:
        """The feasible region is where none of these is negative."""
        sheet, system = self.sheet, self._setting.system
        margins = [sheet.function(margin.xreplace(self.variables)) for margin in system.region.inequalities]
        for population in self._setting.populations:
            bound = self._bound(population)
            if bound is not None:
                margins.append(bound - sheet.function(population.total.xreplace(self.variables)))
        return margins

    def samples(self) -> Iterator[Sample]:
        """Seeded ones. They keep to the smallest region that a paper may mean, so that a counterexample is fair."""
        generator = random.Random(0)
        for values, centre, is_numerical in self.equilibria():
            equilibrium = {x: centre(self.sheet.function(x)) or Fraction(0) for x in self.variables}
            free = {x: centre(self.sheet.function(Symbol(f"dfe.{x}"))) or Fraction(0) for x in self.variables}
            for draw in range(LYAPUNOV_STATES):
                state = self._drawn(equilibrium, _SPREADS[draw % len(_SPREADS)], generator)
                moved = {self.variables[x]: value for x, value in state.items()}
                point = self.sheet.point({**values, **equilibrium, **moved}, draw)
                is_inside = all((point(margin) or 0) >= -_ROUNDING for margin in self.margins)
                if is_inside and self._is_modest(state, equilibrium, free):
                    yield Sample(values, equilibrium, state, point, is_numerical)

    def equilibria(self) -> Iterator[tuple[Values, Point, bool]]:
        """Values on its side of the threshold, the point of their one equilibrium, and whether that is numerical."""
        sheet, case = self.sheet, self.sheet.case
        if sheet.at == "dfe":
            for values in _below_threshold(case):
                yield values, sheet.point(values, 0), False
            return
        for trial in search(sheet, [sheet.function(x) for x in self.variables], None):
            if len(trial.points) == 1 and case.has_all_states(trial.values):
                yield trial.values, trial.points[0], trial.is_numerical

    def witness(self, sample: Sample, printed: Fraction | None = None, correct: Fraction | None = None) -> Witness:
        """The sample for the reader, with the values of the two sides if there are two."""
        values = {x.name: value for x, value in {**sample.values, **sample.state}.items()}
        state = None
        if self.sheet.at == "endemic":
            state = {x.name: float(value) for x, value in sample.equilibrium.items()}
        if printed is None or correct is None:
            return Witness(values, state=state)
        return Witness(values, float(printed), float(correct), state)

    @cached_property
    def _public_names(self) -> dict[Symbol, Symbol]:
        names = {variable: x for x, variable in self.variables.items()}
        return names | {x: Symbol(f"{self.sheet.at}.{x}") for x in self.variables}

    def _written_out(self, formula: Expr) -> Expr:
        return self.model.resolve(without_shorthand(formula, self.sheet.shorthand))

    def _bound(self, population: Population) -> RationalFunction | None:
        """One that its total never passes from below."""
        if population in self.totals:
            return self.sheet.function(_disease_free(population))
        if population.inflow is None or population.decay is None:
            return None
        return self.sheet.adopt(population.inflow / population.decay, self._setting.system.scope)

    def _drawn(self, equilibrium: Values, spread: float, generator: random.Random) -> dict[Symbol, Fraction]:
        """A state with short decimals, in which the largest class of each constant total makes up the rest."""
        largest = float(max(equilibrium.values())) or 1.0
        state = {}
        for x, value in equilibrium.items():
            step = generator.gauss(0, spread)
            if not value:
                state[x] = rounded(largest * spread * 10 ** -generator.uniform(0, _DECADES), 2)
            elif self.sheet.at == "dfe":
                state[x] = rounded(float(value) * math.exp(-abs(step)), 4)
            else:
                state[x] = rounded(float(value) * math.exp(step), 4)
        for population in self.totals:
            filler = max(population.classes, key=equilibrium.__getitem__)
            state[filler] += sum(equilibrium[x] - state[x] for x in population.classes)
        return state

    def _is_modest(self, state: Values, equilibrium: Values, free: Values) -> bool:
        """Whether it also keeps below the disease-free state, as papers assume, where the equilibrium does."""
        for x, value in state.items():
            if value <= 0 or (free[x] and equilibrium[x] <= free[x] < value):
                return False
        for population in self._setting.populations:
            if self._bound(population) is None:
                size, central, healthy = (sum(at[x] for x in population.classes) for at in (state, equilibrium, free))
                ceiling = healthy if central <= healthy else central * _MARGIN
                if ceiling and size > ceiling:
                    return False
        return True


def _disease_free(population: Population) -> Expr:
    return Add(*(Symbol(f"dfe.{x}") for x in population.classes))


def _below_threshold(case: Case) -> Iterator[Values]:
    """Values with R0 < 1. A wrong weight often shows only near 1, so the bifurcation parameter also aims there."""
    p = case.steps.parameter
    for values in case.points():
        for _ in range(PUSHES_BELOW_THRESHOLD):
            r0 = case.r0_at(values) if case.allows(values) else None
            if not r0:
                break
            if r0 < 1:
                yield values
            if p is None or p in case.fixed or _JUST_BELOW**2 < r0 < 1:
                break
            values = {**values, p: rounded(values[p] * _JUST_BELOW / r0, 3)}
