"""The delays at which a pair of roots crosses the imaginary axis at the endemic state, and its stability switches.

With constant coefficients in P(x) + Q(x) exp(-x tau), the crossings follow from the frequency polynomial. If the delay
also sits in a coefficient, the frequencies and the angles change with it (Beretta and Kuang 2002). Then, and where the
equation has another form, the unstable roots are counted on a grid of delays, and each change is located by bisection.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise

from sympy import Symbol

from symepi.algebra.budget import DELAY_GRID
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.stability.quasi_polynomial import Crossing, crossings
from symepi.analysis.endemic.points import Equilibria, equilibria
from symepi.analysis.r0.critical_values import critical_roots
from symepi.analysis.statements.example_search import ExampleSearch
from symepi.analysis.structure.eigenvalues import numeric_blocks, spectrum_at
from symepi.analysis.structure.system import State

_TURNS = 100
_BISECTIONS = 32
_REACH = 20


@dataclass(frozen=True)
class Switch:
    """As the delay passes `delay`, a pair of roots crosses at +-i `frequency`, to the right (1) or to the left (-1)."""

    delay: float
    frequency: float
    direction: int
    stable_after: bool


@dataclass(frozen=True)
class Switches:
    first: Switch | None
    changes: tuple[Switch, ...]
    """The crossings that change whether the state is stable."""
    frequencies: tuple[Crossing, ...] | None
    """All that there are; None after a search."""
    searched_to: float | None = None


def stability_switches(search: ExampleSearch, delay: Symbol) -> Switches | None:
    """Of the most infected endemic state. None if there is none at zero delay, or if a root is on the axis there."""
    steady, system = search.steady, search.steady.system
    scope = _at(search, delay, Fraction(0))
    found = equilibria(steady, scope)
    if not (state := _state(search, found)):
        return None
    start = spectrum_at(system, state, scope, found.neutral).unstable
    parts = [block for block in numeric_blocks(system, state, scope) if block and block.delayed]
    rates = (f for terms in system.terms.values() for t in terms for f in (t.size, system.shape(t.shape)))
    is_plain = system.model.delays == (delay,) and all(delay not in scope.leaves(rate) for rate in rates)
    if start is None:
        return None
    if not (is_plain and all(block.pair for block in parts)):
        return _searched(search, delay, start)
    every = tuple(crossing for block in parts if block.pair for crossing in crossings(*block.pair))
    horizon = min((_TURNS * math.tau / crossing.frequency for crossing in every), default=0)
    events = sorted(
        ((c.angle + math.tau * k) / c.frequency, c.frequency, c.direction) for c in every for k in range(_TURNS)
    )
    switches, count = [], start
    for when, frequency, direction in (event for event in events if event[0] < horizon):
        count += 2 * direction
        switches.append(Switch(when, frequency, direction, count == 0))
    return _summarised(switches, start, every, None)


def _searched(search: ExampleSearch, delay: Symbol, start: int) -> Switches:
    """Up to the delay that brings R0 to 1, or else to a multiple of the given one."""
    others = search.scope.fork({p: value for p, value in search.scope.values.items() if p != delay})
    ends = (
        [root for root in critical_roots(delay, search.r0, others) or () if root]
        if delay in search.r0.parameters
        else []
    )
    end = float(min(ends, default=_REACH * (search.scope.values.get(delay) or 1)))

    def unstable(length: float) -> int | None:
        scope = _at(search, delay, Fraction(length))
        found = equilibria(search.steady, scope)
        state = _state(search, found)
        return spectrum_at(search.steady.system, state, scope, found.neutral).unstable if state else None

    def located() -> Iterator[Switch]:
        grid = ((length, unstable(length)) for length in (end * (n / DELAY_GRID) ** 2 for n in range(1, DELAY_GRID)))
        for (low, before), (high, after) in pairwise([(0.0, start), *(pair for pair in grid if pair[1] is not None)]):
            if before is not None and after is not None and before != after:
                for _ in range(_BISECTIONS):
                    middle = (low + high) / 2
                    low, high = (middle, high) if unstable(middle) == before else (low, middle)
                yield Switch(high, _frequency(search, delay, high), 1 if after > before else -1, after == 0)

    return _summarised(list(located()), start, None, end)


def _frequency(search: ExampleSearch, delay: Symbol, length: float) -> float:
    scope = _at(search, delay, Fraction(length))
    state = _state(search, equilibria(search.steady, scope))
    parts = (block for block in numeric_blocks(search.steady.system, state, scope) if block and block.delayed)
    roots = [z for block in parts for z in block.collocated(scope) or ()]
    return abs(min(roots, key=lambda z: abs(z.real), default=0j).imag)


def _summarised(switches: list[Switch], start: int, every: tuple[Crossing, ...] | None, end: float | None) -> Switches:
    changes = [next(run) for _, run in groupby(switches, key=lambda switch: switch.stable_after)]
    is_idle = bool(changes) and changes[0].stable_after == (start == 0)
    return Switches(switches[0] if switches else None, tuple(changes[is_idle:]), every, end)


def _at(search: ExampleSearch, delay: Symbol, length: Fraction) -> Scope:
    return search.scope.fork({**search.scope.values, delay: length})


def _state(search: ExampleSearch, found: Equilibria) -> State:
    last = found.states[-1] if found.states else None
    return {x: RationalFunction.constant(last.get(x, 0)) for x in search.steady.classes} if last else {}
