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
from symepi.check.verdicts.numbers import given_points
from symepi.model.claims import Criterion, Inequality


def judge_inequality(sheet: Sheet, claim: Inequality) -> Finding:
    text = sheet.model.text
    label = f"`{text(claim.larger)} > {text(claim.smaller)}`"
    larger, smaller = sheet.function(claim.larger), sheet.function(claim.smaller)
    gap = larger - smaller
    if not claim.always:
        if not (points := given_points(sheet, [gap])):
            return Finding(label, "fails", "There is no endemic state at these values.")
        point = max(points, key=lambda point: point(gap) or 0)
        a, b = point(larger), point(smaller)
        if a is None or b is None:
            return Finding(label, "undecided", "A side has no value here.")
        return Finding(label, "holds" if a > b else "fails", f"The sides are {float(a):.6g} and {float(b):.6g}.")
    is_known = sheet.scope.leaves(gap).isdisjoint(sheet.opaque) and (
        not sheet.varies(gap) or sheet.case.faces == (sheet.case.steady.classes,)
    )
    if is_known and (sign(gap, sheet.scope) == 1 or try_to_prove(gap, sheet.scope)):
        return Finding(label, "holds", "It is proved for all parameter values.")
    for trial in search(sheet, (larger, smaller), None):
        if (trial.points[0](gap) or 0) <= 0:
            return Finding(
                label,
                "fails",
                "It does not hold at these values.",
                witness=Witness(trial.witness(larger, smaller).values),
            )
    return Finding(label, "undecided", "It was neither proved nor found false at any values.")


def judge_criterion(sheet: Sheet, claim: Criterion, symbols: Sequence[Symbol]) -> Finding:
    """The claim's own `symbols` may have either sign here."""
    scope, label = sheet.scope, "the conditions for stability"
    polynomial = scope.expand(sheet.function(claim.polynomial))
    conditions = [scope.expand(sheet.function(condition)) for condition in claim.conditions]
    x = claim.variable
    if x in polynomial.denominator.symbols or any(x in g.free_symbols for g in polynomial.generators if g != x):
        return Finding(label, "undecided", "It is not a polynomial in its variable.")
    coefficients = polynomial.coefficients(x)
    signs = _Signs(sheet, conditions, symbols)
    with suppress(TooLarge):
        if (leading := signs.of(coefficients[0])) and len(coefficients) > 1:
            turned = [c * leading for c in coefficients]
            if any(all(signs.is_positive(goal) for goal in goals) for goals in _criteria(turned)):
                return Finding(label, "holds", "They imply the conditions of Routh and Hurwitz.")
    if not any(scope.leaves(f).intersection(sheet.model.classes) for f in (polynomial, *conditions)):
        generator = random.Random(0)
        for n in range(INEQUALITY_DRAWS):
            values = {symbol: Fraction(generator.randint(-3 - n // 60, 3 + n // 20)) for symbol in symbols}
            values |= {
                p: scope.domain.sample(p, n) for f in (polynomial, *conditions) for p in f.symbols - {x, *symbols}
            }
            with suppress(Undefined):
                point = sheet.point(values)
                numbers = [point(c) or Fraction(0) for c in coefficients]
                if numbers[0] and all((point(c) or 0) > 0 for c in conditions) and half_plane(numbers) > 0:
                    reason = "At these values the conditions are met, and a root has a positive real part."
                    return Finding(
                        label, "fails", reason, witness=Witness({str(s): values[s] for s in sorted(values, key=str)})
                    )
    return Finding(label, "undecided", "They were not shown to imply those of Routh and Hurwitz, nor found too weak.")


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
        self._scope, self._conditions, self._symbols = sheet.scope, conditions, symbols
        self._known: dict[RationalFunction, int] = {}
        for condition in list(conditions) * len(conditions):
            open_ = [(factor, power) for factor, power in condition.factors()[1] if not self._factor(factor)]
            if len(open_) == 1 and open_[0][1] % 2 and (rest := self.of(condition / open_[0][0] ** open_[0][1])):
                self._known[open_[0][0]] = rest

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
        return self._known.get(factor) or (self._are_positive(factor.symbols) and sign(factor, self._scope)) or 0

    def _are_positive(self, used: set[Expr]) -> bool:
        return all(self._known.get(RationalFunction.of(x)) == 1 for x in used.intersection(self._symbols))
