"""What `symepi.analyze` returns: the results under the names of the JSON."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from sympy import Expr, Symbol

from symepi.algebra.budget import explained
from symepi.algebra.printing.formulas import definitions_for, show, written_out
from symepi.algebra.scope import Scope
from symepi.analysis.bifurcation.results import Bifurcation
from symepi.analysis.delay.results import Delay
from symepi.analysis.derivation import Derivation
from symepi.analysis.disease_free.conditions import WrittenFactor, written_factor
from symepi.analysis.endemic.points import EndemicPoints
from symepi.analysis.endemic.results import Endemic
from symepi.analysis.global_stability.lyapunov_function import Lyapunov
from symepi.analysis.r0.critical_values import CriticalValue, critical_value
from symepi.analysis.r0.mean_times import with_short_r0
from symepi.analysis.r0.reproduction_number import ReproductionNumber
from symepi.analysis.r0.sensitivity import Sensitivity
from symepi.analysis.statements.statement import Statement
from symepi.analysis.statements.table import TABLE
from symepi.analysis.structure.premises import Premises
from symepi.diagnostics import AnalysisError
from symepi.display import Mathematics, shown
from symepi.model.model import Model
from symepi.pickles import as_call

if TYPE_CHECKING:
    from symepi.analysis.outbreak.results import Outbreak

SECTIONS = (
    "checks",
    "dfe",
    "r0",
    "assumptions",
    "critical",
    "endemic",
    "bifurcation",
    "delay",
    "sensitivity",
    "outbreak",
)
"""The results that can be asked for on their own."""

_STEPS = {
    "endemic": ("endemic", "at_values", "stability", "kinds"),
    "bifurcation": ("endemic", "at_values", "stability", "bifurcation"),
    "dfe": ("threshold",),
    "delay": ("delay",),
    "sensitivity": ("sensitivity",),
}
"""Beyond the disease-free state and R0, the steps that make names or warnings for a result."""


@dataclass(frozen=True)
class Checks:
    """Whether solutions stay non-negative and bounded, and the totals that never change."""

    non_negative: Statement
    bounded: Statement
    conserved: tuple[Expr, ...]


@dataclass(frozen=True)
class DiseaseFree(Mathematics):
    """The disease-free state and its stability. A class that only counts, and grows for ever, is in neither mapping."""

    formulas: Mapping[str, Expr]
    values: Mapping[str, float] | None
    stable: bool | None
    _derivation: Derivation = field(repr=False, compare=False)

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        """The steps in a pickle may be those of another version, so they are derived again."""
        vars(self).update(state, _derivation=Derivation(state["_derivation"].model))

    @property
    def model(self) -> Model:
        """The model that is analysed."""
        return self._derivation.model

    @property
    def eigenvalues(self) -> tuple[complex, ...] | None:
        """Those of the Jacobian at the given values, rightmost first."""
        with suppress(AnalysisError):
            return self._derivation.threshold.eigenvalues
        return None

    @property
    @explained()
    def characteristic(self) -> tuple[WrittenFactor, ...] | None:
        """The factors of its characteristic polynomial, at zero delay. None unless this is an equilibrium."""
        steps = self._derivation
        with suppress(AnalysisError):
            if steps.free.is_equilibrium and self.model.time is None:
                return tuple(written_factor(factor, steps.threshold.scope) for factor in steps.threshold.factors)
        return None

    @property
    def stable_below_threshold(self) -> Statement:
        """That the disease-free equilibrium is locally asymptotically stable if R0 < 1."""
        return self._derivation.verdicts["stable_below_threshold"]

    @property
    def globally_stable_below_threshold(self) -> Statement:
        """That the disease-free equilibrium attracts all solutions if R0 < 1."""
        return self._derivation.verdicts["globally_stable_below_threshold"]

    @property
    def lyapunov(self) -> Lyapunov | None:
        """The Lyapunov function that proves global stability below the threshold, if one does."""
        return self._derivation.verdicts.lyapunov("globally_stable_below_threshold")


class CriticalValues(Mapping[str, CriticalValue]):
    """For each parameter of the next-generation matrix, where R0 = 1. Each is computed when it is first read."""

    def __init__(self, derivation: Derivation) -> None:
        self._derivation = derivation
        used = derivation.r0.parameters - derivation.r0.hidden_parameters
        self._known: dict[str, CriticalValue | None] = {
            p.symbol.name: None for p in derivation.model.parameters if p.symbol in used
        }

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        """The steps in a pickle may be those of another version, so they are derived again."""
        self._derivation = Derivation(state["_derivation"].model)
        self._known = dict.fromkeys(state["_known"])

    def __getitem__(self, name: str) -> CriticalValue:
        found = self._known[name]
        if found is None:
            with explained():
                found = critical_value(Symbol(name), self._derivation.r0)
            self._known[name] = found
        return found

    def __contains__(self, name: object) -> bool:
        return name in self._known

    def __iter__(self) -> Iterator[str]:
        return iter(self._known)

    def __len__(self) -> int:
        return len(self._known)


class Results(Mathematics):
    """Each result is computed when it is first read. One that the model does not have raises AnalysisError."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.derivation = Derivation(model)

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the model alone, from which every result follows."""
        return as_call("Results", self.model)

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        """An old pickle holds the steps too. They are dropped."""
        Results.__init__(self, state["model"])

    def __repr__(self) -> str:
        return f"<Results for {self.model.name!r}: {', '.join(SECTIONS)}>"

    def _repr_html_(self) -> object:
        return shown(self, "html")

    @property
    def infected(self) -> tuple[str, ...]:
        """The names of the infected classes."""
        steps = self.derivation
        return tuple(x.name for x in steps.imported or steps.transmission.infected)

    @property
    def premises(self) -> Premises:
        """What every verdict takes for granted. A model that cannot be analysed has none."""
        with suppress(AnalysisError):
            return self.derivation.premises
        return Premises()

    @property
    def checks(self) -> Checks:
        """Whether solutions stay non-negative and bounded, and which totals are conserved."""
        conserved = self.derivation.region.conserved
        verdicts = self.derivation.verdicts
        return Checks(verdicts["non_negative"], verdicts["bounded"], conserved)

    @cached_property
    @explained()
    def dfe(self) -> DiseaseFree:
        """The disease-free equilibrium, in formulas and at the given values."""
        free = self.derivation.free
        formulas = {x.name: written_out(show(value, free.scope), free.scope) for x, value in free.state.items()}
        numbers = free.scope.all_values(free.state.values())
        values = None
        if numbers is not None:
            values = dict(zip(formulas, map(float, numbers), strict=True))
        stable = None
        with suppress(AnalysisError):
            stable = self.derivation.threshold.stable
        return DiseaseFree(formulas, values, stable, self.derivation)

    @property
    def r0(self) -> ReproductionNumber:
        """The basic reproduction number: the spectral radius of the next-generation matrix F V^-1."""
        return self.derivation.r0

    @property
    def assumptions(self) -> Mapping[str, Statement]:
        """Those of the next-generation method, so there are none for a model without its threshold."""
        self.derivation.threshold  # noqa: B018
        return self.statements("assumptions")

    def statements(self, section: str) -> dict[str, Statement]:
        """The verdicts that one of the results holds, by their keys."""
        return {key: self.derivation.verdicts[key] for key, topic in TABLE.items() if topic.result == section}

    @cached_property
    def critical(self) -> CriticalValues:
        """For each parameter, the value at which R0 = 1 while the others are held fixed."""
        return CriticalValues(self.derivation)

    @cached_property
    def endemic(self) -> Endemic:
        """The equilibria with infection: their formulas, their number and their stability."""
        return Endemic(self.derivation)

    @cached_property
    def bifurcation(self) -> Bifurcation:
        """The direction of the bifurcation at R0 = 1, and the folds and Hopf points of the endemic states."""
        return Bifurcation(self.derivation)

    @property
    def delay(self) -> Delay | None:
        """None for a model without delays."""
        return self.derivation.delay

    @property
    def outbreak(self) -> "Outbreak | None":
        """None if susceptibles are renewed."""
        return self.derivation.outbreak

    @property
    def sensitivity(self) -> Sensitivity:
        """The normalised index (p/R0) dR0/dp of each parameter p."""
        return self.derivation.sensitivity

    @property
    def abbreviations(self) -> dict[str, Expr]:
        """Every abbreviation of the derivation, each after those that it uses."""
        return self.abbreviations_for(self.scope_of(SECTIONS).definitions, SECTIONS)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of all sections."""
        return self.warnings_of(SECTIONS)

    def expand(self, formula: Expr) -> Expr:
        """A formula of these results, in the model's parameters alone."""
        for name, definition in reversed(definitions_for([formula], self.scope_of(SECTIONS)).items()):
            formula = formula.xreplace({name: definition})
        return formula

    def abbreviations_for(self, formulas: Iterable[Expr], sections: Collection[str]) -> dict[str, Expr]:
        """Those that the formulas of these results need, other than names for something that depends on a class."""
        scope = self.scope_of(sections)
        definitions = definitions_for(formulas, scope)
        if scope.thresholds & definitions.keys():
            definitions = with_short_r0(definitions, self.r0, scope)
        abbreviations = {}
        for name, formula in definitions.items():
            if scope.leaves(scope.definitions[name]).isdisjoint(self.model.classes):
                abbreviations[name.name] = formula
        return abbreviations

    @property
    def at_values(self) -> EndemicPoints:
        """The endemic points, without the work for their formulas."""
        with suppress(AnalysisError):
            return self.derivation.at_values
        return EndemicPoints()

    def stable_states(self) -> list[Mapping[str, float]]:
        """The isolated equilibria that are stable at the given values."""
        states = []
        # Each conserved total fixes one of the directions in which disease-free states lie side by side.
        is_isolated = not self.failure("dfe") and self.derivation.free.dimension <= len(self.checks.conserved)
        if is_isolated and self.dfe.stable and self.dfe.values:
            states.append(self.dfe.values)
        for point in self.at_values.points or ():
            if point.stable:
                states.append(point.values)
        return states

    def failure(self, section: str) -> AnalysisError | None:
        """Why a result does not exist, if it does not."""
        try:
            getattr(self, section)
        except AnalysisError as error:
            return error
        return None

    def scope_of(self, sections: Collection[str]) -> Scope:
        """One scope with the names that these results use."""
        scopes = [step.scope for step in self._steps(sections) if hasattr(step, "scope")]
        for key, topic in TABLE.items():
            if topic.result in sections:
                scopes += (theorem.scope for theorem in self.derivation.verdicts.theorems(key) if theorem.scope)
        return self.derivation.system.scope.joined(scopes)

    def warnings_of(self, sections: Collection[str]) -> tuple[str, ...]:
        """What a reader of these results must know: how the model was taken, and what could not be derived."""
        warnings = list(self.model.notices)
        with suppress(AnalysisError):
            warnings += self.derivation.notices
        with suppress(AnalysisError):
            warnings += self.derivation.transmission.warnings
        for step in self._steps(sections):
            warnings += getattr(step, "warnings", ())
        if "checks" in sections and not self.failure("checks") and self.checks.non_negative.status == "refuted":
            warnings.append(f"Solutions can leave the non-negative region. {self.checks.non_negative.reason}")
        return (*warnings, *self._missing(sections))

    def _missing(self, sections: Collection[str]) -> list[str]:
        """One sentence for each cause of failure, which names all the results that it prevents."""
        prevented: dict[tuple[str, str], list[str]] = {}
        for section in ("infected", *sections):
            error = self.failure(section)
            if error is not None:
                cause = error.diagnostics[0]
                prevented.setdefault((cause.message, cause.hint), []).append(section)
        return [f"No result for {', '.join(names)}: {why}; {hint}." for (why, hint), names in prevented.items()]

    def _steps(self, sections: Collection[str]) -> Iterator[Any]:
        """The steps behind these results, as far as they can be done."""
        names = []
        if any(section != "checks" for section in sections):
            names += ["free", "r0"]
        for section in sections:
            names += _STEPS.get(section, ())
        for name in dict.fromkeys(names):
            with suppress(AnalysisError):
                step = getattr(self.derivation, name)
                if step is not None:
                    yield step


def analyze(model: Model) -> Results:
    """The results for a model. Nothing is computed until one of them is read."""
    if not isinstance(model, Model):
        raise TypeError("analyze takes a Model; get one from symepi.load or symepi.from_equations")
    return Results(model)
