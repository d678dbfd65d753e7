"""The stability of many equilibria of one system, in floating point, for a figure.

The Jacobian is derived once, at a general state. Exact arithmetic is left for the equilibria that this cannot judge.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from sympy import Symbol

from symepi.algebra.numeric.collocation import rightmost_roots
from symepi.algebra.numeric.floats import Batch
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.analysis.structure.eigenvalues import spectrum_at
from symepi.analysis.structure.system import System

_BLUR = 1e-10
"""Relative to the largest entry of the Jacobian, a real part as small as this could have either sign."""


class NumericalLinearisation:
    """Of the equations of some classes, which depend on no others."""

    def __init__(self, system: System, classes: Sequence[Symbol]) -> None:
        self._system, self._classes = system, classes
        self._jacobian = system.jacobian(system.terms, classes, {})
        self._delayed = system.delayed_jacobians({x: system.scope.variable(x) for x in classes})
        self._needed: set[Symbol] = set()
        for matrix in (self._jacobian, *self._delayed.values()):
            for _, _, entry in matrix.entries():
                self._needed |= system.scope.leaves(entry)

    def is_stable(self, occupied: Mapping[Symbol, Fraction], scope: Scope, neutral: int) -> bool | None:
        """At the values of the scope. Up to `neutral` zero eigenvalues belong to conserved totals."""
        state = {x: occupied.get(x, Fraction(0)) for x in self._classes}
        parts = self._real_parts(state, scope)
        if parts is not None:
            if max(parts) > _BLUR:
                return False
            if sum(part >= -_BLUR for part in parts) <= neutral:
                return True
        exact = {x: RationalFunction.constant(size) for x, size in state.items()}
        return spectrum_at(self._system, exact, scope, neutral, _BLUR).stable

    def _real_parts(self, state: Mapping[Symbol, Fraction], scope: Scope) -> list[float] | None:
        """Those of the rightmost roots, scaled. None if some have no number, or may lead out of the feasible region."""
        known = {**scope.values, **state}
        if self._system.region.transverse or not self._needed <= known.keys():
            return None
        batch = Batch({x: np.array([float(value)]) for x, value in known.items()}, scope.definitions)
        whole = batch.matrices(self._jacobian)[0]
        delayed = []
        for delay, matrix in self._delayed.items():
            length = scope.value(RationalFunction.of(delay))
            if length is None or length < 0:
                return None
            if length > 0:
                delayed.append((length, batch.matrices(matrix)[0]))
        present = whole - sum(part for _, part in delayed)
        if not np.isfinite(present).all() or not whole.any():
            return None

        if delayed:
            roots = rightmost_roots(present.tolist(), [(length, part.tolist()) for length, part in delayed])
        else:
            roots = np.linalg.eigvals(whole).tolist()
        if not roots:
            return None
        return [z.real / abs(whole).max() for z in roots]
