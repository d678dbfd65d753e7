"""When all roots of a0 x^n + a1 x^(n-1) + ... + an, with a0 > 0, have negative real parts.

Routh and Hurwitz: exactly when the leading principal minors Delta_1, ..., Delta_n of the Hurwitz matrix are positive.
Liénard and Chipart (1914): exactly when an, a1, a3, ... and Delta_(n-1), Delta_(n-3), ... are positive.
See Gantmacher, The Theory of Matrices, volume 2, chapter XV.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeVar

from sympy import Expr

from symepi.algebra.rational.backend import numeric_determinant
from symepi.algebra.rational.function import ZERO, RationalFunction
from symepi.algebra.solving.linear import Matrix, determinant

Entry = TypeVar("Entry")


def hurwitz_matrix(coefficients: Sequence[Entry], order: int, zero: Entry) -> list[list[Entry]]:
    """The leading block of the matrix whose entry (i, j), counted from 1, is a_(2i - j)."""
    padded = dict(enumerate(coefficients))
    return [[padded.get(2 * i - j + 1, zero) for j in range(order)] for i in range(order)]


def hurwitz_determinant(coefficients: Sequence[RationalFunction], order: int) -> RationalFunction:
    """Delta of this order, for coefficients that are functions."""
    dense = hurwitz_matrix(coefficients, order, ZERO)
    return determinant(Matrix({i: {j: e for j, e in enumerate(row) if e} for i, row in enumerate(dense)}))


def generic_determinant(symbols: Sequence[Expr], order: int) -> Expr:
    """Delta in the names of the coefficients."""
    return hurwitz_determinant([RationalFunction.of(symbol) for symbol in symbols], order).to_sympy()


def hurwitz_value(coefficients: Sequence[Fraction], order: int) -> Fraction:
    """Delta of this order, for coefficients that are numbers."""
    return numeric_determinant(hurwitz_matrix(coefficients, order, Fraction(0)))


def lienard_chipart(degree: int) -> tuple[list[int], list[int]]:
    """The indices of the coefficients, and the orders of the determinants, that must be positive."""
    return sorted({*range(1, degree + 1, 2), degree}), sorted(range(degree - 1, 1, -2))
