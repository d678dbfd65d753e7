"""The model: what a reader produces and an analysis consumes."""

import copyreg
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path

from sympy import Expr, S, Symbol, cos, sin

from symepi.algebra.printing.notation import Notation
from symepi.algebra.rational.expressions import replaced
from symepi.diagnostics import AnalysisError, Diagnostic
from symepi.display import Mathematics
from symepi.model.control import ControlProblem
from symepi.model.fitting import FitProblem
from symepi.model.lag import Lag, delayed, lags_in
from symepi.model.seasons import are_harmonics, common_period, frequencies, mean
from symepi.pickles import Record, as_call

DEFAULT_SCENARIO = "default"

copyreg.pickle(Lag, lambda lag: as_call("Lag", *lag.args))


@dataclass(frozen=True)
class Parameter(Record):
    """A positive constant, with the value and the bounds that the spec gives it."""

    symbol: Symbol
    value: Expr | None = None
    low: Expr | None = None
    high: Expr | None = None
    about: str = ""
    range: tuple[Expr, Expr] | None = None
    """Its plausible values, for a global sensitivity analysis. Unlike the bounds, they restrict no theorem."""


@dataclass(frozen=True)
class Flow(Record):
    """People moving at `rate`. No source is a birth or an import; no target is a death or an export."""

    source: Symbol | None
    target: Symbol | None
    rate: Expr


@dataclass(frozen=True)
class Scenario(Record):
    """Parameter values and initial values that replace the spec's own."""

    values: Mapping[Symbol, Expr] = field(default_factory=dict)
    initial: Mapping[Symbol, Expr] = field(default_factory=dict)
    about: str = ""


@dataclass(frozen=True)
class Study(Record):
    """A sweep for the report: a column of values for each parameter, which move together."""

    columns: Mapping[Symbol, Sequence[Fraction]]
    about: str = ""
    scenario: str | None = None
    """Where the other values come from, if not from the chosen scenario."""
    classes: tuple[str, ...] = ()
    """Those whose curves are drawn, if not the infected ones."""
    until: float | None = None
    """The last time of the curves."""

    def applied_to(self, model: "Model") -> "Model":
        """The model that the columns vary."""
        return replace(model, scenario=self.scenario or model.scenario)


@dataclass(frozen=True)
class Misreading(Record):
    """Names that became parameters, but look as if they hold classes. If the model has no R0, they are likely why."""

    reason: str
    remedy: str

    def leading(self, error: AnalysisError) -> AnalysisError:
        """The error with this cause first, and with its remedy for a hint. The error may have been led before."""
        first, *others = error.diagnostics
        if first.message.startswith(self.reason):
            return error
        message = f"{self.reason}. Read in that way, {first.message}"
        return AnalysisError(Diagnostic(message, f"{self.remedy}; or give a value to what is a parameter"), *others)


