"""Matrices that are too large for exact arithmetic, in floating point. What follows from them is numerical."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np
from scipy.sparse import csc_array, diags_array, eye_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from symepi.algebra.numeric.floats import Array
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.solving.linear import Matrix

ROUNDING = 1e-11
"""The error that is allowed for in an eigenvalue, relative to the largest one."""
_DENSE = 100


def in_floats(matrix: Matrix, value: Callable[[RationalFunction], Fraction | None]) -> csc_array | None:
    """The matrix of values, if every entry has one."""
    position = matrix.labels.position
    rows, columns, numbers = [], [], []
    for i, j, entry in matrix.entries():
        number = value(entry)
        if number is None:
            return None
        rows.append(position[i])
        columns.append(position[j])
        numbers.append(float(number))
    return csc_array((numbers, (rows, columns)), shape=(len(position), len(position)))


def eigenvalues(matrix: csc_array) -> list[complex]:
    """From the irreducible diagonal blocks, each on its own."""
    found: list[complex] = []
    for block in _blocks(matrix):
        found += map(complex, _eigenvalues(block))
    return found


def half_plane(matrix: csc_array, neutral: int = 0) -> int:
    """The sign of the largest real part of the eigenvalues, without the `neutral` ones that are nearest to 0.

    Large blocks without a negative entry off their diagonal, such as F - V, are judged without their eigenvalues.
    """
    sides, found = [], []
    for block in _blocks(matrix):
        side = _metzler_side(block) if block.shape[0] > _DENSE else None
        if side is None:
            found += list(_eigenvalues(block))
        else:
            sides.append(side)
    found.sort(key=abs)
    blur = ROUNDING * abs(matrix).max()
    zeros = sum(abs(z) <= blur for z in found[:neutral])
    sides += (0 if abs(z.real) <= blur else int(np.sign(z.real)) for z in found[zeros:])
    return max(sides, default=-1)


def _metzler_side(block: csc_array) -> int | None:
    """None unless the matrix A has no negative entry off its diagonal, and is far from singular.

    It is then stable exactly when A x = -1 has a positive solution (Berman and Plemmons 1994, chapter 6).
    """
    entries = block.tocoo()
    if (entries.data[entries.row != entries.col] < 0).any():
        return None
    shift = ROUNDING * abs(block).max() * eye_array(block.shape[0], format="csc")
    try:
        stable_when_raised = _has_positive_solution(block + shift)
        stable_when_lowered = _has_positive_solution(block - shift)
    except RuntimeError:  # exactly singular
        return None
    if stable_when_raised != stable_when_lowered:
        return None
    return -1 if stable_when_raised else 1


def _has_positive_solution(matrix: csc_array) -> bool:
    """Whether the solution of A x = -1 is positive."""
    solution = splu(matrix).solve(-np.ones(matrix.shape[0]))
    return bool((solution > 0).all())


def _blocks(matrix: csc_array) -> Iterator[csc_array]:
    """The irreducible diagonal blocks. Those of one entry come together, as a diagonal matrix."""
    count, block_of = connected_components(matrix, connection="strong")
    sizes = np.bincount(block_of, minlength=count)
    alone = sizes[block_of] == 1
    if alone.any():
        yield diags_array(matrix.diagonal()[alone], format="csc")
    for block in np.flatnonzero(sizes > 1):
        members = np.flatnonzero(block_of == block)
        yield matrix[members][:, members]


def _eigenvalues(block: csc_array) -> Array:
    is_diagonal = block.count_nonzero() == np.count_nonzero(block.diagonal())
    return np.asarray(block.diagonal() if is_diagonal else np.linalg.eigvals(block.toarray()), dtype=complex)
