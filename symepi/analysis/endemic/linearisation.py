"""The Jacobian at an endemic state, and its characteristic polynomial, with the classes standing for their values."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sympy import Symbol

from symepi.algebra.budget import CHARACTERISTIC_DEGREE, TooLarge
from symepi.algebra.printing.tidy import refactored, shortest
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix, Row
from symepi.analysis.endemic.equations import EquilibriumEquations, Face


@dataclass(frozen=True)
class Total:
    """A sum of classes whose deviation decays on its own, at a constant `rate`. That is 0 for a conserved total."""

    weights: Row
    rate: RationalFunction
    replaced: Symbol


@dataclass(frozen=True)
class Linearisation:
    """The Jacobian's eigenvalues are those of `matrix`, which holds the totals fixed, and minus the totals' rates."""

    face: Face
    matrix: Matrix
    totals: tuple[Total, ...]


def linearise(
    steady: EquilibriumEquations, face: Face, populations: Sequence[Sequence[Symbol]], scope: Scope
) -> Linearisation:
    """The Jacobian at a state on this face, with one class less for each total whose deviation decays on its own."""
    system, classes = steady.system, steady.classes
    if len(classes) > CHARACTERISTIC_DEGREE:
        raise TooLarge
    empty = {x: ZERO for x in classes if x not in face}
    matrix = system.jacobian(system.terms, classes, empty).map(scope.cleaned)
    waiting = [(law, ZERO) for law in steady.laws.values()]
    waiting += _closed(matrix, populations, steady, scope)
    totals = []
    while waiting:
        weights, rate = waiting.pop(0)
        x, matrix = _shortest_holding(matrix, weights)
        waiting = [(_restricted(other, weights, x), other_rate) for other, other_rate in waiting]
        totals.append(Total(weights, rate, x))
    return Linearisation(face, _with_simpler_diagonal(matrix, steady, face, scope), tuple(totals))


def _shortest_holding(matrix: Matrix, weights: Row) -> tuple[Symbol, Matrix]:
    """The class of a total whose removal leaves the shortest matrix, and that matrix."""
    options = {x: _holding(matrix, weights, x) for x in reversed(matrix.labels) if x in weights}
    best = min(options, key=lambda x: sum(entry.size for _, _, entry in options[x].entries()))
    return best, options[best]


def _with_simpler_diagonal(matrix: Matrix, steady: EquilibriumEquations, face: Face, scope: Scope) -> Matrix:
    """At the state x'/x = 0, so it may be taken from the diagonal where that helps: beta*S - gamma is then 0."""
    terms = steady.terms(face)
    rows = {x: dict(row) for x, row in matrix.rows.items()}
    for x in face:
        if x not in rows:
            continue
        entry = matrix[x, x]
        reduced = entry - steady.system.rate(terms[x]) / scope.variable(x)
        if not sign(entry, scope) and (sign(reduced, scope) is not None or reduced.size < entry.size):
            rows[x][x] = reduced
    return Matrix(rows).map(scope.cleaned)


def _closed(
    matrix: Matrix, populations: Sequence[Sequence[Symbol]], steady: EquilibriumEquations, scope: Scope
) -> Iterator[tuple[Row, RationalFunction]]:
    """The populations with N' = A - m N."""
    for population in populations:
        members = [x for x in population if x in matrix.rows]
        if len(members) > 1 and all(law.keys().isdisjoint(members) for law in steady.laws.values()):
            sums = {y: total(matrix[x, y] for x in members) for y in matrix.labels}
            rate = min((-sums[x] for x in members), key=lambda entry: entry.size)
            if rate.symbols.isdisjoint(matrix.labels) and all(
                scope.is_zero(entry + rate * int(y in members)) for y, entry in sums.items()
            ):
                yield dict.fromkeys(members, ONE), shortest([rate, refactored(rate, scope)], scope)


def _holding(matrix: Matrix, weights: Row, x: Symbol) -> Matrix:
    """The matrix on the deviations that leave the total unchanged, with x as the rest of it."""
    return Matrix({y: _restricted(row, weights, x) for y, row in matrix.rows.items() if y != x})


def _restricted(form: Row, weights: Row, x: Symbol) -> Row:
    """A linear form, with x eliminated by the condition that the total does not change."""
    share = form.get(x, ZERO) / weights[x]
    entries = {y: form.get(y, ZERO) - share * weights.get(y, ZERO) for y in {**form, **weights}}
    return {y: entry for y, entry in entries.items() if entry}
