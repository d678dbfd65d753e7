"""The verdict on a printed inequality, and on printed conditions for the stability of a polynomial."""

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from math import prod

from sympy import Expr, Symbol

from symepi.algebra.budget import INEQUALITY_DRAWS, TooLarge
from symepi.algebra.proofs.prover import try_to_prove
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.backend import half_plane
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.stability.hurwitz import hurwitz_determinant
from symepi.algebra.undefined import Undefined
from symepi.check.comparison import search
from symepi.check.findings import Finding, Witness
from symepi.check.sheet import Sheet
from symepi.check.verdicts.numbers import MAY_BE_MISSED, given_points
from symepi.model.claims import Criterion, Inequality


def judge_inequality(sheet: Sheet, claim: Inequality) -> Finding:
    """At the given values; or, if it is claimed always, by a proof or a counterexample."""
    text = sheet.model.text
    label = f"`{text(claim.larger)} > {text(claim.smaller)}`"
    larger, smaller = sheet.function(claim.larger), sheet.function(claim.smaller)
    if claim.always:
        return _for_all_values(sheet, label, larger, smaller)
    return _at_given_values(sheet, label, larger, smaller)


def _at_given_values(sheet: Sheet, label: str, larger: RationalFunction, smaller: RationalFunction) -> Finding:
    """Of several endemic states, it speaks of the one that suits it best."""
    gap = larger - smaller
    points = given_points(sheet, [gap])
    if not points:
        return Finding(label, "fails", "There is no endemic state at these values.")
    point = max(points, key=lambda point: point(gap) or 0)
    a, b = point(larger), point(smaller)
    if a is None or b is None:
        return Finding(label, "undecided", "A side has no value here.")
    sides = f"The sides are {float(a):.6g} and {float(b):.6g}."
    if a > b:
        return Finding(label, "holds", sides)
    if sheet.varies(gap) and not sheet.case.has_all_states(sheet.case.values):
        return Finding(label, "undecided", f"{sides} {MAY_BE_MISSED}")
    return Finding(label, "fails", sides)


def _for_all_values(sheet: Sheet, label: str, larger: RationalFunction, smaller: RationalFunction) -> Finding:
    """The search passes over values at which the derived formulas are not those of the model."""
    gap = larger - smaller
    if _is_always_positive(sheet, gap):
        return Finding(label, "holds", "It is proved for all parameter values.")
    for trial in search(sheet, (larger, smaller), None):
        if (trial.points[0](gap) or 0) <= 0:
            witness = Witness(trial.witness(larger, smaller).values)
            return Finding(label, "fails", "It does not hold at these values.", witness=witness)
    if _indices_of_maximum(sheet, gap):
        reason = "R0 is a maximum, and the formulas of its indices hold only while the same term is the largest."
        return Finding(label, "undecided", reason)
    return Finding(label, "undecided", "It was neither proved nor found false at any values.")


def _is_always_positive(sheet: Sheet, gap: RationalFunction) -> bool:
    """A proof takes each class to be positive, so it needs every endemic state to have all the classes."""
    scope = sheet.scope
    indices = _indices_of_maximum(sheet, gap)
    if indices:
        # Their formulas are those of one term. Only a sign that all terms share holds for all values.
        direction = sheet.case.steps.sensitivity[indices[0].name.partition(".")[2]].sign
        return direction in (1, -1) and gap * direction == scope.variable(indices[0])
    if not scope.leaves(gap).isdisjoint(sheet.opaque):
        return False
    if sheet.varies(gap) and sheet.case.faces != (sheet.case.steady.classes,):
        return False
    return sign(gap, scope) == 1 or try_to_prove(gap, scope) is not None


def _indices_of_maximum(sheet: Sheet, function: RationalFunction) -> list[Symbol]:
    """The sensitivity indices that it uses, if they come from the terms of R0 that lead at the given values."""
    indices = [name for name in sheet.results_in(function) if name.name.startswith("sensitivity.")]
    if not indices:
        return []
    r0 = sheet.case.steps.r0
    return indices if len(r0.cycles) > 1 and r0.radii(r0.scope.value) is not None else []


