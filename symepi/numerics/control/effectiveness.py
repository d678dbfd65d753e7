"""Cost-effectiveness: what each strategy spends for an infection that it averts.

The average ratio (ACER) compares a strategy with doing nothing. The incremental ratio (ICER) compares it with the next
less effective strategy that is worth considering. One is *dominated* if another, or a mixture of two others, averts as
many for less. Those that are left form the lower convex hull of the points (averted, spent), from the origin.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Strategy:
    """The optimum with these controls alone. The others stay at their lower bounds."""

    controls: tuple[str, ...]
    cost: float
    """The whole objective."""
    spent: float
    """The part of it that the controls cause: the integral of L(x, u) - L(x, lower bounds)."""
    averted: float | None
    """New infections without control minus those with it. None if the new infections are not known."""
    converged: bool
    acer: float | None = None
    icer: float | None = None
    dominated: bool | None = None


def with_ratios(strategies: Sequence[Strategy]) -> tuple[Strategy, ...]:
    """The strategies by the infections that they avert, fewest first."""
    if any(strategy.averted is None for strategy in strategies):
        return tuple(strategies)
    ranked = sorted(strategies, key=lambda strategy: (strategy.averted, strategy.spent))
    ratios = _frontier([(strategy.averted or 0.0, strategy.spent) for strategy in ranked])
    rated = []
    for n, strategy in enumerate(ranked):
        acer = None
        if strategy.averted and strategy.averted > 0:
            acer = strategy.spent / strategy.averted
        rated.append(replace(strategy, acer=acer, icer=ratios.get(n), dominated=n not in ratios))
    return tuple(rated)


def _frontier(points: Sequence[tuple[float, float]]) -> dict[int, float]:
    """The ICER of each point of the hull. From each, the next is the one that averts more at the least ratio."""
    ratios: dict[int, float] = {}
    averted, spent = 0.0, 0.0
    while True:
        onward = {}
        for n, (more, dearer) in enumerate(points):
            if more > averted:
                onward[n] = (dearer - spent) / (more - averted)
        if not onward:
            return ratios
        best = min(onward, key=onward.__getitem__)
        ratios[best] = onward[best]
        averted, spent = points[best]
