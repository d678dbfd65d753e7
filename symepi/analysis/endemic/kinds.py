"""Several kinds of endemic state: when each exists, who can invade it, and when it is stable.

With strains, a reservoir or an immune response, a branch is a disease-free state for the classes that it lacks. Its
eigenvalues are those of the invaders, and those of the occupied classes among themselves.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import ENDEMIC_TERMS, JUDGED_BRANCHES, WEIGHTED_CLASSES, TooLarge
from symepi.algebra.numeric.perron import perron_root
from symepi.algebra.printing.formulas import show
from symepi.algebra.printing.tidy import fold, refactored, shortest, tidy
from symepi.algebra.proofs.hypotheses import Hypotheses
from symepi.algebra.rational.function import ONE, RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.undefined import Undefined
from symepi.analysis.endemic.branches import Branch
from symepi.analysis.endemic.existence import existence_conditions, without_redundant
from symepi.analysis.endemic.invasion import Invader, invaders
from symepi.analysis.endemic.resident_stability import resident_conditions
from symepi.analysis.global_stability import branch_function
from symepi.analysis.global_stability.branch_function import BranchFunction
from symepi.analysis.r0.reproduction_number import Cycle
from symepi.diagnostics import AnalysisError

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation

_READABLE_TERMS = 40
_UNITS = 8
"""So many products of thresholds are tried with each further one, in the search for a short formula."""


@dataclass(frozen=True)
class Invasion:
    """The reproduction number of these classes at a state that lacks them. They invade it if that is above 1."""

    classes: tuple[str, ...]
    symbol: Symbol
    formula: Expr | None
    """In the parameters. None without a closed form for the number or for the state."""
    in_classes: Expr | None
    """The same, with each class standing for its value at the state. None if that is long."""
    value: float | None
    """None unless the branch has exactly one state at the given values."""
    is_infection: bool
    """Whether they can spread without the residents too, as a strain can and an immune response cannot."""
    margins: tuple[RationalFunction, ...] | None = field(repr=False)
    """In the parameters. All are positive exactly when the number is below 1."""


@dataclass(frozen=True)
class Kind:
    """What is proved about one branch. None stands for what is not known."""

    branch: Branch
    invasion: tuple[Invasion, ...] | None = None
    exists_if: tuple[RationalFunction, ...] | None = None
    stable_if: tuple[RationalFunction, ...] | None = None
    """Given that the state exists."""
    attraction: BranchFunction | None = None


@dataclass(frozen=True)
class Kinds:
    """The kinds of endemic state, which differ in the classes that they occupy."""

    scope: Scope
    kinds: tuple[Kind, ...]
    """One for each branch."""


def endemic_kinds(steps: Derivation) -> Kinds:
    """The branches come smallest first, so the invasion numbers of earlier ones can say when a later one exists."""
    scope = steps.endemic.scope.fork()
    kinds: list[Kind] = []
    for branch in steps.endemic.branches:
        is_within_budget = len(kinds) < JUDGED_BRANCHES and len(steps.endemic.steady.classes) <= WEIGHTED_CLASSES
        kinds.append(_kind(steps, branch, kinds, scope) if is_within_budget else Kind(branch))
    return Kinds(scope, tuple(kinds))


def _kind(steps: Derivation, branch: Branch, earlier: Sequence[Kind], scope: Scope) -> Kind:
    """Each part is kept, even if a later one is past its budget."""
    kind = Kind(branch)
    with suppress(TooLarge, Undefined):
        thresholds = list(_thresholds(steps, branch, earlier, scope))
        conditions = existence_conditions(branch, steps.endemic.steady, thresholds, scope)
        if conditions is not None:
            kind = replace(kind, exists_if=_tidied(conditions, scope))
    with suppress(TooLarge, Undefined, AnalysisError):
        found = invaders(steps.system, steps.transmission, branch.loop.face, scope)
        if found is None:
            return kind
        first = 1 + sum(len(other.invasion or ()) for other in earlier)
        invasion = tuple(_invasion(steps, branch, each, n, scope) for n, each in enumerate(found, first))
        kind = replace(kind, invasion=invasion)
        if not steps.model.delays:
            kind = replace(kind, attraction=branch_function.attempt(steps, branch.loop.face, found, scope))
            kind = replace(kind, stable_if=_stability_conditions(steps, kind, scope))
    return kind


def _thresholds(steps: Derivation, branch: Branch, earlier: Sequence[Kind], scope: Scope) -> Iterator[RationalFunction]:
    """What may decide existence: that each infection on the face can spread, and can invade the smaller states."""
    for cycle in _linear_cycles(steps, branch.classes):
        yield -cycle.margin_in_r0(scope)
    for smaller in earlier:
        if set(smaller.branch.classes) < set(branch.classes):
            for invasion in smaller.invasion or ():
                if invasion.margins and len(invasion.margins) == 1 and set(invasion.classes) <= set(branch.classes):
                    yield -invasion.margins[0]


def _linear_cycles(steps: Derivation, classes: Sequence[str]) -> list[Cycle]:
    """The parts of R0 that belong to these classes, and whose power is a rational function."""
    linear = [cycle for cycle in steps.r0.cycles if cycle.form == "linear"]
    return [cycle for cycle in linear if cycle.block.labels[0].name in classes]


def _invasion(steps: Derivation, branch: Branch, invader: Invader, number: int, scope: Scope) -> Invasion:
    """The invader's number at the states of the branch. It gets a name, in which the conditions are written."""
    classes = tuple(x.name for x in invader.classes)
    symbol = scope.fresh(f"Rinv_{number}")
    scope.thresholds.add(symbol)
    value = _value(steps, branch, invader, scope)
    is_infection = any(cycle.block.labels[0] in invader.classes for cycle in steps.r0.cycles)
    invasion = Invasion(classes, symbol, None, None, value, is_infection, None)
    with suppress(TooLarge, Undefined):
        general = [_exposed(coefficient, branch, scope) for coefficient in invader.coefficients]
        if any(coefficient.size > ENDEMIC_TERMS for coefficient in general):
            return invasion
        if all(coefficient.size <= _READABLE_TERMS for coefficient in general):
            invasion = replace(invasion, in_classes=_largest_root(general, invader.power, scope))

        state = branch.whole_state(steps.endemic.steady.classes)
        at_state = [coefficient.substitute(state) for coefficient in general]
        if not all(coefficient.symbols.isdisjoint(branch.chain.unknowns) for coefficient in at_state):
            return invasion
        at_state = [_in_thresholds(steps, c, (*classes, *branch.classes), branch, scope) for c in at_state]
        formula = _largest_root(at_state, invader.power, scope)
        if formula is None:
            return invasion
        named = scope.define(symbol, RationalFunction.of(formula))
        margins = replace(invader, coefficients=tuple(at_state)).margins
        if len(at_state) == 1:
            margins = (1 - named**invader.power,)
        return replace(invasion, formula=formula, margins=margins)
    return invasion


