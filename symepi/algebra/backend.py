"""The one module that imports python-flint."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, reduce
from threading import Lock
from typing import Any

import flint
from flint.utils.flint_exceptions import DomainError

Polynomial = flint.fmpq_mpoly
Context = flint.fmpq_mpoly_ctx
Coefficient = flint.fmpq

DIGITS = 60
"""An irrational number is replaced by a rational one that has this many of its digits."""

_LOPSIDED = 40
_PRECISION = Lock()
"""FLINT's precision is shared by all threads."""


@cache
def context(size: int) -> Context:
    return Context.get(("x", max(size, 1)), "lex")


def to_coefficient(number: Fraction | int) -> Coefficient:
    return Coefficient(number.numerator, number.denominator)


def to_fraction(number: Coefficient) -> Fraction:
    return Fraction(int(number.p), int(number.q)) if number.q != 1 else Fraction(int(number.p))


def factorise(polynomial: Polynomial) -> tuple[Coefficient, list[tuple[Polynomial, int]]]:
    """What FLINT's `factor` gives, up to the order, and much sooner where a variable has degree 1.

    A polynomial a x + b, divided by the greatest common divisor of a and b, is irreducible.
    """
    if polynomial.is_zero():
        return Coefficient(0), []
    content, rest = _primitive(polynomial)
    monomial = rest.term_content()
    found = []
    if not monomial.is_one():
        rest /= monomial
        found = [(monomial.context().gen(n), int(e)) for n, e in enumerate(monomial.degrees()) if e]
    while not rest.is_one():
        if (linear := next((n for n, degree in enumerate(rest.degrees()) if degree == 1), None)) is None:
            return content, found + rest.factor()[1]
        slope = rest.derivative(linear)
        if len(slope) in (1, len(rest) - 1):  # a or b is one term, and no monomial divides them both
            return content, [*found, (rest, 1)]
        shared = _primitive(slope.gcd(rest.subs({linear: 0})))[1]
        found.append((rest / shared, 1))
        rest = shared
    return content, found


def cancelled(top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Both without their common factors. Under a long top, it is quicker to try each factor of a short bottom."""
    if bottom.is_one() or top.is_one():
        return top, bottom
    if len(top) < _LOPSIDED * len(bottom):
        shared = top.gcd(bottom)
        return (top, bottom) if shared.is_one() else (top / shared, bottom / shared)
    for factor, exponent in factorise(bottom)[1]:
        with suppress(DomainError):
            for _ in range(exponent):
                top, bottom = top / factor, bottom / factor
    return top, bottom


def _primitive(polynomial: Polynomial) -> tuple[Coefficient, Polynomial]:
    """A number, times a polynomial with coprime whole coefficients of which the first is positive."""
    coefficients = polynomial.coeffs()
    size = abs(reduce(Coefficient.gcd, coefficients))
    content = size if coefficients[0] > 0 else -size
    return content, polynomial if content == 1 else polynomial / content


def numeric_determinant(matrix: Sequence[Sequence[Fraction]]) -> Fraction:
    return to_fraction(_matrix(matrix).det())


def numeric_characteristic(matrix: Sequence[Sequence[Fraction]]) -> list[Fraction]:
    """The coefficients of det(x I - matrix), highest power first."""
    if len(matrix) == 1:
        return [Fraction(1), -matrix[0][0]]
    return [to_fraction(c) for c in reversed(_matrix(matrix).charpoly().coeffs())]


def real_roots(coefficients: Sequence[Fraction]) -> list[Fraction]:
    """The distinct real roots in rising order, by certified isolation: exact if rational, else to `DIGITS` digits."""
    roots = []
    for factor, _ in _univariate(coefficients).factor()[1]:
        if factor.degree() == 1:
            roots.append(to_fraction(-factor[0] / factor[1]))
        else:
            roots += [_midpoint(root.real) for root in _enclosures(factor) if root.imag == 0]
    return sorted(roots)


def complex_roots(coefficients: Sequence[Fraction]) -> list[complex]:
    """With their multiplicities, from certified enclosures. A part whose enclosure touches 0 is 0."""
    parts = ((root.real, root.imag) for root in _enclosures(_univariate(coefficients)))
    return [complex(*(float(x) if x > 0 or x < 0 else 0 for x in pair)) for pair in parts]


def half_plane(coefficients: Sequence[Fraction]) -> int:
    """The sign of the largest real part of the roots; 0 if the enclosure of that root touches the axis."""
    if len(coefficients) == 2 and coefficients[0]:
        root = -coefficients[1] / coefficients[0]
        return (root > 0) - (root < 0)
    largest = max((root.real for root in complex_roots(coefficients)), default=-1)
    return (largest > 0) - (largest < 0)


def _matrix(matrix: Sequence[Sequence[Fraction]]) -> flint.fmpq_mat:
    return flint.fmpq_mat(len(matrix), len(matrix), [to_coefficient(entry) for row in matrix for entry in row])


def _univariate(coefficients: Sequence[Fraction]) -> flint.fmpq_poly:
    return flint.fmpq_poly([to_coefficient(c) for c in reversed(coefficients)])


def _enclosures(polynomial: flint.fmpq_poly) -> list[Any]:
    with _PRECISION, flint.ctx.workdps(DIGITS):
        with_multiplicities: list[Any] = polynomial.complex_roots()
    return [root for root, multiplicity in with_multiplicities for _ in range(multiplicity)]


def _midpoint(ball: Any) -> Fraction:
    with _PRECISION, flint.ctx.workdps(2 * DIGITS):
        mantissa, exponent = ball.mid().man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)
