"""Invasion numbers: the next-generation method at an endemic state, for the classes that the state lacks.

If the empty classes stay empty, the Jacobian at the state is block triangular, and their block is F - V. Where F is
non-negative and V a non-singular M-matrix, that block is stable exactly when F V^-1 has a spectral radius below 1, and
unstable when it is above 1 (van den Driessche and Watmough 2002). Each irreducible part of it has a number of its own.

All of this is proved with the occupied classes as positive symbols, so it needs no formula for the state.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import neg

from sympy import Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.proofs.signs import is_non_negative, sign
from symepi.algebra.rational.function import ZERO, RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix
from symepi.algebra.stability.spectrum import prove_stable
from symepi.analysis.endemic.equations import Face
from symepi.analysis.r0.next_generation import mean_times
from symepi.analysis.r0.reproduction_number import deflated
from symepi.analysis.r0.transmission import Transmission
from symepi.analysis.structure.system import Field, System
from symepi.model.terms import Term, linear_shape


@dataclass(frozen=True)
class Invader:
    """Empty classes that can grow together. In its formulas an occupied class stands for its value at the state."""

    classes: tuple[Symbol, ...]
    K: Matrix
    power: int
    coefficients: tuple[RationalFunction, ...]
    """The invasion number to this `power` is the largest root of the monic polynomial with these further coefficients.

    There are none if that polynomial is out of reach.
    """

    @property
    def margins(self) -> tuple[RationalFunction, ...] | None:
        """All are positive exactly when the invasion number is below 1."""
        match self.coefficients:
            case (a,):
                return (1 + a,)
            case (a, b):
                return (1 + a + b, 2 + a)
        return None


def invaders(system: System, transmission: Transmission, face: Face, scope: Scope) -> tuple[Invader, ...] | None:
    """Those of the states on this face. None unless every hypothesis of the method is proved."""
    lacking = [x for x in system.classes if x not in face and x not in system.counters]
    if any(system.without(system.terms[x], lacking) for x in lacking):
        return None
    empty = dict.fromkeys(lacking, ZERO)
    jacobian = system.jacobian(system.terms, lacking, empty).map(scope.cleaned)
    found = []
    for block in jacobian.blocks():
        classes = tuple(block.labels)
        F = system.jacobian(_births(system, transmission, classes), classes, empty).map(scope.cleaned)
        V = Matrix({i: {j: F[i, j] - block[i, j] for j in classes} for i in classes}).map(scope.cleaned)
        if not all(is_non_negative(entry, scope) for _, _, entry in F.entries()) or not _is_m_matrix(V, scope):
            return None
        if F.entries():
            found.append(_invader(classes, _next_generation(F, V, scope), scope))
    return tuple(sorted(found, key=lambda invader: lacking.index(invader.classes[0])))


def _invader(classes: tuple[Symbol, ...], K: Matrix, scope: Scope) -> Invader:
    try:
        power, coefficients = deflated(K, scope)
    except TooLarge:
        return Invader(classes, K, 1, ())
    return Invader(classes, K, power, tuple(coefficients))


def _births(system: System, transmission: Transmission, classes: Sequence[Symbol]) -> Field:
    """The terms that make new members of these classes, rather than move members from one of them to another."""
    births: dict[Symbol, list[Term]] = {x: [] for x in classes}
    for x in classes:
        for term in system.terms[x]:
            if term.direction < 0:
                continue
            if term.shape in map(linear_shape, classes):
                if term.shape == linear_shape(x) or term in transmission.new.get(x, ()):
                    births[x].append(term)
                continue
            surplus = term.size - _taken_from(system, term, [y for y in classes if y != x])
            if surplus == term.size or sign(surplus, system.scope) == 1:
                births[x].append(term._replace(size=surplus))
    return births


def _taken_from(system: System, inflow: Term, others: Sequence[Symbol]) -> RationalFunction:
    """What the other classes lose by the same contact, as an invader does who also catches the resident infection."""
    alike = [term for y in others for term in system.shaped(y, inflow.shape)]
    if system.scope.is_zero(total(term.coefficient for term in alike)):  # they only move among themselves
        return ZERO
    return total(term.size for term in alike if term.direction < 0)


def _is_m_matrix(V: Matrix, scope: Scope) -> bool:
    """Whether V is proved to have no positive entry off its diagonal, and its eigenvalues in the right half-plane."""
    if not all(sign(entry, scope) == -1 for i, j, entry in V.entries() if i != j):
        return False
    proofs = (prove_stable(block, scope) for block in V.map(neg).blocks())
    return all(proof.provisos == () and not proof.zeros for proof in proofs)


def _next_generation(F: Matrix, V: Matrix, scope: Scope) -> Matrix:
    """F V^-1, on the classes that receive new members."""
    receivers = [x for x in F.labels if F.rows[x]]
    times = mean_times(V, V.labels, receivers, scope)
    rows = {}
    for i in receivers:
        rows[i] = {r: total(entry * times[j].get(r, ZERO) for j, entry in F.rows[i].items()) for r in receivers}
    return Matrix(rows).map(scope.cleaned)
