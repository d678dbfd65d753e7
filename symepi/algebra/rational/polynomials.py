"""Arithmetic on the back end's polynomials, within the budgets. Variables are known by their positions."""

from contextlib import suppress
from functools import reduce
from itertools import compress, count
from typing import TypeAlias

from symepi.algebra.budget import (
    MAX_CANCELLED,
    MAX_DEGREE,
    MAX_DIVISOR_PAIRS,
    MAX_EXPONENTS,
    MAX_FACTORED,
    MAX_PRODUCT,
    MAX_TERMS,
    TooLarge,
)
from symepi.algebra.rational.backend import NOUGHT, Coefficient, FlintPolynomial, NotDivisible
from symepi.algebra.undefined import Undefined

Quotient: TypeAlias = tuple[FlintPolynomial, FlintPolynomial]

_LOPSIDED = 40
_SHORT = 1_000
_FEW = 50


def times(a: FlintPolynomial, b: FlintPolynomial) -> FlintPolynomial:
    """The product. Raises TooLarge past the budget."""
    pairs = len(a) * len(b)
    if pairs > _SHORT and (pairs > MAX_PRODUCT or pairs * a.context().nvars() > MAX_EXPONENTS):
        raise TooLarge
    result = a * b
    if len(result) > MAX_TERMS:
        raise TooLarge
    return result


def variables(polynomial: FlintPolynomial) -> tuple[int, ...]:
    """The positions of those that occur."""
    return () if polynomial.is_constant() else tuple(compress(count(), polynomial.degrees()))


def shared_sign(polynomial: FlintPolynomial) -> int | None:
    """That of all the coefficients."""
    if polynomial.is_zero():
        return None
    # Read lazily, and compared without a Python call: most polynomials of mixed sign show it in their first terms.
    others = map(polynomial.coefficient, range(1, len(polynomial)))
    if polynomial.leading_coefficient() > NOUGHT:
        return 1 if all(map(NOUGHT.__lt__, others)) else None
    return -1 if all(map(NOUGHT.__gt__, others)) else None


def coefficients_in(polynomial: FlintPolynomial, variable: int) -> list[FlintPolynomial]:
    """Highest power first."""
    x = polynomial.context().gen(variable)
    parts = []
    while True:
        polynomial, rest = divmod(polynomial, x)
        parts.append(rest)
        if polynomial.is_zero():
            return parts[::-1]


def composed(function: Quotient, variable: int, value: Quotient) -> Quotient:
    """The function with the value in place of a variable. If both are in lowest terms, so is the result."""
    numerator = _value_of(function[0], variable, value)
    if function[1].is_one():
        return numerator
    top, bottom = _value_of(function[1], variable, value)
    return product(numerator, (bottom, top))


def _value_of(polynomial: FlintPolynomial, variable: int, value: Quotient) -> Quotient:
    """By Horner's rule. Cancelling at each step keeps the products short, and the quotient in lowest terms."""
    top, *lower = coefficients_in(polynomial, variable)
    bottom = top**0
    for coefficient in lower:
        top, below = cancelled(top, value[1])
        bottom = times(bottom, below)
        top = times(top, value[0]) + times(coefficient, bottom)
    return top, bottom


def product(first: Quotient, second: Quotient) -> Quotient:
    """Of two quotients in lowest terms. To cancel before multiplying is much the quicker."""
    a, d = cancelled(first[0], second[1])
    c, b = cancelled(second[0], first[1])
    return times(a, c), times(b, d)


def cancelled(top: FlintPolynomial, bottom: FlintPolynomial) -> Quotient:
    """Both without their common factors. Under a long top, it is quicker to try each factor of a short bottom."""
    if bottom.is_zero():
        raise Undefined("division by zero")
    if bottom.is_one() or top.is_one():
        return top, bottom
    if len(top) > 1 and len(bottom) > 1 and (_is_too_steep(top) or _is_too_steep(bottom)):
        raise TooLarge
    if len(top) < _LOPSIDED * len(bottom):
        if len(top) * len(bottom) > MAX_DIVISOR_PAIRS:
            raise TooLarge
        shared = top.gcd(bottom)
        return (top, bottom) if shared.is_one() else (top / shared, bottom / shared)
    for factor, exponent in factorise(bottom)[1]:
        with suppress(NotDivisible):
            for _ in range(exponent):
                top, bottom = top / factor, bottom / factor
    return top, bottom


def resultant(a: FlintPolynomial, b: FlintPolynomial, variable: int) -> FlintPolynomial:
    """The resultant by one variable. Raises TooLarge past the budget."""
    work = len(a) * len(b) * a.degrees()[variable] * b.degrees()[variable]
    is_wide = len({*variables(a), *variables(b)}) > 2
    if a.total_degree() * b.total_degree() > MAX_DEGREE or (is_wide and work > MAX_TERMS):
        raise TooLarge
    return a.resultant(b, variable)


def is_too_long_to_factor(polynomial: FlintPolynomial, width: int) -> bool:
    """Whether factoring is past the budget, for a polynomial in `width` variables."""
    return len(polynomial) > 1 and (len(polynomial) * width > MAX_FACTORED or _is_too_steep(polynomial))


def _is_too_steep(polynomial: FlintPolynomial) -> bool:
    """Greatest common divisors and factors take time by the square of the degree."""
    return len(polynomial) > _FEW and len(polynomial) * max(polynomial.degrees()) ** 2 > MAX_CANCELLED


def factorise(polynomial: FlintPolynomial) -> tuple[Coefficient, list[tuple[FlintPolynomial, int]]]:
    """What FLINT's `factor` gives, up to the order, and much sooner where a variable has degree 1.

    A polynomial a x + b, divided by the greatest common divisor of a and b, is irreducible.
    """
    if polynomial.is_zero():
        return NOUGHT, []
    content, rest = _primitive(polynomial)
    monomial = rest.term_content()
    found = []
    if not monomial.is_one():
        rest /= monomial
        degrees = monomial.degrees()
        found = [(monomial.context().gen(n), int(degrees[n])) for n in compress(count(), degrees)]
    while not rest.is_one():
        if rest.total_degree() == 1:
            return content, [*found, (rest, 1)]
        degrees = rest.degrees()
        if 1 not in degrees:
            return content, found + rest.factor()[1]
        linear = degrees.index(1)
        slope = rest.derivative(linear)
        if len(slope) in (1, len(rest) - 1):  # a or b is one term, and no monomial divides them both
            return content, [*found, (rest, 1)]
        shared = _primitive(slope.gcd(rest.subs({linear: 0})))[1]
        found.append((rest / shared, 1))
        rest = shared
    return content, found


def _primitive(polynomial: FlintPolynomial) -> tuple[Coefficient, FlintPolynomial]:
    """A number, times a polynomial with coprime whole coefficients of which the first is positive."""
    coefficients = polynomial.coeffs()
    size = abs(reduce(Coefficient.gcd, coefficients))
    content = size if coefficients[0] > NOUGHT else -size
    return content, polynomial if content == 1 else polynomial / content
