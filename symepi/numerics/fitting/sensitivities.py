"""What a model predicts for the data, and the derivatives of that in the unknowns.

With x' = f(t, x, p), the matrix s = dx/dp obeys the sensitivity equations s' = f_x s + f_p, from s(0) = dx(0)/dp.
They are integrated along with x, by LSODA. A rate whose integral is observed is one more component of x.
"""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy
from scipy.integrate import ODEintWarning, odeint
from sympy import Dummy, Expr

from symepi.algebra.numeric.floats import Array
from symepi.numerics.fitting.setting import Setting

_RELATIVE = 1e-9
_ABSOLUTE = 1e-14
"""As a share of the largest initial value."""
_MOST_EVALUATIONS = 100_000
_TINY = 1e-100


class NoSolution(Exception):
    """The equations have no solution up to the last time, or none that can be found in reasonable time."""


class Predictions:
    """The compiled equations. Derivatives are in the logarithms of the unknowns, and so are as large as the classes."""

    def __init__(self, setting: Setting) -> None:
        rights, initial, outputs = dict(setting.rights), list(setting.initial), []
        for formula, is_new in zip(setting.observed, setting.is_new, strict=True):
            if is_new:
                total = Dummy()
                rights[total] = formula
                initial.append(sympy.S.Zero)
            outputs.append(total if is_new else formula)
        self.is_new = np.array(setting.is_new)
        self._shape = (len(rights), 1 + len(setting.unknowns))

        # Each class comes with a row of its sensitivities.
        rows = {x: [x, *(Dummy() for _ in setting.unknowns)] for x in rights}
        arguments = [setting.time, [entry for row in rows.values() for entry in row], setting.symbols]

        def compiled(formulas: Sequence[Expr], over: Sequence[Any]) -> Callable[..., Any]:
            entries = [entry for formula in formulas for entry in _with_derivatives(formula, rows, setting)]
            return sympy.lambdify(over, entries, "numpy", cse=True, docstring_limit=0)  # type: ignore[no-any-return]

        self._slopes = compiled(list(rights.values()), arguments)
        self._outputs = compiled(outputs, arguments)
        self._start = compiled(initial, [setting.symbols])
        powers = sympy.Tuple(*rights.values(), *outputs).atoms(sympy.Pow)
        self._has_roots = any(not power.exp.is_Integer for power in powers)

    def at_rows(self, point: Array, times: Array) -> Array:
        """By observation and row: the prediction, followed by its derivatives. Raises NoSolution."""
        found = self.along(point, times)
        found[self.is_new] = np.diff(found[self.is_new], axis=1, prepend=0)
        return found

    def along(self, point: Array, times: Array) -> Array:
        """The same, with each rate integrated from t = 0."""
        evaluations = 0

        def slopes(state: Array, time: float) -> Any:
            nonlocal evaluations
            evaluations += 1
            if evaluations > _MOST_EVALUATIONS:
                raise NoSolution
            return self._slopes(np.float64(time), self._admissible(state), point)

        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", ODEintWarning)
            start = np.array(self._start(point), dtype=float)
            if not np.isfinite(start).all():
                raise NoSolution
            tolerance = _ABSOLUTE * (abs(start).max() or 1)
            states, outcome = odeint(
                slopes, start, [0, *times], rtol=_RELATIVE, atol=tolerance, mxstep=_MOST_EVALUATIONS, full_output=True
            )
            entries = self._outputs(times, self._admissible(states[1:].T), point)
        found = np.array(np.broadcast_arrays(*entries, times)[:-1], dtype=float)
        if outcome["message"] != "Integration successful." or not np.isfinite(found).all():
            raise NoSolution
        return found.reshape(len(self.is_new), -1, len(times)).transpose(0, 2, 1)

    def _admissible(self, state: Array) -> Array:
        """Under a root a class must not be negative by a rounding error, nor 0 where its logarithm is taken."""
        if not self._has_roots:
            return state
        state = state.copy()
        classes = slice(None, None, self._shape[1])
        state[classes] = np.maximum(state[classes], _TINY)
        return state


def _with_derivatives(formula: Expr, rows: dict[Any, list[Any]], setting: Setting) -> list[Expr]:
    """The formula, and by the chain rule its derivative in the logarithm of each unknown."""
    partials = {x: formula.diff(x) for x in rows if formula.has(x)}
    entries = [formula]
    for n, p in enumerate(setting.symbols, 1):
        through_classes = [partial * rows[x][n] for x, partial in partials.items()]
        entries.append(sympy.Add(p * formula.diff(p), *through_classes))
    return entries
