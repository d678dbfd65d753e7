"""The one module that imports python-flint."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from threading import Lock
from typing import Any

import flint
from flint.utils.flint_exceptions import DomainError

Polynomial = flint.fmpq_mpoly
Context = flint.fmpq_mpoly_ctx
Coefficient = flint.fmpq
NotDivisible = DomainError

NOUGHT = Coefficient(0)

DIGITS = 60
"""An irrational number is replaced by a rational one that has this many of its digits."""

_PRECISION = Lock()
"""FLINT's precision is shared by all threads."""


@cache
def context(size: int) -> Context:
    return Context.get(("x", max(size, 1)), "lex")


def to_coefficient(number: Fraction | int) -> Coefficient:
    return Coefficient(*number.as_integer_ratio())


def to_fraction(number: Coefficient) -> Fraction:
    p, q = int(number.p), int(number.q)
    return Fraction(p) if q == 1 else Fraction(p, q)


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


def exponential(number: Fraction) -> Fraction:
    """To `DIGITS` digits."""
    with _PRECISION, flint.ctx.workdps(DIGITS + 5):
        ball = flint.arb(to_coefficient(number)).exp()
    return _midpoint(ball)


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