def judge_criterion(sheet: Sheet, claim: Criterion, symbols: Sequence[Symbol]) -> Finding:
    """Whether the conditions put all roots in the left half-plane. The claim's `symbols` may have either sign."""
    scope, label = sheet.scope, "the conditions for stability"
    polynomial = scope.expand(sheet.function(claim.polynomial))
    conditions = [scope.expand(sheet.function(condition)) for condition in claim.conditions]
    x = claim.variable
    if x in polynomial.denominator.symbols or any(x in g.free_symbols for g in polynomial.generators if g != x):
        return Finding(label, "undecided", "It is not a polynomial in its variable.")
    if _implies_stability(_Signs(sheet, conditions, symbols), polynomial.coefficients(x)):
        return Finding(label, "holds", "They imply the conditions of Routh and Hurwitz.")
    witness = _unstable_example(sheet, polynomial, x, conditions, symbols)
    if witness:
        reason = "At these values the conditions are met, and a root has a positive real part."
        return Finding(label, "fails", reason, witness=witness)
    return Finding(label, "undecided", "They were not shown to imply those of Routh and Hurwitz, nor found too weak.")


def _implies_stability(signs: "_Signs", coefficients: Sequence[RationalFunction]) -> bool:
    """Whether the conditions are proved to meet one criterion, once the leading coefficient is made positive."""
    with suppress(TooLarge):
        leading = signs.of(coefficients[0])
        if leading and len(coefficients) > 1:
            for goals in _criteria([c * leading for c in coefficients]):
                if all(signs.is_positive(goal) for goal in goals):
                    return True
    return False


def _unstable_example(
    sheet: Sheet,
    polynomial: RationalFunction,
    x: Symbol,
    conditions: Sequence[RationalFunction],
    symbols: Sequence[Symbol],
) -> Witness | None:
    """Values that meet the conditions and give an unstable root. The `symbols` get integers from a growing range."""
    functions = (polynomial, *conditions)
    if any(sheet.scope.leaves(function).intersection(sheet.model.classes) for function in functions):
        return None  # an equilibrium cannot be drawn freely
    coefficients = polynomial.coefficients(x)
    generator = random.Random(0)
    for n in range(INEQUALITY_DRAWS):
        values = {symbol: Fraction(generator.randint(-3 - n // 60, 3 + n // 20)) for symbol in symbols}
        for function in functions:
            for p in function.symbols - {x, *symbols}:
                values[p] = sheet.scope.domain.sample(p, n)
        with suppress(Undefined):
            point = sheet.point(values)
            numbers = [point(c) or Fraction(0) for c in coefficients]
            if numbers[0] and all((point(c) or 0) > 0 for c in conditions) and half_plane(numbers) > 0:
                return Witness({str(symbol): values[symbol] for symbol in sorted(values, key=str)})
    return None


def _criteria(coefficients: list[RationalFunction]) -> Iterator[list[RationalFunction]]:
    """That of Routh and Hurwitz, and the four of Liénard and Chipart."""
    degree = len(coefficients) - 1
    minors = [hurwitz_determinant(coefficients, order) for order in range(1, degree + 1)]
    yield minors
    for start in (1, 2):
        for parity in (0, 1):
            yield [coefficients[-1], *coefficients[degree - start :: -2][: degree // 2 + 1], *minors[parity::2]]


class _Signs:
    """What the conditions say about irreducible factors. One with a single open factor decides that one."""

    def __init__(self, sheet: Sheet, conditions: Sequence[RationalFunction], symbols: Sequence[Symbol]) -> None:
        self._scope = sheet.scope
        self._conditions = conditions
        self._symbols = symbols
        self._known: dict[RationalFunction, int] = {}
        for _ in conditions:  # a sign that one round finds may decide another in the next
            for condition in conditions:
                self._learn_from(condition)

    def _learn_from(self, condition: RationalFunction) -> None:
        """If rest * factor**odd is positive, the factor has the sign of the rest."""
        _, factors = condition.factors()
        unknown = [(factor, power) for factor, power in factors if not self._factor(factor)]
        if len(unknown) != 1:
            return
        factor, power = unknown[0]
        if power % 2:
            rest = self.of(condition / factor**power)
            if rest:
                self._known[factor] = rest

    def of(self, function: RationalFunction) -> int:
        """0 if it is not known."""
        if not function:
            return 0
        constant, factors = function.factors()
        return prod((self._factor(factor) ** abs(power) for factor, power in factors), start=1 if constant > 0 else -1)

    def is_positive(self, goal: RationalFunction) -> bool:
        if self.of(goal) == 1:
            return True
        used = {x for f in (goal, *self._conditions) for x in f.symbols}
        return self._are_positive(used) and try_to_prove(goal, self._scope, self._conditions) is not None

    def _factor(self, factor: RationalFunction) -> int:
        if factor in self._known:
            return self._known[factor]
        if self._are_positive(factor.symbols):
            return sign(factor, self._scope) or 0
        return 0

    def _are_positive(self, used: set[Expr]) -> bool:
        return all(self._known.get(RationalFunction.of(x)) == 1 for x in used.intersection(self._symbols))