def _exposed(function: RationalFunction, branch: Branch, scope: Scope) -> RationalFunction:
    """Without the abbreviations that hide an occupied class."""
    for x in branch.loop.face:
        function = scope.exposing(function, x)
    return function


def _in_thresholds(
    steps: Derivation, function: RationalFunction, classes: Sequence[str], branch: Branch, scope: Scope
) -> RationalFunction:
    """The shortest form. That is often the invader's own R0 over the resident's, or a multiple of R0 - 1."""
    forms = [tidy(function, scope), refactored(function, scope)]
    units = [ONE]
    for cycle in _linear_cycles(steps, classes):
        own = scope.variable(cycle.symbol) ** cycle.power
        if cycle.block.labels[0] in branch.loop.face:
            units += [unit * factor for unit in units[:_UNITS] for factor in (1 / own, own - 1, 1 - 1 / own)]
        else:
            units += [unit * own for unit in units[:_UNITS]]
    for unit in units:
        with suppress(TooLarge):
            forms.append(fold(scope.expand(function / unit), scope) * unit)
    return shortest(reversed(forms), scope)


def _largest_root(coefficients: Sequence[RationalFunction], power: int, scope: Scope) -> Expr | None:
    """The invasion number, from the coefficients of an `Invader`."""
    match coefficients:
        case (a,):
            root = show(-a, scope)
        case (a, b):
            root = (show(-a, scope) + sympy.sqrt(show(a * a - 4 * b, scope))) / 2
        case _:
            return None
    return root if power == 1 else sympy.Pow(root, sympy.Rational(1, power), evaluate=False)


def _value(steps: Derivation, branch: Branch, invader: Invader, scope: Scope) -> float | None:
    """The spectral radius at the one point, among those listed at the given values, that lies on the branch."""
    on_face = []
    for point in steps.at_values.points or ():
        if {x for x, size in point.values.items() if size} == set(branch.classes):
            on_face.append(point)
    is_alone = sum(other.classes == branch.classes for other in steps.endemic.branches) == 1
    if len(on_face) != 1 or not is_alone:
        return None
    state = {x: Fraction(on_face[0].values[x.name]) for x in branch.loop.face}
    numbers = invader.K.numbers(scope.fork({**scope.values, **state}).value)
    return float(perron_root(numbers)) if numbers else None


def _stability_conditions(steps: Derivation, kind: Kind, scope: Scope) -> tuple[RationalFunction, ...] | None:
    """That nobody invades, and that the residents are stable among themselves, as a Lyapunov function may show."""
    conditions: list[RationalFunction] = []
    for invasion in kind.invasion or ():
        if invasion.margins is None:
            return None
        conditions += invasion.margins
    if kind.attraction is None:
        among_residents = resident_conditions(steps, kind.branch, Hypotheses(scope, kind.exists_if or ()))
        if among_residents is None:
            return None
        conditions += among_residents
    return _tidied(without_redundant(conditions, kind.exists_if or (), scope), scope)


def _tidied(conditions: Sequence[RationalFunction], scope: Scope) -> tuple[RationalFunction, ...]:
    """Those in thresholds stay as they are."""
    return tuple(c if c.symbols & scope.thresholds else tidy(c, scope) for c in conditions)
