"""The factored characteristic polynomial at the disease-free state, and the Hurwitz conditions on each factor."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from sympy import Symbol

from symepi.algebra.budget import CHARACTERISTIC_DEGREE, EXACT_EIGENVALUES, TooLarge
from symepi.algebra.printing.tidy import refactored, shortest, tidy
from symepi.algebra.proofs.signs import is_non_negative, sign
from symepi.algebra.rational.backend import numeric_characteristic
from symepi.algebra.rational.function import RationalFunction, polynomial_in
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix, determinant
from symepi.algebra.stability.hurwitz import hurwitz_determinant, hurwitz_value
from symepi.algebra.stability.spectrum import characteristic
from symepi.analysis.r0.reproduction_number import Cycle, ReproductionNumber

_REFACTORED_TERMS = 60
_WRITTEN_DEGREE = 5
_WRITTEN_TERMS = 30
_GROWTH = 3


@dataclass(frozen=True)
class HurwitzQuantity:
    """A coefficient or a Hurwitz determinant. `formula` is None when it is too long to be of use."""

    formula: RationalFunction | None
    value: Fraction | None


@dataclass(frozen=True)
class Factor:
    """x^n + a_1 x^(n-1) + ... + a_n, from the block of the Jacobian on `classes`."""

    classes: tuple[Symbol, ...]
    coefficients: tuple[HurwitzQuantity, ...]
    """a_1 to a_n."""
    determinants: tuple[HurwitzQuantity, ...]
    """Delta_1 to Delta_n."""
    cycle: Cycle | None
    """The block of the next-generation matrix that decides this factor, if one does."""
    has_negative_root: bool
    """Whether the factor is linear, with a root that is proved negative for all parameter values."""

    @property
    def degree(self) -> int:
        return len(self.coefficients)


def characteristic_factors(jacobian: Matrix, x: Symbol, r0: ReproductionNumber, scope: Scope) -> Iterator[Factor]:
    for block in jacobian.blocks():
        cycle = next((cycle for cycle in r0.cycles if cycle.block.labels[0] in block.labels), None)
        try:
            whole = characteristic(block, scope)
            parts = [_in_terms_of_r0(whole, block, cycle, r0, scope)] if cycle else _split(whole, x, scope)
        except TooLarge:
            yield _factor(block, None, _in_numbers(block, scope), cycle, scope)
            continue
        for part in parts:
            yield _factor(block, part, scope.all_values(part), cycle, scope)


def _in_numbers(block: Matrix, scope: Scope) -> list[Fraction] | None:
    with suppress(TooLarge):
        if len(block.labels) <= EXACT_EIGENVALUES and (numbers := block.numbers(scope.value)):
            return numeric_characteristic(numbers)
    return None


def _factor(
    block: Matrix,
    formulas: Sequence[RationalFunction] | None,
    values: Sequence[Fraction] | None,
    cycle: Cycle | None,
    scope: Scope,
) -> Factor:
    degree = len(formulas) - 1 if formulas else len(block.labels)

    def quantity(formula: RationalFunction | None, value: Fraction | None) -> HurwitzQuantity:
        is_short = formula is not None and (degree == 1 or formula.size <= _WRITTEN_TERMS)
        return HurwitzQuantity(formula if is_short else None, value)

    def minor(order: int) -> RationalFunction | None:
        with suppress(TooLarge):
            return hurwitz_determinant(formulas, order) if formulas and degree <= _WRITTEN_DEGREE else None
        return None

    is_negative = formulas is not None and degree == 1 and sign(formulas[1], scope) == 1
    orders = range(1, degree + 1)
    coefficients = (quantity(formulas[n] if formulas else None, values[n] if values else None) for n in orders)
    determinants = (
        quantity(minor(n), hurwitz_value(values, n) if values and degree <= CHARACTERISTIC_DEGREE else None)
        for n in orders
    )
    return Factor(block.labels, tuple(coefficients), tuple(determinants), cycle, is_negative)


def _split(coefficients: list[RationalFunction], x: Symbol, scope: Scope) -> list[list[RationalFunction]]:
    """The monic irreducible factors. Some show only when the abbreviations are put back."""
    polynomial = polynomial_in(scope.variable(x), coefficients)
    forms = [polynomial]
    if len(coefficients) > 2 and polynomial.size <= _REFACTORED_TERMS:
        forms.append(refactored(polynomial, scope))
    options = [[f for f, exponent in form.factors()[1] if x in f.symbols for _ in range(exponent)] for form in forms]
    parts = [factor.coefficients(x) for factor in max(options, key=len)]
    return sorted(([tidy(c / part[0], scope) for c in part] for part in parts), key=lambda p: sum(c.size for c in p))


def _in_terms_of_r0(
    coefficients: list[RationalFunction], block: Matrix, cycle: Cycle, r0: ReproductionNumber, scope: Scope
) -> list[RationalFunction]:
    """The constant term is det(V - F) = det(V) det(I - K). Others become A + B (1 - R0), A, B >= 0, if short."""
    if cycle.trace is None:
        return coefficients
    x = scope.variable(cycle.symbol) ** cycle.power
    constant = tidy(determinant(r0.matrices.V.restricted(block.labels)), scope) * cycle.margin_in_r0(scope)
    rewritten = []
    for coefficient in coefficients[:-1]:
        forms = list(_eliminations(coefficient, cycle.compact, x, scope)) if cycle.compact else []
        readable = [form for form in forms if form.size <= _GROWTH * coefficient.size]
        rewritten.append(shortest(readable or [coefficient], scope))
    return [*rewritten, constant]


def _eliminations(
    coefficient: RationalFunction, trace: RationalFunction, x: RationalFunction, scope: Scope
) -> Iterator[RationalFunction]:
    """Solve trace = x for a symbol in which both are linear, and keep what makes the sign visible."""
    if coefficient.coefficient_sign == 1:
        return
    for symbol in trace.generators:
        slope, effect = trace.partial(symbol), coefficient.partial(symbol)
        if effect and symbol not in (*slope.generators, *effect.generators):
            rate = -effect / slope
            at_threshold = coefficient - rate * (1 - trace)
            if is_non_negative(rate, scope) and is_non_negative(at_threshold, scope):
                yield at_threshold + rate * (1 - x)
