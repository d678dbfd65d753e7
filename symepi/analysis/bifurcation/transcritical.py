"""Which way the endemic states leave the disease-free one at R0 = 1: at the given values, and at any."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, TypeAlias

from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.domain import Values
from symepi.algebra.point import rounded
from symepi.algebra.printing.formulas import show
from symepi.algebra.scope import Scope
from symepi.analysis.bifurcation.backward import Expansion, expansion
from symepi.analysis.bifurcation.centre_manifold import centre
from symepi.analysis.bifurcation.continuation import Continuation, Fold
from symepi.analysis.bifurcation.fold import FoldFormula, fold_formula
from symepi.analysis.disease_free.local_stability import Threshold
from symepi.analysis.disease_free.state import DiseaseFreeState
from symepi.analysis.endemic.root_count import Uniqueness
from symepi.analysis.endemic.states import EndemicStates
from symepi.analysis.r0.critical_values import critical_roots
from symepi.analysis.statements.example_search import ExampleSearch
from symepi.analysis.statements.statement import Statement
from symepi.diagnostics import AnalysisError

Direction: TypeAlias = Literal["forward", "backward"]

_CRITICAL = Fraction(1, 10**9)
_CANCELLED = Fraction(1, 10**9)
_VALUED_CLASSES = 40


@dataclass(frozen=True)
class CriticalPoint:
    """The centre manifold in numbers, with the bifurcation parameter at `value`, where R0 = 1."""

    value: Fraction
    a: Fraction
    b: Fraction

    @property
    def direction(self) -> Direction | None:
        return None if not self.a or not self.b else "backward" if self.a > 0 else "forward"


@dataclass(frozen=True)
class Transcritical:
    scope: Scope
    parameter: Symbol | None
    direction: Direction | None
    crossing: CriticalPoint | None
    fold: Fold | None
    fold_formula: FoldFormula | None
    expansions: tuple[Expansion, ...]
    """One for each cycle of infection, or none."""
    formulas: Mapping[str, Expr | None] = field(repr=False)
    """Those of a, b, the condition and the threshold, for the cycle that decides R0."""
    backward_possible: Statement
    warnings: tuple[str, ...]


def transcritical(
    endemic: EndemicStates, search: ExampleSearch, threshold: Threshold, unique: Uniqueness, free: DiseaseFreeState
) -> Transcritical:
    parameter = search.parameter
    r0, scope, steady = search.r0, endemic.scope.fork(), endemic.steady
    if not r0.cycles:
        raise AnalysisError.because(
            "R0 is 0, so it never crosses 1", "there is no bifurcation at the disease-free state"
        )
    expansions, obstacle = [], "The centre-manifold coefficient was not proved negative, nor found positive."
    try:
        expansions = [expansion(steady, free, r0, cycle, parameter, scope) for cycle in r0.cycles]
    except TooLarge:
        obstacle = "The centre-manifold coefficient is past its budget."
    except (AnalysisError, ZeroDivisionError):
        obstacle = (
            "The centre manifold theorem does not apply: the eigenvalue 0 is not simple, or a rate is not smooth."
        )
    is_forward = threshold.provisos == () and bool(expansions) and all(each.negative for each in expansions)

    crossing = fold = None
    if parameter:
        with suppress(AnalysisError, TooLarge, ZeroDivisionError):
            crossing = crossing_at(search, parameter, scope.values)
            if crossing and crossing.direction == "backward":
                fold = _continuation(search, parameter, scope.values).lowest_fold(crossing.value)
    direction = crossing.direction if crossing else None
    if is_forward or (unique.none_below is not None and unique.statement.status == "proved"):
        direction = "forward"

    statement = _never(endemic, unique, expansions if is_forward else []) or (
        parameter and _example(replace(search, scope=scope), parameter, expansions)
    )
    formula = None
    if len(endemic.branches) == 1 and not (statement and statement.status == "refuted"):
        formula = fold_formula(endemic.branches[0], parameter, scope)
    warnings = []
    if fold and fold.numerical:
        warnings.append("The critical R0 comes from a numerical search.")
    if direction is None and endemic.faces and parameter and r0.value is not None and expansions:
        warnings.append(f"The direction of the bifurcation is not decided by moving `{parameter}` alone.")
    return Transcritical(
        scope,
        parameter,
        direction,
        crossing,
        fold,
        formula,
        tuple(expansions),
        _formulas(expansions, parameter, scope),
        statement or Statement("undecided", obstacle),
        tuple(warnings),
    )


def crossing_at(search: ExampleSearch, parameter: Symbol, values: Values) -> CriticalPoint | None:
    """At the value of the parameter, nearest to its own, that gives R0 = 1. The other parameters keep theirs."""
    if len(search.steady.classes) > _VALUED_CLASSES:
        raise TooLarge
    path = _continuation(search, parameter, values)
    roots = [root for root in critical_roots(parameter, search.r0, search.scope.fork(path.values)) or () if root]
    if not roots:
        return None
    value = min(roots, key=lambda root: abs(root - values.get(parameter, 0)))
    scope = path.scope_at(value)
    radii = search.r0.radii(scope.value) or []
    critical = [cycle for cycle, radius in zip(search.r0.cycles, radii, strict=True) if abs(radius - 1) < _CRITICAL]
    if len(critical) != 1 or not search.steady.has_values(scope) or search.r0_at(scope.values) is None:
        return None
    family, plain = path.family, path.family.system.scope.fork({parameter: value})
    found = centre(family, family.start, critical[0].block.labels[0], parameter, plain, plain.with_values)
    vectors = found.null_vectors(plain)
    numbers = {name: f.substitute(vectors).evaluate({}) for name, f in (vectors | dict(found.uninfected)).items()}
    size = found.a.magnitude.evaluate({name: abs(x) for name, x in numbers.items()})
    a, b = (f.evaluate(numbers) if f else Fraction(0) for f in (found.a, found.b))
    return CriticalPoint(value, a if abs(a) > _CANCELLED * size else Fraction(0), b)


def _continuation(search: ExampleSearch, parameter: Symbol, values: Values) -> Continuation:
    return Continuation(search, parameter, {p: value for p, value in values.items() if p != parameter})


def _never(endemic: EndemicStates, unique: Uniqueness, forward: Sequence[Expansion]) -> Statement | None:
    if not endemic.faces:
        return Statement("refuted", "The model has no endemic state.")
    reasons = ["no endemic state exists unless R0 > 1"] if unique.none_below is not None else []
    reasons += ["the centre-manifold coefficient is negative at R0 = 1"] if forward else []
    proofs = (*(unique.none_below or ()), *(each.negative for each in forward if each.negative))
    return (
        Statement("refuted", f"For all parameter values, {', and '.join(reasons)}.", proofs=proofs) if reasons else None
    )


def _example(search: ExampleSearch, parameter: Symbol, expansions: Sequence[Expansion]) -> Statement | None:
    """Values with a > 0, and with the parameter between the fold and the threshold if the fold can be found."""

    def confirm(values: Values) -> Values | None:
        crossing = crossing_at(search, parameter, values)
        if not crossing or crossing.direction != "backward":
            return None
        path = _continuation(search, parameter, values)
        if not (fold := path.lowest_fold(crossing.value)):
            return {**values, parameter: rounded(crossing.value, 6)}
        low, high = sorted([fold.value, crossing.value])
        options = (values[parameter], *(rounded((low + high) / 2, digits) for digits in range(1, 17)))
        return {**values, parameter: next((x for x in options if low < x < high), (low + high) / 2)}

    steering = [[e.condition, e.threshold] for e in expansions if e.condition and e.threshold]
    steering = steering or [[e.condition, -e.cycle.margin] for e in expansions if e.condition and e.cycle.margin]
    found = search.find(confirm, search.all_positive(steering[0]) if steering else None)
    if not found:
        return None
    reason = f"At these values, with `{parameter}` moved to where R0 = 1, the centre-manifold coefficient is positive."
    return Statement("proved", reason, example=search.named(found[1]))


def _formulas(expansions: Sequence[Expansion], parameter: Symbol | None, scope: Scope) -> dict[str, Expr | None]:
    own = (e for e in expansions if e.centre.b)
    if not (chosen := next(own, expansions[0] if expansions and not parameter else None)):
        return dict.fromkeys(("a", "b", "condition", "threshold"))
    return {**chosen.formulas(scope), "threshold": chosen.threshold and show(chosen.threshold, scope)}
