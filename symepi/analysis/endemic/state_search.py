"""Values at which an endemic state is unstable, or not the only one, for a model without a cheap endemic polynomial.

The search ranges over the state itself; see `solved_parameters`. An endemic state at which det(-J) is negative has a
real positive eigenvalue. If R0 > 1 it usually lies between two others, since the indices of all add up to 1.
What is found is an offer: the caller confirms it exactly.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import TypeAlias

import numpy as np
from sympy import Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.domain import Values
from symepi.algebra.numeric.floats import Array, Batch, spectral_radii
from symepi.algebra.numeric.parameter_search import candidates
from symepi.algebra.point import rounded
from symepi.algebra.solving.linear import Matrix
from symepi.algebra.undefined import Undefined
from symepi.analysis.endemic.solved_parameters import SolvedParameters, solved_parameters
from symepi.analysis.statements.example_search import ExampleSearch
from symepi.analysis.statements.search_scores import above_threshold, least_damping
from symepi.diagnostics import AnalysisError

StateScore: TypeAlias = Callable[[SolvedParameters, Batch], Array]
"""A score of points that are equilibria."""

_DIGITS = (2, 4, 8)
_LARGEST = 1e12


def offers(search: ExampleSearch, state_score: StateScore, fixed: Values) -> Iterator[Values]:
    """Values of all parameters. The endemic states at each are looked for at once, from the state that was chosen."""
    fixed = search.with_zeros(fixed)
    free = [p for p in search.symbols if p not in fixed]
    equations = solved_parameters(search, free)
    if equations is None:
        return
    chosen = [p for p in free if p not in equations.solved]
    classes = search.steady.classes

    def score(batch: Batch) -> Array:
        points = equations.completed(batch)
        solved = np.array([points.columns[p] for p in equations.solved])
        is_valid = (abs(np.log(solved)) < np.log(_LARGEST)).all(axis=0)
        is_valid &= points.least(search.scope.domain.assumed) > 0
        scores = np.full(batch.size, -np.inf)
        if is_valid.any():
            valid = points.including({x: column[is_valid] for x, column in points.columns.items()})
            scores[is_valid] = above_threshold(search, valid, state_score(equations, valid))
        return scores

    for found in candidates(score, [*chosen, *classes], search.scope, fixed, {}):
        point = _completed(equations, found)
        if not np.isfinite(list(point.values())).all():
            continue
        for digits in _DIGITS:
            values = {**fixed, **{p: found[p] for p in chosen}}
            values |= {p: rounded(point[p], digits) for p in equations.solved}
            with suppress(AnalysisError, TooLarge, Undefined, OverflowError):
                if search.allows(values) and search.is_above_threshold(values):
                    search.certain_states(values, hints=[{x: Fraction(point[x]) for x in classes}])
                    yield values


def instability(equations: SolvedParameters, points: Batch) -> Array:
    """Positive where an eigenvalue lies to the right."""
    return least_damping(points.matrices(equations.jacobian))


def wrong_index(equations: SolvedParameters, points: Batch) -> Array:
    """Positive where det(-J) is negative, with the conserved totals held fixed.

    Each class is measured by its size, and each equation by its largest entry. The determinant also vanishes at
    R0 = 1, so it is divided by 1 - 1/R0.
    """
    steady = equations.search.steady
    rows = dict(equations.jacobian.rows)
    for x, law in steady.laws.items():
        rows[x] = {y: -weight for y, weight in law.items()}
    sizes = np.transpose([points.columns[x] for x in rows])
    matrices = -points.matrices(Matrix(rows)) * sizes[:, None, :]
    determinants = np.linalg.det(matrices / abs(matrices).max(axis=2, keepdims=True))
    radius = spectral_radii(points.matrices(equations.search.r0.matrices.K))
    return np.asarray(-np.tanh(determinants / (1 - 1 / radius)))


def _completed(equations: SolvedParameters, found: Values) -> Mapping[Symbol, float]:
    batch = Batch({x: np.array([float(value)]) for x, value in found.items()}, equations.search.scope.definitions)
    return {x: float(column[0]) for x, column in equations.completed(batch).columns.items()}
