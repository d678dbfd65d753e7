"""F, V and K as a user reads them, and the dominant eigenvector of K."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property

from sympy import Expr

from symepi.algebra.budget import TooLarge, explained
from symepi.algebra.printing.formulas import show, written_out
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix
from symepi.analysis.disease_free.state import DiseaseFreeState

_TIED = 1e-9
"""The relative distance at which two eigenvalues count as one."""


class WrittenMatrix:
    """Its rows and its columns belong to the `classes`, in that order. The entries are written when first read."""

    def __init__(self, matrix: Matrix, free: DiseaseFreeState, scope: Scope) -> None:
        self.classes = tuple(x.name for x in matrix.labels)
        self._matrix, self._free, self._scope = matrix, free, scope

    @cached_property
    @explained()
    def entries(self) -> tuple[tuple[Expr, ...], ...]:
        """Row by row, at the disease-free state. `sympy.Matrix` takes them as they are."""
        written: dict[RationalFunction, Expr] = {}
        rows = []
        for i in self._matrix.labels:
            row = [self._matrix[i, j] for j in self._matrix.labels]
            for entry in row:
                if entry not in written:
                    written[entry] = self._formula(entry)
            rows.append(tuple(written[entry] for entry in row))
        return tuple(rows)

    @cached_property
    def values(self) -> tuple[tuple[float, ...], ...] | None:
        """The entries at the given values; None if one has no value."""
        numbers = self._matrix.numbers(self._scope.value)
        if numbers is None:
            return None
        return tuple(tuple(map(float, row)) for row in numbers)

    def _formula(self, entry: RationalFunction) -> Expr:
        with suppress(TooLarge):  # the disease-free values then keep their names
            entry = self._free.explicit(entry, self._scope)
        return written_out(show(entry, self._scope), self._scope)

    def __repr__(self) -> str:
        return f"<Matrix on {', '.join(self.classes)}: entries, values>"


def infection_shares(K: WrittenMatrix) -> Mapping[str, float] | None:
    """The right eigenvector of K for R0, with the sum 1: how new infections come to be spread over the classes.

    K is non-negative, so R0 is its rightmost eigenvalue, and has a non-negative eigenvector (Perron and Frobenius).
    None where R0 is 0 or a repeated eigenvalue, as for two strains that are tied.
    """
    if not K.values or not any(map(any, K.values)):
        return None
    if len(K.classes) == 1:
        return {K.classes[0]: 1.0}
    import numpy as np

    roots, vectors = np.linalg.eig(np.array(K.values))
    dominant = int(roots.real.argmax())
    radius = roots[dominant].real
    if radius <= 0 or np.count_nonzero(abs(roots - radius) <= _TIED * radius) > 1:
        return None
    vector = abs(vectors[:, dominant])
    return dict(zip(K.classes, (vector / vector.sum()).tolist(), strict=True))
