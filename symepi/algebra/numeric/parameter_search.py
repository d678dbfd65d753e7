"""The search for parameter values with some property. It works in floating point; the caller confirms exactly."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from sympy import Symbol

from symepi.algebra.budget import SEARCH_GENERATIONS, SEARCH_OFFERS, SEARCH_SAMPLES
from symepi.algebra.domain import Domain, Values
from symepi.algebra.numeric.floats import Array, Batch
from symepi.algebra.point import rounded
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope

Score: TypeAlias = Callable[[Batch], Array]
"""Positive where the property holds, and larger the closer a point comes to having it."""

_DECADES = (0.5, 1.0, 2.0, 3.0)
_FARTHEST = 6.0
_PARENTS = 20
_SHRINKS = 10
_SPARE = 0.1
_MARGIN = 1e-6


def candidates(
    score: Score, symbols: Sequence[Symbol], scope: Scope, fixed: Values, floors: Mapping[Symbol, RationalFunction]
) -> Iterator[Values]:
    """Short decimals in the domain with a positive score, moved as close to 1 as they easily go.

    The first points spread over ever more extreme ratios. After them, the best ones breed, which maximises the score.
    A symbol with a floor, a function of the others, is measured by its relative excess over that.
    """
    generator, offers = np.random.RandomState(0), 0  # its stream is the same in every release
    places, scores = np.zeros((0, len(symbols))), np.zeros(0)

    def batch(columns: Mapping[Symbol, Array]) -> Batch:
        constants = {p: np.full(len(columns[symbols[0]]), float(value)) for p, value in fixed.items()}
        return Batch({**columns, **constants}, scope.definitions)

    def located(points: Array) -> dict[Symbol, Array]:
        columns = _coordinates(points, symbols, scope.domain)
        lows = {p: batch(columns)(floor) for p, floor in floors.items()}
        return columns | {p: np.where(low > 0, low * (1 + columns[p]), columns[p]) for p, low in lows.items()}

    def scored(columns: Mapping[Symbol, Array]) -> Array:
        with np.errstate(all="ignore"):
            return np.nan_to_num(score(batch(columns)), nan=-np.inf)

    def offer(place: Array, digits: int) -> Values | None:
        values, spare = None, 0.0  # shrinking must not end on the very edge of the property
        for _ in range(_SHRINKS):
            nearby = np.vstack([place, place * generator.normal(0.9, 0.2, (SEARCH_SAMPLES // 3, len(symbols)))])
            columns = {p: _rounded(column, digits) for p, column in located(nearby).items()}
            found = scored(columns)
            spare = spare or max(min(found.max() / 2, _SPARE), _MARGIN)
            if found.max() <= spare:
                break
            best = _mildest(nearby, found > spare)
            place, short = nearby[best], {p: rounded(column[best], digits) for p, column in columns.items()}
            values = short if scope.domain.contains(short) else values
        return values

    for generation in range(len(_DECADES) + SEARCH_GENERATIONS if symbols else 0):
        new = generator.standard_normal((SEARCH_SAMPLES, len(symbols)))
        if generation < len(_DECADES):
            new *= _DECADES[generation]
        else:
            parents = places[np.argsort(-scores, kind="stable")[:_PARENTS]]
            new = parents[generator.randint(_PARENTS, size=SEARCH_SAMPLES)] + new * 10 ** generator.uniform(
                -1.5, 0, (SEARCH_SAMPLES, 1)
            )
        new = new.clip(-_FARTHEST, _FARTHEST)
        found = scored(located(new))
        places, scores = np.vstack([places, new]), np.concatenate([scores, found])
        options = (offer(new[_mildest(new, found > _MARGIN)], digits) for digits in (1, 2, 3, 6))
        if found.max() > _MARGIN and (values := next(filter(None, options), None)):
            yield {**values, **fixed}
            if (offers := offers + 1) == SEARCH_OFFERS:
                return


def _rounded(column: Array, digits: int) -> Array:
    unit = 10 ** (np.floor(np.log10(column)) + 1 - digits)
    return np.asarray(np.round(column / unit) * unit)


def _mildest(places: Array, is_good: Array) -> int:
    """Of the good places, the one nearest to the origin."""
    return int(np.where(is_good, (places**2).sum(axis=1), np.inf).argmin())


def _coordinates(places: Array, symbols: Sequence[Symbol], domain: Domain) -> dict[Symbol, Array]:
    """Map all of space onto the domain."""
    odds = dict(zip(symbols, 10.0**places.T, strict=True))
    columns = {}
    for p in symbols:
        interval = domain.interval(p)
        low = float(interval.low)
        if interval.high is None:
            columns[p] = low + odds[p]
        else:
            rivals = next((simplex for simplex in domain.simplices if p in simplex), (p,))
            columns[p] = low + (float(interval.high) - low) * (odds[p] / (1 + sum(odds.get(q, 0) for q in rivals)))
    return columns
