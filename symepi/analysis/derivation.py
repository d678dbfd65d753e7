"""The steps of the analysis, and what each one needs. A step runs when it is first read."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property, wraps
from typing import TypeVar

from sympy import Symbol

from symepi.algebra.budget import TooLarge
from symepi.analysis.bifurcation.hopf import Hopf, hopf
from symepi.analysis.bifurcation.parameter import bifurcation_parameter
from symepi.analysis.bifurcation.transcritical import Transcritical, transcritical
from symepi.analysis.delay.results import Delay, delay_analysis
from symepi.analysis.disease_free.local_stability import Threshold, threshold_stability
from symepi.analysis.disease_free.state import DiseaseFreeState, disease_free_state
from symepi.analysis.endemic.characteristic import EndemicStability, endemic_stability
from symepi.analysis.endemic.equations import EquilibriumEquations
from symepi.analysis.endemic.points import EndemicPoints, list_endemic_points
from symepi.analysis.endemic.root_count import Uniqueness, uniqueness
from symepi.analysis.endemic.states import EndemicStates, endemic_states
from symepi.analysis.global_stability.attraction import (
    Attraction,
    disease_free_attraction,
    endemic_attraction,
    refuted_above,
    refuted_below,
)
from symepi.analysis.global_stability.setting import GlobalSetting
from symepi.analysis.r0.assumptions import check_assumptions
from symepi.analysis.r0.next_generation import next_generation_matrix
from symepi.analysis.r0.reproduction_number import ReproductionNumber, reproduction_number
from symepi.analysis.r0.sensitivity import Sensitivity, sensitivity_indices
from symepi.analysis.r0.transmission import Transmission, split_transmission
from symepi.analysis.statements.example_search import ExampleSearch
from symepi.analysis.statements.statement import Statement
from symepi.analysis.structure.bounded_region import BoundedRegion, bounded_region
from symepi.analysis.structure.flow_graph import FlowGraph, flow_graph
from symepi.analysis.structure.model_warnings import model_warnings
from symepi.analysis.structure.non_negativity import NonNegativity, non_negativity
from symepi.analysis.structure.system import System
from symepi.analysis.structure.zero_values import specialised
from symepi.diagnostics import AnalysisError, Diagnostic, listing
from symepi.model.model import Model

T = TypeVar("T")


@contextmanager
def explained() -> Iterator[None]:
    """Turns the ways in which the algebra gives up into explanations."""
    try:
        yield
    except TooLarge:
        raise AnalysisError.because("the formulas grow too long to derive", "simplify or split the model") from None
    except OverflowError:
        raise AnalysisError.because("a value is above 1e308", "rescale the model") from None
    except ZeroDivisionError:
        message = "a rate, or its derivative, is infinite or 0/0 where a class is empty"
        raise AnalysisError.because(message, "check the denominators, logarithms and powers") from None


def _step(derive: Callable[["Derivation"], T]) -> cached_property[T]:
    """A cached property that also remembers a failure, which can take as long to reach as a result."""

    @wraps(derive)
    def once(self: "Derivation") -> T:
        if derive.__name__ in self._failures:
            raise AnalysisError(*self._failures[derive.__name__])
        try:
            with explained():
                return derive(self)
        except AnalysisError as error:
            if self.model.misreading and derive.__name__ in ("transmission", "free", "r0"):
                error = self.model.misreading.leading(error)
            self._failures[derive.__name__] = error.diagnostics
            raise error from None

    return cached_property(once)


class Derivation:
    """A step that cannot be done raises AnalysisError, and so does every step that needs it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._failures: dict[str, tuple[Diagnostic, ...]] = {}

    @_step
    def system(self) -> System:
        return specialised(System.of(self.model))

    @_step
    def notices(self) -> tuple[str, ...]:
        """How the model was taken, and what looks like a slip in it."""
        notices = []
        if zeros := self.system.zeros:
            notices.append(
                f"With {listing(zeros)} at 0 the model has another structure; the formulas are for that case."
            )
        if time := self.model.time:
            named = [f"`{name}`" for name, value in self.model.definitions.items() if value.has(time)]
            named += (f"the equation of `{x}`" for x, right in self.model.written.items() if right.has(time))
            notices.append(
                f"Some rates depend on time: {', '.join(named)}. All results, R0 too, are for the rates at t = 0."
            )
        return (*notices, *model_warnings(self.system, self.graph, self.region))

    @_step
    def graph(self) -> FlowGraph:
        return flow_graph(self.system)

    @_step
    def non_negativity(self) -> NonNegativity:
        return non_negativity(self.system)

    @_step
    def region(self) -> BoundedRegion:
        return bounded_region(self.system, self.graph)

    @_step
    def transmission(self) -> Transmission:
        return split_transmission(self.system)

    @_step
    def free(self) -> DiseaseFreeState:
        return disease_free_state(self.system, self.transmission)

    @_step
    def r0(self) -> ReproductionNumber:
        steps = (self.system, self.transmission, self.free)
        return reproduction_number(*steps, next_generation_matrix(*steps))

    @_step
    def threshold(self) -> Threshold:
        return threshold_stability(self.system, self.free, self.r0)

    @_step
    def assumptions(self) -> dict[str, Statement]:
        return check_assumptions(self.system, self.transmission, self.free, self.threshold)

    @_step
    def sensitivity(self) -> Sensitivity:
        return sensitivity_indices(self.system, self.r0)

    @_step
    def endemic(self) -> EndemicStates:
        return endemic_states(self.system, self.transmission, self.free, self.r0)

    @_step
    def at_values(self) -> EndemicPoints:
        return list_endemic_points(
            EquilibriumEquations.of(self.system, self.transmission, self.free, self.r0.scope.fork())
        )

    @_step
    def search(self) -> ExampleSearch:
        provisos = _attempt(lambda: self.threshold.provisos, lambda _: None)
        return ExampleSearch(self.endemic.scope, self.endemic.steady, self.r0, provisos or (), self.parameter)

    @_step
    def uniqueness(self) -> Uniqueness:
        endemic = self.endemic
        return _attempt(lambda: uniqueness(endemic, self.search), lambda why: Uniqueness(endemic.scope, why))

    @_step
    def setting(self) -> GlobalSetting:
        if self.threshold.provisos is None:
            raise AnalysisError.because("the model was not shown to be stable in the absence of infection", "")
        if self.non_negativity.statement.status != "proved":
            raise AnalysisError.because("solutions were not shown to stay non-negative", "")
        if not self.r0.cycles:
            raise AnalysisError.because("R0 is 0", "")
        return GlobalSetting(self.system, self.graph, self.free, self.r0, self.threshold.provisos)

    @_step
    def attraction_below(self) -> Attraction:
        return _attempt(lambda: disease_free_attraction(self.setting), lambda why: Attraction(None, why))

    @_step
    def attraction_above(self) -> Attraction:
        endemic, unique = self.endemic, self.uniqueness.statement
        return _attempt(lambda: endemic_attraction(self.setting, endemic, unique), lambda why: Attraction(None, why))

    @_step
    def global_below(self) -> Statement:
        found = self.attraction_below
        if found.holds:
            return found.statement
        refuted = _attempt(lambda: refuted_below(self.bifurcation.backward_possible, self.search), lambda _: None)
        return refuted or found.statement

    @_step
    def global_above(self) -> Statement:
        return refuted_above(self.unique, self.stability.statement) or self.attraction_above.statement

    @_step
    def unique(self) -> Statement:
        """By counting roots, or because one endemic state attracts all others."""
        if (counted := self.uniqueness.statement).status == "undecided" and self.attraction_above.holds:
            return Statement("proved", "The infection persists, so there is one; and it attracts any other.")
        return counted

    @_step
    def stability(self) -> EndemicStability:
        endemic, is_unique = self.endemic, self.uniqueness.statement.status == "proved"
        return _attempt(
            lambda: endemic_stability(
                endemic, self.search, is_unique, self.graph.populations, self.attraction_above.holds
            ),
            lambda why: EndemicStability(endemic.scope, (), False, why),
        )

    @_step
    def parameter(self) -> Symbol | None:
        return bifurcation_parameter(self.system, self.transmission, self.r0)

    @_step
    def bifurcation(self) -> Transcritical:
        return transcritical(self.endemic, self.search, self.threshold, self.uniqueness, self.free)

    @_step
    def hopf(self) -> Hopf | None:
        return _attempt(lambda: hopf(self.stability, self.search, self.graph.populations), lambda _: Hopf((), None))

    @_step
    def delay(self) -> Delay | None:
        return delay_analysis(self.system, self.free, self.endemic, self.search) if self.model.delays else None


def _attempt(derive: Callable[[], T], instead: Callable[[Statement], T]) -> T:
    """For a part of a result. If it cannot be done it is undecided, and the rest still appears."""
    try:
        with explained():
            return derive()
    except AnalysisError as error:
        return instead(Statement("undecided", f"The attempt stopped: {error.diagnostics[0].message}."))
