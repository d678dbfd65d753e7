"""Rates that are periodic in time: their frequencies, and their exact means."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import product
from math import lcm, tau

import sympy
from sympy import Expr, Symbol

_HARMONICS = 60
"""The common period may be this many times that of one wave."""
_MOST_WAVES = 4


def frequencies(rights: Iterable[Expr], time: Symbol) -> list[Expr] | None:
    """The w of each cos(w*t + c) and sin(w*t + c). None if time also occurs in any other way."""
    found = set()
    waiting = list(rights)
    while waiting:
        node = waiting.pop()
        if node == time:
            return None
        if isinstance(node, sympy.cos | sympy.sin) and node.has(time):
            frequency = node.args[0].diff(time)
            if not frequency.has(time):
                found.add(frequency)
                continue
        waiting += node.args
    return sorted(found, key=str)


def common_period(waves: Sequence[Expr], values: Mapping[Symbol, Expr | float]) -> float | None:
    """That of waves with these frequencies. None if one is 0 or has no value, or if they never fall into step."""
    numbers = []
    for frequency in waves:
        number = sympy.sympify(frequency.xreplace(values))
        if not number.is_number or not number.is_real or number.is_zero:
            return None
        numbers.append(abs(float(number)))
    slowest = min(numbers)
    turns = 1
    for number in numbers:
        ratio = Fraction(number / slowest).limit_denominator(_HARMONICS)
        if abs(ratio * slowest / number - 1) > 1e-12:
            return None
        turns = lcm(turns, ratio.denominator)
    return turns * tau / slowest


def are_harmonics(waves: Sequence[Expr]) -> bool:
    """Whether the frequencies are in fixed ratios, whatever the values of the parameters."""
    return all((frequency / waves[0]).is_Rational for frequency in waves)


def mean(expression: Expr, time: Symbol) -> Expr | None:
    """The mean over time of a polynomial in harmonic waves, with the classes held fixed. None for anything else."""
    if not expression.has(time):
        return expression
    if isinstance(expression, sympy.cos | sympy.sin):
        return None if expression.args[0].diff(time).has(time) else sympy.S.Zero
    if expression.is_Add:
        means = [mean(summand, time) for summand in expression.args]
        return None if None in means else sympy.Add(*means)
    constant, varying = expression.as_independent(time, as_Add=False)
    simpler = varying if constant != 1 else _as_sum_of_waves(varying)
    if simpler == expression:
        return None
    rest = mean(simpler, time)
    return None if rest is None else constant * rest


def _as_sum_of_waves(term: Expr) -> Expr:
    """Multiplied out, with 2 cos(a) cos(b) = cos(a - b) + cos(a + b) and its like."""
    from sympy.simplify.fu import TR8

    expanded = sympy.expand(term, power_exp=False, power_base=False, log=False)
    if expanded.is_Add:
        return expanded
    return sympy.expand(TR8(expanded), power_exp=False, power_base=False, log=False)


def extremes(formulas: Sequence[Expr], time: Symbol) -> list[dict[Expr, Expr]] | None:
    """Each way to put the waves at -1 or 1. None unless the formulas are of degree at most 1 in each wave.

    At any time, such formulas are one and the same weighted mean of their values at these corners.
    """
    found = {wave for formula in formulas for wave in formula.atoms(sympy.cos, sympy.sin) if wave.has(time)}
    waves = {wave: sympy.Dummy() for wave in sorted(found, key=str)}
    if len(waves) > _MOST_WAVES:
        return None
    for formula in formulas:
        plain = formula.xreplace(waves)
        if plain.has(time) or any(plain.diff(level).has(level) for level in waves.values()):
            return None
    levels = product([sympy.S.NegativeOne, sympy.S.One], repeat=len(waves))
    return [dict(zip(waves, corner, strict=True)) for corner in levels]
