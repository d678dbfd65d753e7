"""Where a property of a number stops holding."""

from collections.abc import Callable
from math import sqrt


def bisect(
    holds: Callable[[float], bool], inside: float, outside: float, steps: int, geometric: bool = False
) -> tuple[float, float]:
    """Narrow an interval with the property at one end, `inside`, and not at the other. It gives those ends again.

    A `geometric` search halves the logarithm of the interval, whose ends are then positive.
    """
    for _ in range(steps):
        middle = sqrt(inside * outside) if geometric else (inside + outside) / 2
        if holds(middle):
            inside = middle
        else:
            outside = middle
    return inside, outside
