"""What a model predicts for the data, and the derivatives of that in the unknowns.

With x' = f(t, x, p), the matrix s = dx/dp obeys the sensitivity equations s' = f_x s + f_p, from s(0) = dx(0)/dp.
They are integrated along with x, by LSODA. A rate whose integral is observed is one more component of x.
"""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np
import sympy
from scipy.integrate import ODEintWarning, odeint
from sympy import Expr, Symbol

from symepi.algebra.numeric.floats import Array
from symepi.algebra.rational.expressions import derivative
from symepi.numerics.fitting.setting import FitSetting

_RELATIVE = 1e-9
_ABSOLUTE = 1e-14
"""As a share of the largest initial value."""
_MOST_EVALUATIONS = 100_000
_TINY = 1e-100


class NoSolution(Exception):
    """The equations have no solution up to the last time, or none that can be found in reasonable time."""


class Predictions:
    """The compiled equations. Derivatives are in the logarithms of the unknowns, and so are as large as the classes."""

    def __init__(self, setting: FitSetting) -> None:
        rights, initial, outputs = dict(setting.rights), list(setting.initial), list(setting.observed)
        for n in np.flatnonzero(setting.is_new):
            outputs[n] = Symbol(f"_total{n}")
            rights[outputs[n]] = setting.observed[n]
            initial.append(sympy.S.Zero)
        self.is_new = np.array(setting.is_new)
        self._width = 1 + len(setting.unknowns)

        # In the state, each class is followed by its sensitivities.
        rows = {x: [x, *(Symbol(f"{x}{p}") for p in setting.symbols)] for x in rights}
        arguments = [setting.time, sympy.flatten(rows.values()), setting.symbols]
        self._slopes = _compiled(arguments, _with_derivatives(rights.values(), rows, setting.symbols))
        self._jacobian = _compiled(arguments, [derivative(right, x) for right in rights.values() for x in rights])
        self._outputs = _compiled(arguments, _with_derivatives(outputs, rows, setting.symbols))
        self._start = _compiled([setting.symbols], _with_derivatives(initial, rows, setting.symbols))
        powers = sympy.Tuple(*rights.values(), *outputs).atoms(sympy.Pow)
        self._has_roots = any(not power.exp.is_Integer for power in powers)

    def at_rows(self, point: Array, times: Array) -> Array:
        """By observation and row: the prediction, followed by its derivatives. Raises NoSolution."""
        found = self.along(point, times)
        found[self.is_new] = np.diff(found[self.is_new], axis=1, prepend=0)
        return found

    def along(self, point: Array, times: Array) -> Array:
        """The same, with each rate integrated from t = 0."""
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore", ODEintWarning)
            try:
                states = self._states(point, times)
            except ArithmeticError:
                raise NoSolution from None
            entries = self._outputs(times, self._admissible(states.T), point)
        found = np.array(np.broadcast_arrays(*entries, times)[:-1], dtype=float)
        if not np.isfinite(found).all():
            raise NoSolution
        return found.reshape(len(self.is_new), self._width, len(times)).transpose(0, 2, 1)

    def _states(self, point: Array, times: Array) -> Array:
        values, calls = point.tolist(), count()

        def slopes(state: Array, time: float) -> Any:
            if next(calls) > _MOST_EVALUATIONS:
                raise NoSolution
            if self._has_roots:
                return self._slopes(np.float64(time), self._admissible(state), point)
            return self._slopes(time, state.tolist(), values)  # Python's floats are faster, but have complex roots

        def jacobian(state: Array, time: float) -> Array:
            """f_x for the classes and for each column of s. The solver's iteration can do without the rest."""
            entries = np.array(self._jacobian(np.float64(time), self._admissible(state), point), dtype=float)
            return np.kron(entries.reshape(-1, len(state) // self._width), np.eye(self._width))

        start = np.array(self._start(point), dtype=float)
        if not np.isfinite(start).all():
            raise NoSolution
        tolerances = {"rtol": _RELATIVE, "atol": _ABSOLUTE * (abs(start).max() or 1)}
        states, outcome = odeint(
            slopes, start, [0, *times], Dfun=jacobian, mxstep=_MOST_EVALUATIONS, full_output=True, **tolerances
        )
        if outcome["message"] != "Integration successful.":
            raise NoSolution
        return np.asarray(states[1:])

    def _admissible(self, state: Array) -> Array:
        """Under a root a class must not be negative by a rounding error, nor 0 where its logarithm is taken."""
        if not self._has_roots:
            return state
        state = state.copy()
        state[:: self._width] = np.maximum(state[:: self._width], _TINY)
        return state


def _with_derivatives(
    formulas: Iterable[Expr], rows: Mapping[Symbol, Sequence[Symbol]], unknowns: Sequence[Symbol]
) -> list[Expr]:
    """Each formula, followed by its total derivative in the logarithm of each unknown."""
    entries = []
    for formula in formulas:
        partials = {x: derivative(formula, x) for x in rows}
        entries.append(formula)
        for n, p in enumerate(unknowns, 1):
            through_classes = [partial * rows[x][n] for x, partial in partials.items() if partial != 0]
            entries.append(sympy.Add(p * derivative(formula, p), *through_classes))
    return entries


def _compiled(arguments: Sequence[Any], formulas: list[Expr]) -> Any:
    return sympy.lambdify(arguments, formulas, "numpy", cse=True, docstring_limit=0)
