"""A statement that holds wherever some formulas in the parameters are positive.

The conditions come from a method that could not prove a sign, or from the coefficient a of the centre manifold.
They are given only together with exact values that satisfy them, on the side of R0 = 1 that the statement is about.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar

from sympy import Expr

from symepi.algebra.domain import Values
from symepi.algebra.printing.formulas import show
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.global_stability.attraction import Attraction
from symepi.analysis.statements.example_search import ExampleSearch

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True)
class Condition:
    """The statement holds wherever all formulas of `positive` are. They are at the values of `example`."""

    kind: ClassVar[str] = "condition"
    positive: tuple[Expr, ...]
    example: Mapping[str, Fraction]


def conditions(steps: Derivation, key: str) -> list[Condition]:
    """The first of the statement's weaker theorems that is not empty."""
    if key == "never_backward":
        return _forward(steps)
    side = 1 if key.endswith("above_threshold") else -1
    for theorem in steps.verdicts[key].weaker:
        if not theorem.conditions or (isinstance(theorem, Attraction) and not theorem.exists):
            continue
        scopes = [steps.threshold.scope, theorem.scope or steps.threshold.scope]
        search = replace(steps.search, scope=steps.search.scope.joined(scopes))
        example = _satisfying(search, [RationalFunction.of(formula) for formula in theorem.conditions], side)
        if example:
            return [Condition(theorem.conditions, search.named(example))]
    return []


def _forward(steps: Derivation) -> list[Condition]:
    """That a < 0, for one cycle of infection whose threshold has a formula (Castillo-Chavez and Song 2004)."""
    manifolds = steps.centre_manifolds
    if len(manifolds.expansions) != 1 or steps.threshold.provisos != ():
        return []
    (expansion,) = manifolds.expansions
    if not expansion.condition or not expansion.threshold:
        return []
    search = replace(steps.search, scope=manifolds.scope)
    example = search.where_positive([-expansion.condition, expansion.threshold])
    if example is None:
        return []
    return [Condition((show(-expansion.condition, manifolds.scope),), search.named(example))]


def _satisfying(search: ExampleSearch, functions: Sequence[RationalFunction], side: int) -> Values | None:
    """Allowed values at which the functions are positive, with R0 above 1 (`side` 1) or below it (-1)."""
    from symepi.analysis.statements.search_scores import on_one_side

    is_on_side = search.is_above_threshold if side > 0 else search.is_below_threshold

    def confirm(values: Values) -> Values | None:
        numbers = search.scope.fork(values).all_values(functions)
        return values if numbers and min(numbers) > 0 and is_on_side(values) else None

    return search.find(confirm, on_one_side(search, search.all_positive(functions), side))
