"""The open set of values that a statement "for all parameter values" speaks of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias
from zlib import crc32

from sympy import Symbol

Values: TypeAlias = Mapping[Symbol, Fraction]


@dataclass(frozen=True)
class Interval:
    """An open interval of positive numbers; `high` is None when there is no upper bound."""

    low: Fraction = Fraction(0)
    high: Fraction | None = None

    def closure_contains(self, value: Fraction) -> bool:
        """Whether the value lies in the interval or at one of its ends."""
        return self.low <= value and (self.high is None or value <= self.high)


POSITIVE = Interval()


@dataclass(frozen=True)
class Domain:
    """Every symbol is positive. Some lie in an interval, and each of the disjoint `simplices` sums to less than 1."""

    intervals: Mapping[Symbol, Interval] = field(default_factory=dict)
    simplices: tuple[tuple[Symbol, ...], ...] = ()

    def interval(self, symbol: Symbol) -> Interval:
        """The symbol's own bounds, whatever simplex it is in."""
        return self.intervals.get(symbol, POSITIVE)

    def contains(self, point: Mapping[Symbol, Fraction]) -> bool:
        """Whether some point of the domain has these coordinates."""
        for p, x in point.items():
            interval = self.interval(p)
            if x <= interval.low or (interval.high and x >= interval.high):
                return False
        sums = [sum(point.get(p, 0) for p in simplex) for simplex in self.simplices]
        return all(total < 1 for total in sums)

    def sample(self, symbol: Symbol, draw: int) -> Fraction:
        """One coordinate of the domain's point number `draw`, the same on every machine."""
        noise = crc32(f"{draw} {symbol.name}".encode()) * 2654435761 % 2**32
        share = Fraction(noise % 9973 + 1, 9974)
        interval = self.interval(symbol)
        if interval.high is None:
            decade = (noise >> 20) % 5 - 2 if draw else 0  # the first point is mild; the others span five decades
            return interval.low + share * Fraction(10) ** decade
        high = interval.high
        for group in self.simplices:
            if symbol in group:
                room = 1 - sum(self.interval(member).low for member in group)
                high = min(high, interval.low + Fraction(room) / len(group))
        return interval.low + share * (high - interval.low)
