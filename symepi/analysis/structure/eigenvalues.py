"""Whether an equilibrium is stable at the given values, from exact characteristic polynomials.

Past their budget, the eigenvalues are computed in floating point.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, TypeAlias

from sympy import Expr

from symepi.algebra.budget import EXACT_CLASSES, TooLarge
from symepi.algebra.graphs import blocks
from symepi.algebra.rational.backend import complex_roots, numeric_characteristic
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.stability.quasi_polynomial import roots_gained
from symepi.algebra.stability.spectrum import without_zero_roots
from symepi.algebra.undefined import Undefined
from symepi.analysis.structure.system import State, System

Dense: TypeAlias = list[list[Fraction]]

ISOLATED = 1e-40
"""The relative error of an eigenvalue at a state that comes from root isolation, with a wide margin."""
_COLLOCATED = 1e-9


@dataclass(frozen=True)
class Spectrum:
    stable: bool | None
    """None when the linearisation does not decide, or when values are missing."""
    eigenvalues: tuple[complex, ...] | None = None
    """Rightmost first. None where a delay makes them infinitely many."""
    unstable: int | None = None
    """How many have a positive real part."""
    method: Literal["exact", "collocation", "floating point"] = "exact"


@dataclass(frozen=True)
class Block:
    """An irreducible block of the Jacobian at zero delay, and the part of it that acts through each delay."""

    steady: Dense
    delayed: Mapping[Expr, Dense]

    @cached_property
    def polynomial(self) -> list[Fraction]:
        return without_zero_roots(numeric_characteristic(self.steady))

    @cached_property
    def pair(self) -> tuple[list[Fraction], list[Fraction]] | None:
        """P and Q without their common zero roots, if the characteristic equation is P(x) + Q(x) exp(-x tau) = 0."""
        if len(self.delayed) != 1:
            return None
        (part,), kept = self.delayed.values(), len(self.polynomial)

        def at(z: int) -> list[Fraction]:
            rows = zip(self.steady, part, strict=True)
            return numeric_characteristic([[a + (z - 1) * b for a, b in zip(*row, strict=True)] for row in rows])

        P = at(0)
        Q = [b - a for a, b in zip(P, at(1), strict=True)]
        is_affine = all(at(z) == [a + z * b for a, b in zip(P, Q, strict=True)] for z in range(2, len(part) + 1))
        return (P[:kept], Q[:kept]) if is_affine and not any(P[kept:] + Q[kept:]) else None

    def collocated(self, scope: Scope) -> list[complex] | None:
        """The rightmost roots, without as many at 0 as there are at zero delay."""
        from symepi.algebra.numeric.collocation import rightmost_roots

        lengths = scope.all_values(map(RationalFunction.of, self.delayed)) or ()
        parts = [(length, part) for length, part in zip(lengths, self.delayed.values(), strict=False) if length]
        size = range(len(self.steady))
        present = [[self.steady[i][j] - sum(part[i][j] for _, part in parts) for j in size] for i in size]
        roots = rightmost_roots(present, parts) if parts else None
        zeros = len(size) + 1 - len(self.polynomial)
        return (
            roots and sorted(roots, key=abs)[sum(abs(z) * max(lengths) < _COLLOCATED for z in roots) if zeros else 0 :]
        )


def numeric_blocks(system: System, state: State, scope: Scope) -> Iterator[Block | None]:
    """None for a block with an entry that has no value."""
    steady, delayed = system.jacobian(system.terms, list(state), state), system.delayed_jacobians(state)
    for labels in blocks({x: {y for part in (steady, *delayed.values()) for y in part.rows[x]} for x in state}):
        own = {delay: part.restricted(labels).numbers(scope.value) for delay, part in delayed.items()}
        numbers = steady.restricted(labels).numbers(scope.value)
        acting = {delay: part for delay, part in own.items() if part and any(map(any, part))}
        yield None if numbers is None or None in own.values() else Block(numbers, acting)


def spectrum_at(
    system: System,
    state: State,
    scope: Scope,
    neutral: int,
    error: float = ISOLATED,
    is_delayed: bool = True,
    needs_eigenvalues: bool = True,
) -> Spectrum:
    """Up to `neutral` zero eigenvalues belong to conserved totals, and are no instability."""
    lengths = {delay: scope.value(RationalFunction.of(delay)) if is_delayed else 0 for delay in system.model.delays}
    try:
        with suppress(TooLarge):
            if len(state) <= EXACT_CLASSES:
                return _exactly(list(numeric_blocks(system, state, scope)), lengths, scope, neutral, error)
        if all(length == 0 for length in lengths.values()):
            return _in_floating_point(system, state, scope, neutral, error, needs_eigenvalues)
    except Undefined:
        pass
    return Spectrum(None)


def _in_floating_point(
    system: System, state: State, scope: Scope, neutral: int, error: float, needs_eigenvalues: bool
) -> Spectrum:
    import numpy as np

    from symepi.algebra.numeric import sparse
    from symepi.algebra.numeric.term_sums import TermSums

    point = scope.all_values(state.values())
    if point is None or not system.has_values(state, scope):
        return Spectrum(None)
    terms = system.with_values(scope).terms
    sums = [[(float(term.coefficient.evaluate({})), term.shape) for term in terms[x]] for x in state]
    jacobian = TermSums(sums, list(state)).jacobian(np.array(point, dtype=float))
    if not np.isfinite(jacobian.data).all():
        return Spectrum(None)
    if not needs_eigenvalues:
        side = sparse.half_plane(jacobian, neutral)
        return Spectrum(side < 0 if side else None, method="floating point")
    error = max(error, sparse.ROUNDING)
    roots = sorted(sparse.eigenvalues(jacobian), key=abs)
    zeros = sum(abs(z) <= error * abs(roots[-1]) for z in roots[:neutral])
    judged = _judged(roots[zeros:], error)
    return Spectrum(judged.stable, _rightmost_first([*roots[zeros:], *[0j] * zeros]), judged.unstable, "floating point")


def _rightmost_first(eigenvalues: list[complex]) -> tuple[complex, ...]:
    return tuple(sorted(eigenvalues, key=lambda z: (-z.real, -z.imag)))


def _exactly(
    found: list[Block | None], lengths: Mapping[Expr, Fraction | int | None], scope: Scope, neutral: int, error: float
) -> Spectrum:
    parts = [_spectrum(block, lengths, scope, error) if block else Spectrum(None) for block in found]
    zeros = sum(len(block.steady) + 1 - len(block.polynomial) for block in found if block)
    verdicts, counts = {part.stable for part in parts}, [part.unstable for part in parts]
    stable = False if False in verdicts else None if None in verdicts or zeros > neutral else True
    eigenvalues = [*(z for part in parts for z in part.eigenvalues or ()), *[0j] * zeros]
    return Spectrum(
        stable,
        _rightmost_first(eigenvalues) if all(part.eigenvalues is not None for part in parts) else None,
        None if None in counts else sum(filter(None, counts)),
        "exact" if all(part.method == "exact" for part in parts) else "collocation",
    )


def _spectrum(block: Block, lengths: Mapping[Expr, Fraction | int | None], scope: Scope, error: float) -> Spectrum:
    roots = complex_roots(block.polynomial)
    steady = _judged(roots, error)
    if all(lengths[delay] == 0 for delay in block.delayed):
        return Spectrum(steady.stable, tuple(roots), steady.unstable)
    known = [length for delay in block.delayed if (length := lengths[delay]) is not None and length >= 0]
    if len(known) == len(block.delayed) and block.pair and steady.unstable is not None:
        gained = roots_gained(*block.pair, Fraction(known[0]))
        return (
            Spectrum(None)
            if gained is None
            else Spectrum(steady.unstable + gained == 0, None, steady.unstable + gained)
        )
    if len(known) == len(block.delayed) and (collocated := block.collocated(scope)) is not None:
        delayed = _judged(collocated, _COLLOCATED)
        return Spectrum(delayed.stable, None, delayed.unstable, "collocation")
    # A positive real root, which a negative constant term implies, survives every delay.
    is_saddle = steady.unstable and block.polynomial[-1] < 0 and len(roots) == len(block.steady)
    return Spectrum(False if is_saddle else None)


def _judged(roots: list[complex], error: float) -> Spectrum:
    blur = error * max(map(abs, roots), default=0)
    unstable, is_clear = sum(z.real > blur for z in roots), all(abs(z.real) > blur for z in roots)
    return Spectrum(False if unstable else True if is_clear else None, None, unstable if is_clear else None)
