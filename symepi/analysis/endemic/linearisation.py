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
    system, classes = steady.system, steady.classes
    if len(classes) > CHARACTERISTIC_DEGREE:
        raise TooLarge
    matrix = system.jacobian(system.terms, classes, {x: ZERO for x in classes if x not in face}).map(scope.cleaned)
    waiting = [(law, ZERO) for law in steady.laws.values()] + list(_closed(matrix, populations, steady, scope))
    totals = []
    while waiting:
        weights, rate = waiting.pop(0)
        options = {x: _holding(matrix, weights, x) for x in reversed(matrix.labels) if x in weights}
        x = min(options, key=lambda y: sum(entry.size for _, _, entry in options[y].entries()))
        matrix, waiting = options[x], [(_restricted(other, weights, x), r) for other, r in waiting]
        totals.append(Total(weights, rate, x))
    terms, rows = steady.terms(face), {x: dict(row) for x, row in matrix.rows.items()}
    for x in (x for x in face if x in rows):
        # The class's own equation holds, so it may be taken from the diagonal: beta*S - gamma is then 0.
        reduced = matrix[x, x] - system.rate(terms[x]) / scope.variable(x)
        if not sign(matrix[x, x], scope) and (sign(reduced, scope) is not None or reduced.size < matrix[x, x].size):
            rows[x][x] = reduced
    return Linearisation(face, Matrix(rows).map(scope.cleaned), tuple(totals))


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
    share = form.get(x, ZERO) / weights[x]
    entries = {y: form.get(y, ZERO) - share * weights.get(y, ZERO) for y in {**form, **weights}}
    return {y: entry for y, entry in entries.items() if entry}
