"""The operators of a program: those that a spec can express, and those that are frozen at t = 0."""

import math
import operator
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from sympy import Expr, cos, exp, log, sin

from symepi.algebra.rational.expressions import negated, plus, power, times


def _chained(holds: Callable[[float, float], bool]) -> Callable[..., bool]:
    return lambda *values: all(holds(a, b) for a, b in pairwise(values))


SMOOTH: dict[str, Callable[..., Expr]] = {
    "plus": lambda *terms: plus(terms),
    "times": lambda *factors: times(factors),
    "minus": lambda a, b=None: negated(a) if b is None else plus([a, negated(b)]),
    "divide": lambda a, b: times([a, power(b, -1)]),
    "power": lambda a, b: a**b,
    "exp": exp,
    "ln": lambda a: log(a),
    "log": lambda base, a: log(a) / log(base),
    "sin": sin,
    "cos": cos,
    "tan": lambda a: sin(a) / cos(a),
    "sinh": lambda a: (exp(a) - exp(-a)) / 2,
    "cosh": lambda a: (exp(a) + exp(-a)) / 2,
    "tanh": lambda a: (exp(2 * a) - 1) / (exp(2 * a) + 1),
}

STEPS: dict[str, Callable[..., Any]] = {
    **{name: _chained(getattr(operator, name)) for name in ("eq", "lt", "gt")},
    "neq": operator.ne,
    "leq": _chained(operator.le),
    "geq": _chained(operator.ge),
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "xor": lambda *values: sum(map(bool, values)) % 2,
    "not": operator.not_,
    "implies": lambda a, b: not a or bool(b),
    "floor": math.floor,
    "ceiling": math.ceil,
    "quotient": lambda a, b: math.trunc(a / b),
    "sign": lambda a: (a > 0) - (a < 0),
}
"""Piecewise constant, with whole values."""
