"""The roots of P(x) + Q(x) exp(-x tau), with P of higher degree than Q, as the delay tau grows from 0.

They reach the imaginary axis only at frequencies w with |P(iw)| = |Q(iw)|. There they cross to the right if the
difference of the squares rises through zero, and to the left if it falls (Cooke and van den Driessche 1986).
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product
from typing import TypeVar

from symepi.algebra.rational.backend import real_roots
from symepi.algebra.rational.function import RationalFunction

T = TypeVar("T", RationalFunction, Fraction)

_MARGIN = 1e-9


@dataclass(frozen=True)
class Crossing:
    """A pair of roots is at +-i `frequency` for the delays (`angle` + 2 pi k)/`frequency`."""

    frequency: float
    angle: float
    direction: int


def frequency_polynomial(P: Sequence[T], Q: Sequence[T]) -> list[T]:
    """|P(iw)|^2 - |Q(iw)|^2 in w^2. All lists have the highest power first, and the same length."""
    p, q = P[::-1], Q[::-1]
    difference = [coefficient * 0 for coefficient in p]
    for m, n in product(range(len(p)), repeat=2):
        if (m + n) % 2 == 0:
            difference[(m + n) // 2] += (p[m] * p[n] - q[m] * q[n]) * (-1) ** (abs(m - n) // 2)
    return difference[::-1]


def crossings(P: Sequence[Fraction], Q: Sequence[Fraction]) -> list[Crossing]:
    """One for each positive root w^2 of the frequency polynomial. There exp(i w tau) = -Q(iw)/P(iw)."""
    difference = frequency_polynomial(P, Q)
    squares = [root for root in real_roots(difference) if root > 0]
    edges = [Fraction(0), *squares, 2 * max(squares, default=Fraction(1))]
    is_positive = [_value(difference[::-1], (low + high) / 2) > 0 for low, high in pairwise(edges)]
    found = []
    for square, (before, after) in zip(squares, pairwise(is_positive), strict=True):
        angle = cmath.phase(-_on_axis(Q, square) / _on_axis(P, square)) % math.tau
        found.append(Crossing(frequency=math.sqrt(square), angle=angle, direction=after - before))
    return found


def _on_axis(polynomial: Sequence[Fraction], square: Fraction) -> complex:
    """The value at iw, given w^2. The even powers make its real part, and the odd ones its imaginary part."""
    rising = polynomial[::-1]
    return complex(_value(rising[::2], -square), math.sqrt(square) * _value(rising[1::2], -square))


def roots_gained(P: Sequence[Fraction], Q: Sequence[Fraction], delay: Fraction) -> int | None:
    """How many more roots are right of the axis than at zero delay, where none is on it. None next to a crossing."""
    gained = 0
    for crossing in crossings(P, Q):
        turns = (crossing.frequency * delay - crossing.angle) / math.tau
        if abs(turns - round(turns)) < _MARGIN * max(1, turns):
            return None
        gained += 2 * crossing.direction * math.ceil(turns)
    return gained


def _value(rising: Sequence[Fraction], x: Fraction) -> Fraction:
    return sum((c * x**n for n, c in enumerate(rising)), Fraction(0))
