"""The rightmost roots of x' = A x + B1 x(t - tau1) + ..., numerically (Breda, Maset and Vermiglio 2005).

The history of the delayed components is held at Chebyshev points, which turns the system into an ordinary one.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from symepi.algebra.numeric.floats import Array

_Dense: TypeAlias = Sequence[Sequence[Fraction]]

_NODES = (20, 30, 45, 70, 110)
_SETTLED = 1e-7
_COMPARED = 2


def rightmost_roots(A: _Dense, parts: Sequence[tuple[Fraction, _Dense]]) -> list[complex] | None:
    """All with a positive real part and at least two more, rightmost first. None if more points keep moving them."""
    present = np.array(A, dtype=float)
    delayed = [(float(delay), np.array(B, dtype=float)) for delay, B in parts]
    unit = 1 / max(delay for delay, _ in delayed)
    earlier = None
    for nodes in _NODES:
        roots = np.linalg.eigvals(_generator(present, delayed, nodes))
        roots = roots[np.argsort(-roots.real, kind="stable")]
        leading = roots[: np.sum(roots.real > 0) + _COMPARED]
        if earlier is not None and all(abs(earlier - z).min() < _SETTLED * max(abs(z), unit) for z in leading):
            return [complex(z) for z in leading]
        earlier = roots
    return None


def _generator(present: Array, delayed: list[tuple[float, Array]], nodes: int) -> Array:
    """The matrix of the ordinary system. Its unknowns are x(t), and then the history of each delayed component."""
    n = len(present)
    times, weights, slopes = _chebyshev(max(delay for delay, _ in delayed), nodes)
    remembered = np.flatnonzero(np.any([B for _, B in delayed], axis=(0, 1)))
    order = n + len(remembered) * nodes
    matrix = np.zeros((order, order))
    matrix[:n, :n] = present
    for number, j in enumerate(remembered):
        own = np.r_[j, n + number * nodes + np.arange(nodes)]
        matrix[np.ix_(own[1:], own)] = slopes[1:]  # a history moves by its own derivative
        for delay, B in delayed:
            gaps = -delay - times
            shares = weights / np.where(gaps == 0, 1e-200, gaps)  # barycentric interpolation
            matrix[np.ix_(range(n), own)] += np.outer(B[:, j], shares / shares.sum())
    return matrix


def _chebyshev(length: float, nodes: int) -> tuple[Array, Array, Array]:
    """The Chebyshev points from 0 down to -length, their barycentric weights, and their differentiation matrix."""
    times = length * (np.cos(np.pi * np.arange(nodes + 1) / nodes) - 1) / 2
    weights = (-1.0) ** np.arange(nodes + 1) * np.r_[0.5, np.ones(nodes - 1), 0.5]
    slopes = np.outer(1 / weights, weights) / (times[:, None] - times + np.eye(nodes + 1))
    slopes -= np.diag(slopes.sum(axis=1))
    return times, weights, slopes
