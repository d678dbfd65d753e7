"""Scores that steer the search for counterexamples: the endemic states of many parameter values, in floating point."""

from collections.abc import Iterator

import numpy as np

from symepi.algebra.numeric.floats import Array, Batch, eigenvalues, spectral_radii
from symepi.algebra.numeric.parameter_search import Score
from symepi.algebra.solving.linear import Matrix
from symepi.analysis.endemic.branches import Branch
from symepi.analysis.statements.example_search import ExampleSearch

_REAL = 1e-9
_RESOLVED = 1e-10


def other_than_one_state(search: ExampleSearch, branches: tuple[Branch, ...]) -> Score:
    """Short of success, it is largest where a pair of complex roots is about to become positive."""

    def score(batch: Batch) -> Array:
        count, nearness = np.zeros(batch.size), np.full(batch.size, -2.0)
        for branch in branches:
            count += sum(is_state for _, is_state in states_of(branch, batch))
            roots = batch.roots(branch.coefficients)
            angles = np.where(roots.imag > 0, abs(np.angle(roots)) / np.pi, 2.0)
            nearness = np.maximum(nearness, -angles.min(axis=1))
        return _above_threshold(search, batch, np.where(count == 1, nearness, 1.0))

    return score


def instability(search: ExampleSearch, jacobians: list[tuple[Branch, Matrix]]) -> Score:
    """The cosine of the angle of the least damped eigenvalue, which does not depend on the unit of time."""

    def score(batch: Batch) -> Array:
        worst = np.full(batch.size, -np.inf)
        for branch, jacobian in jacobians:
            for state, is_state in states_of(branch, batch):
                found = eigenvalues(state.matrices(jacobian)[is_state])
                is_resolved = abs(found) > _RESOLVED * abs(found).max(axis=1, keepdims=True)
                worst[is_state] = np.fmax(
                    worst[is_state], np.where(is_resolved, found.real / abs(found), -1).max(axis=1)
                )
        return _above_threshold(search, batch, worst)

    return score


def states_of(branch: Branch, batch: Batch) -> Iterator[tuple[Batch, Array]]:
    """For each root, the classes, and where they are an endemic state."""
    for root in batch.roots(branch.coefficients).T:
        at_root = batch.including({branch.variable: root.real})
        classes = {x: at_root(value) for x, value in branch.state.items()}
        is_state = (abs(root.imag) <= _REAL * root.real) & (np.min(list(classes.values()), axis=0) > 0)
        yield at_root.including(classes), is_state


def _above_threshold(search: ExampleSearch, batch: Batch, score: Array) -> Array:
    """The score where R0 is clearly above 1 and the disease-free state is valid, and minus infinity elsewhere."""
    radius = spectral_radii(batch.matrices(search.r0.matrices.K))
    occupied = [value for value in search.steady.start.values() if value]
    return np.where((radius > 1.001) & (batch.least([*occupied, *search.provisos]) > 0), score, -np.inf)
