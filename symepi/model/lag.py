"""Delayed terms."""

from collections.abc import Collection

import sympy
from sympy import Expr, Symbol

from symepi.algebra.rational.expressions import replaced


class Lag(sympy.Function):  # type: ignore[misc]
    """`Lag(x, tau)` is x(t - tau)."""

    nargs = 2

    @classmethod
    def eval(cls, value: Expr, delay: Expr) -> Expr | None:
        return value if delay == 0 else None

    def _eval_is_positive(self) -> bool:
        return True


def lags_in(expression: Expr) -> set[Expr]:
    """Like `atoms(Lag)`, and quicker."""
    found = {expression} if isinstance(expression, Lag) else set()
    for part in expression.args:
        if not part.is_Atom:
            found |= lags_in(part)
    return found


def without_lags(expression: Expr) -> Expr:
    """The expression at a steady state, where x(t - tau) is x."""
    return replaced(expression, {lag: lag.args[0] for lag in lags_in(expression)})


def delayed(expression: Expr, delay: Expr, classes: Collection[Symbol]) -> Expr:
    """The whole expression at t - delay."""
    earlier = {lag: Lag(lag.args[0], lag.args[1] + delay) for lag in lags_in(expression)}
    return expression.xreplace(earlier | {x: Lag(x, delay) for x in classes})
