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
        return self.low <= value and (self.high is None or value <= self.high)


POSITIVE = Interval()


@dataclass(frozen=True)
class Domain:
    """Every symbol is positive. Some lie in an interval, and each of the disjoint `simplices` sums to less than 1."""

    intervals: Mapping[Symbol, Interval] = field(default_factory=dict)
    simplices: tuple[tuple[Symbol, ...], ...] = ()

    def interval(self, symbol: Symbol) -> Interval:
        return self.intervals.get(symbol, POSITIVE)

    def contains(self, point: Mapping[Symbol, Fraction]) -> bool:
        """Whether some point of the domain has these coordinates."""
        within = (self.interval(p).low < x < (self.interval(p).high or 2 * x) for p, x in point.items())
        return all(within) and all(sum(point.get(p, 0) for p in simplex) < 1 for simplex in self.simplices)

    def sample(self, symbol: Symbol, draw: int) -> Fraction:
        """One coordinate of the domain's point number `draw`, the same on every machine."""
        noise = crc32(f"{draw} {symbol.name}".encode()) * 2654435761 % 2**32
        share = Fraction(noise % 9973 + 1, 9974)
        interval = self.interval(symbol)
        if interval.high is None:
            return interval.low + share * Fraction(10) ** ((noise >> 20) % 5 - 2 if draw else 0)
        high = interval.high
        for group in self.simplices:
            if symbol in group:
                room = 1 - sum(self.interval(member).low for member in group)
                high = min(high, interval.low + Fraction(room) / len(group))
        return interval.low + share * (high - interval.low)