@dataclass(frozen=True, repr=False)
class Model(Mathematics, Record):
    """A compartment model with one scenario chosen. Get one from `symepi.load` or `symepi.from_equations`."""

    name: str
    stem: str
    """The name of the spec's file, and so of the report's."""
    written: Mapping[Symbol, Expr]
    """The right sides as the user wrote them, with the definitions still names."""
    definitions: Mapping[Symbol, Expr]
    """Each comes after those that it uses."""
    parameters: tuple[Parameter, ...]
    scenarios: Mapping[str, Scenario]
    """The first is the default, which holds the spec's initial values."""
    scenario: str = DEFAULT_SCENARIO
    changes: Scenario = field(default_factory=Scenario)
    """What `--set` puts on top of the scenario."""
    flows: tuple[Flow, ...] = ()
    """The flows, if the model was given by them."""
    infected: tuple[Symbol, ...] | None = None
    disease_free: Mapping[Symbol, Expr] = field(default_factory=dict)
    new_infections: Mapping[Symbol, Expr] = field(default_factory=dict)
    bifurcation_parameter: Symbol | None = None
    time: Symbol | None = None
    """The symbol of time, if a rate depends on it."""
    source: str = ""
    description: str = ""
    about: Mapping[Symbol, str] = field(default_factory=dict)
    """What each class stands for."""
    display: Mapping[Symbol, str] = field(default_factory=dict)
    """The LaTeX of the symbols that do not print as their names do."""
    sweeps: Mapping[str, Study] = field(default_factory=dict)
    claims: tuple[str, str] | None = None
    """The text and the name of the spec, if it has claims. They are read when they are checked, and not before."""
    notices: tuple[str, ...] = ()
    """What the reader assumed, froze or left out."""
    misreading: Misreading | None = None
    history: Mapping[Symbol, Expr] | None = None
    """Classes before t = 0, as formulas in t, for a simulation with delays. The others have their initial values."""
    files: tuple[Path, ...] = field(default=(), compare=False)
    """The absolute paths that it was read from. No output replaces them."""
    assume: tuple[Expr, ...] = ()
    """Formulas in the parameters that the spec takes to be positive. They may use the definitions."""
    region: tuple[Expr, ...] = ()
    """Formulas in the classes that the spec takes to be non-negative. They may use the definitions."""
    control: ControlProblem | None = None
    """The spec's optimal control problem. Every other analysis takes its controls for constants."""
    fit: FitProblem | None = None
    """What the spec asks to be estimated from data. Every other analysis takes the given values."""

    @cached_property
    def classes(self) -> tuple[Symbol, ...]:
        return tuple(self.written)

    @cached_property
    def equations(self) -> dict[Symbol, Expr]:
        """The right sides in classes and parameters alone."""
        return {x: self.resolve(right) for x, right in self.written.items()}

    @cached_property
    def values(self) -> dict[Symbol, Expr]:
        """The exact value of each parameter that has one."""
        own = {p.symbol: p.value for p in self.parameters if p.value is not None}
        return {**own, **self.scenarios[self.scenario].values, **self.changes.values}

    @cached_property
    def initial(self) -> dict[Symbol, Expr]:
        layers = (self.scenarios[DEFAULT_SCENARIO], self.scenarios[self.scenario], self.changes)
        return {x: self.resolve(value) for layer in layers for x, value in layer.initial.items()}

    @cached_property
    def delays(self) -> tuple[Expr, ...]:
        return tuple(sorted({lag.args[1] for right in self.equations.values() for lag in lags_in(right)}, key=str))

    @cached_property
    def frequencies(self) -> list[Expr]:
        """Those of the sines and cosines in time. There are none if a rate depends on time in any other way."""
        if self.time is None:
            return []
        return frequencies(self.equations.values(), self.time) or []

    @cached_property
    def is_periodic(self) -> bool:
        """Whether the rates have a common period. A lone frequency needs no value for that."""
        waves = self.frequencies
        if all(frequency.free_symbols <= self.values.keys() for frequency in waves):
            return bool(waves) and common_period(waves, self.values) is not None
        return are_harmonics(waves)

    @cached_property
    def averaged(self) -> dict[Symbol, Expr] | None:
        """The means of periodic right sides over time, if they are known exactly."""
        if self.time is None or not self.is_periodic or not are_harmonics(self.frequencies):
            return None
        means = {x: mean(right, self.time) for x, right in self.equations.items()}
        return None if None in means.values() else means

    @cached_property
    def is_idle_at_start(self) -> bool:
        """Whether a class drops out of an equation at t = 0, as S does from I' = b*(1 - cos(t))*S*I - g*I."""
        if self.time is None:
            return False
        for right in self.equations.values():
            lost = right.free_symbols - right.xreplace({self.time: S.Zero}).free_symbols
            if not lost.isdisjoint(self.classes):
                return True
        return False

    @property
    def stand_in_rates(self) -> str:
        """The constant rates that `at_stand_in_rates` puts in place of those that depend on time, in words."""
        if self.averaged:
            return "mean rates"
        if self.is_periodic and self.is_idle_at_start:
            return "rates with each sine and cosine at 1/2"
        return "rates at t = 0"

    def at_stand_in_rates(self, expression: Expr) -> Expr:
        """Its mean over time, or else its value at t = 0, unless a periodic flow pauses just then."""
        if self.time is None:
            return expression
        average = mean(expression, self.time) if self.averaged else None
        if average is not None:
            return average
        if not self.averaged and self.is_periodic and self.is_idle_at_start:
            waves = [wave for wave in expression.atoms(cos, sin) if wave.has(self.time)]
            expression = expression.xreplace(dict.fromkeys(waves, S.Half))
        return expression.xreplace({self.time: S.Zero})

    @cached_property
    def resolved_definitions(self) -> dict[Symbol, Expr]:
        resolved: dict[Symbol, Expr] = {}
        for name, value in self.definitions.items():
            resolved[name] = self._resolve(value, resolved)
        return resolved

    @property
    def title(self) -> str:
        return self.name if self.scenario == DEFAULT_SCENARIO else f"{self.name}, scenario {self.scenario}"

    @property
    def names(self) -> list[str]:
        """Every name that the model uses."""
        symbols = [*self.classes, *self.definitions, *(p.symbol for p in self.parameters)]
        return [symbol.name for symbol in symbols]

    @cached_property
    def symbol_order(self) -> tuple[list[Symbol], list[Symbol]]:
        """The constants and the variables. A rate that is in most equations comes last, as in sigma + mu."""
        counts = Counter(symbol for right in self.equations.values() for symbol in right.free_symbols)
        common = max(2, len(self.classes) // 2)
        constants = sorted((p.symbol for p in self.parameters), key=lambda p: counts[p] if counts[p] > common else 0)
        return [*constants, *self.definitions], list(self.classes)

    @cached_property
    def text(self) -> Notation:
        """Writes a formula of this model in the spec's syntax."""
        return Notation(*self.symbol_order)

    def with_constants(self, values: Mapping[Symbol, Expr]) -> "Model":
        """The special case in which these parameters are numbers."""

        def reduced(scenario: Scenario) -> Scenario:
            return replace(scenario, values={p: x for p, x in scenario.values.items() if p not in values})

        return replace(
            self,
            definitions={**values, **self.definitions},
            parameters=tuple(p for p in self.parameters if p.symbol not in values),
            scenarios={name: reduced(scenario) for name, scenario in self.scenarios.items()},
            changes=reduced(self.changes),
            bifurcation_parameter=None if self.bifurcation_parameter in values else self.bifurcation_parameter,
        )

    def resolve(self, expression: Expr) -> Expr:
        """The expression with the definitions put in."""
        return self._resolve(expression, self.resolved_definitions)

    def _resolve(self, expression: Expr, resolved: Mapping[Symbol, Expr]) -> Expr:
        if not resolved:
            return expression
        lags = {
            lag: delayed(lag.args[0].xreplace(resolved), lag.args[1].xreplace(resolved), self.classes)
            for lag in lags_in(expression)
        }
        return replaced(expression, {**resolved, **lags})

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: classes {', '.join(map(str, self.classes))}; scenario {self.scenario!r}>"
