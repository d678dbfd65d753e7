"""Characteristic polynomials, and proofs that a matrix has its eigenvalues in the left half-plane."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, TypeVar

from sympy import Symbol

from symepi.algebra.budget import CHARACTERISTIC_DEGREE, CHARACTERISTIC_TERMS, EXACT_EIGENVALUES, TooLarge
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.backend import half_plane, numeric_characteristic
from symepi.algebra.rational.function import RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix, determinant, shifted
from symepi.algebra.stability.hurwitz import hurwitz_determinant, lienard_chipart

_EIGENVALUE = Symbol("(eigenvalue)")

T = TypeVar("T", RationalFunction, Fraction)


@dataclass(frozen=True)
class BlockProof:
    """Apart from `zeros` zeros, the eigenvalues have negative real parts exactly where all `provisos` are positive."""

    block: Matrix
    method: Literal["column sums", "Liénard-Chipart"]
    zeros: int
    provisos: tuple[RationalFunction, ...] | None
    """Empty when the proof is unconditional; None when the block is too large to tell."""


def characteristic(matrix: Matrix, scope: Scope) -> list[RationalFunction]:
    """The coefficients of det(x I - matrix), highest power first."""
    if len(matrix.labels) > CHARACTERISTIC_DEGREE:
        raise TooLarge
    polynomial = determinant(shifted(matrix, RationalFunction.of(_EIGENVALUE, scope.ring)), CHARACTERISTIC_TERMS)
    return [scope.cleaned(coefficient) for coefficient in polynomial.coefficients(_EIGENVALUE)]


def rightmost_side(
    matrix: Matrix, value: Callable[[RationalFunction], Fraction | None], neutral: int = 0
) -> int | None:
    """The sign of the largest real part of the eigenvalues at given values; None if an entry has no value.

    So many eigenvalues as are `neutral` are known to be 0, and left out. Past the budget the answer is numerical.
    """
    order = len(matrix.labels)
    if order <= EXACT_EIGENVALUES:
        numbers = matrix.numbers(value)
        if not numbers:
            return None
        with suppress(TooLarge):
            return half_plane(numeric_characteristic(numbers)[: order + 1 - neutral])
    from symepi.algebra.numeric import sparse

    floats = sparse.in_floats(matrix, value)
    return None if floats is None else sparse.half_plane(floats, neutral)


def without_zero_roots(coefficients: list[T]) -> list[T]:
    """The polynomial divided by the highest power of x that divides it."""
    return coefficients[: 1 + max(n for n, coefficient in enumerate(coefficients) if coefficient)]


def prove_stable(block: Matrix, scope: Scope) -> BlockProof:
    """Examine an irreducible matrix.

    If its entries off the diagonal are positive or zero, Perron and Frobenius put its rightmost eigenvalue, which is
    real and simple, between the least and the greatest column sum, and strictly so unless these are equal. Such a
    matrix is also stable exactly when the coefficients of its characteristic polynomial are positive.
    """
    cooperative = all(sign(entry, scope) == 1 for i, j, entry in block.entries() if i != j)
    if cooperative:
        sums = {sign(total(column.values()), scope) for column in block.transposed().rows.values()}
        if sums <= {0, -1}:
            return BlockProof(block, "column sums", int(sums == {0}), ())
    try:
        full = characteristic(block, scope)
        coefficients = without_zero_roots(full)
        indices, orders = lienard_chipart(len(coefficients) - 1)
        if cooperative and coefficients == full:
            conditions = coefficients[1:]
        else:
            conditions = [coefficients[n] for n in indices] + [hurwitz_determinant(coefficients, n) for n in orders]
    except TooLarge:
        return BlockProof(block, "Liénard-Chipart", 0, None)
    provisos = tuple(condition for condition in conditions if sign(condition, scope) != 1)
    return BlockProof(block, "Liénard-Chipart", len(full) - len(coefficients), provisos)
