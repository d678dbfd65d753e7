"""Which way the endemic states leave the disease-free one at R0 = 1, at the given values, and where they turn back."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations
from typing import Literal, TypeAlias

from sympy import Expr, Symbol

from symepi.algebra.budget import MANIFOLD_CLASSES, TooLarge
from symepi.algebra.domain import Values
from symepi.algebra.printing.formulas import show
from symepi.algebra.scope import Scope
from symepi.algebra.undefined import Undefined
from symepi.analysis.bifurcation.backward import CentreManifolds, Expansion
from symepi.analysis.bifurcation.centre_manifold import centre
from symepi.analysis.bifurcation.continuation import Continuation, Fold
from symepi.analysis.bifurcation.fold import FoldFormula, fold_formula
from symepi.analysis.bifurcation.tied_cycles import backward_together
from symepi.analysis.endemic.states import EndemicStates
from symepi.analysis.r0.critical_values import critical_roots
from symepi.analysis.r0.reproduction_number import ReproductionNumber
from symepi.analysis.statements.example_search import ExampleSearch
from symepi.diagnostics import AnalysisError

Direction: TypeAlias = Literal["forward", "backward"]

_CRITICAL = Fraction(1, 10**9)
_CANCELLED = Fraction(1, 10**9)


@dataclass(frozen=True)
class CriticalPoint:
    """The centre manifold in numbers, with the bifurcation parameter at `value`, where R0 = 1."""

    value: Fraction
    a: Fraction
    b: Fraction
    cycles: int = 1
    """How many cycles of infection are at 1. For several, a and b are taken along the branch that has them all."""

    @property
    def direction(self) -> Direction | None:
        """None where a coefficient vanishes, so that higher terms decide."""
        if not self.a or not self.b:
            return None
        return "backward" if self.a > 0 else "forward"


@dataclass(frozen=True)
class Transcritical:
    """The bifurcation at R0 = 1, where a branch of endemic states crosses the disease-free one."""

    scope: Scope
    parameter: Symbol | None
    direction: Direction | None
    critical: CriticalPoint | None
    fold: Fold | None
    fold_formula: FoldFormula | None
    formulas: Mapping[str, Expr | None] = field(repr=False)
    """Those of a, b, the condition and the threshold, for the cycle that decides R0."""
    warnings: tuple[str, ...]


def transcritical(
    endemic: EndemicStates, search: ExampleSearch, manifolds: CentreManifolds, is_forward: bool, may_fold: bool
) -> Transcritical:
    """`is_forward` says that the direction is proved for all values, and `may_fold` that a backward one is open."""
    parameter, scope = search.parameter, manifolds.scope.fork()
    critical = fold = formula = None
    if parameter:
        with suppress(AnalysisError, TooLarge, Undefined):
            critical = critical_point(search, parameter, scope.values)
            if critical and critical.direction == "backward":
                fold = continuation_of(search, parameter, scope.values).lowest_fold(critical.value)
    direction = critical.direction if critical else None
    if is_forward:
        direction = "forward"
    if may_fold and len(endemic.branches) == 1:
        formula = fold_formula(endemic.branches[0], parameter, scope)

    warnings = []
    if fold and fold.numerical:
        warnings.append("The critical R0 comes from a numerical search.")
    if direction is None and endemic.faces and parameter and search.r0.value is not None and manifolds.expansions:
        warnings.append(f"The direction of the bifurcation is not decided by moving `{parameter}` alone.")
    is_tied = _are_always_tied(search.r0, scope) or (critical is not None and critical.cycles > 1)
    formulas = _formulas(() if is_tied else manifolds.expansions, parameter, scope)
    return Transcritical(scope, parameter, direction, critical, fold, formula, formulas, tuple(warnings))


def critical_point(search: ExampleSearch, parameter: Symbol, values: Values) -> CriticalPoint | None:
    """At the value of the parameter, nearest to its own, that gives R0 = 1. The other parameters keep theirs."""
    if len(search.steady.classes) > MANIFOLD_CLASSES:
        raise TooLarge
    path = continuation_of(search, parameter, values)
    roots = [root for root in critical_roots(parameter, search.r0, search.scope.fork(path.values)) or () if root]
    if not roots:
        return None
    value = min(roots, key=lambda root: abs(root - values.get(parameter, 0)))
    scope = path.scope_at(value)
    radii = search.r0.radii(scope.value) or []
    critical = [cycle for cycle, radius in zip(search.r0.cycles, radii, strict=True) if abs(radius - 1) < _CRITICAL]
    if not critical or not search.steady.has_values(scope) or search.r0_at(scope.values) is None:
        return None
    family, plain = path.family, path.family.system.scope.fork({parameter: value})
    if len(critical) > 1:
        together = backward_together(family, [cycle.block.labels[0] for cycle in critical], parameter, plain)
        return CriticalPoint(value, *together, cycles=len(critical)) if together else None
    found = centre(family, family.start, critical[0].block.labels[0], parameter, plain, plain.with_values)
    vectors = found.null_vectors(plain)
    numbers = {name: f.substitute(vectors).evaluate({}) for name, f in (vectors | dict(found.uninfected)).items()}
    size = found.a.magnitude.evaluate({name: abs(x) for name, x in numbers.items()})
    a, b = (f.evaluate(numbers) if f else Fraction(0) for f in (found.a, found.b))
    return CriticalPoint(value, a if abs(a) > _CANCELLED * size else Fraction(0), b)


def continuation_of(search: ExampleSearch, parameter: Symbol, values: Values) -> Continuation:
    """The endemic states as the parameter moves away from these values."""
    return Continuation(search, parameter, {p: value for p, value in values.items() if p != parameter})


def _are_always_tied(r0: ReproductionNumber, scope: Scope) -> bool:
    """Whether two cycles cross 1 together for all values. The formulas of one alone then do not decide."""
    margins = [cycle.margin for cycle in r0.cycles if cycle.margin]
    return any(scope.is_zero(first - second) for first, second in combinations(margins, 2))


def _formulas(expansions: tuple[Expansion, ...], parameter: Symbol | None, scope: Scope) -> dict[str, Expr | None]:
    """Those of the first cycle that the parameter moves."""
    moved = [each for each in expansions if each.centre.b or parameter is None]
    if not moved:
        return dict.fromkeys(("a", "b", "condition", "threshold"))
    chosen = moved[0]
    return {**chosen.formulas(scope), "threshold": chosen.threshold and show(chosen.threshold, scope)}
