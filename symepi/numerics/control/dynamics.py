"""A control problem at the given values, compiled to floating point with its exact derivatives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from sympy import Expr, Symbol

from symepi.algebra.numeric.floats import Array

_STEEP = 1e100


@dataclass(frozen=True)
class Equations:
    """The problem in numbers. Its symbols are made here, so no name of a spec becomes code.

    The running cost is the last of the `rights`: the cost so far is one more state, on which nothing depends.
    """

    time: Symbol
    classes: tuple[Symbol, ...]
    controls: tuple[Symbol, ...]
    rights: tuple[Expr, ...]
    final: Expr
    infections: Expr
    start: tuple[float, ...]
    until: float


class Dynamics:
    """Its methods take many times at once, with a row of states and a row of controls for each."""

    def __init__(self, equations: Equations) -> None:
        states = [*equations.classes, Symbol("cost")]
        self.start = [*equations.start, 0.0]
        self.until = equations.until
        self._arguments = (equations.time, states, list(equations.controls))
        self.rate: Callable[[float, list[float], list[float]], list[float]] = self._code(equations.rights, "math")
        """The right sides at one time, in plain floats, which is several times faster than NumPy."""

        variables = [*states, *equations.controls]
        self._entries = []
        derivatives = []
        for row, right in enumerate(equations.rights):
            for column, variable in enumerate(variables):
                if right.has(variable):
                    self._entries.append((row, column))
                    derivatives.append(right.diff(variable))
        self._derivatives = self._code(derivatives, "numpy")

        running = equations.rights[-1]
        curvatures = [running.diff(u, 2) for u in equations.controls]
        self.rates = self._columns(equations.rights)
        self.curvatures = self._columns(curvatures)
        """The second derivative of the running cost by each control."""
        self.final = self._columns([equations.final, *map(equations.final.diff, equations.classes)])
        """The final cost, and then its derivative by each class."""
        self.infections = self._columns([equations.infections])

    def jacobians(self, times: Array, states: Array, controls: Array) -> Array:
        """For each time, the derivatives of the right sides by the states and then by the controls."""
        size = states.shape[1]
        matrices = np.zeros((len(times), size, size + controls.shape[1]))
        values = self._derivatives(times, states.T, controls.T)
        for (row, column), value in zip(self._entries, values, strict=True):
            matrices[:, row, column] = value
        matrices[:, :, size:] = matrices[:, :, size:].clip(-_STEEP, _STEEP)  # as the root of a control is at 0
        return matrices

    def _columns(self, formulas: Sequence[Expr]) -> Callable[[Array, Array, Array], Array]:
        code = self._code(formulas, "numpy")

        def evaluate(times: Array, states: Array, controls: Array) -> Array:
            table = np.empty((len(times), len(formulas)))
            for column, value in enumerate(code(times, states.T, controls.T)):
                table[:, column] = value
            return table

        return evaluate

    def _code(self, formulas: Sequence[Expr], module: str) -> Any:
        def shared_parts(formulas: Sequence[Expr]) -> Any:
            return sympy.cse(formulas, sympy.numbered_symbols("part"), order="none")

        return sympy.lambdify(self._arguments, list(formulas), module, cse=shared_parts, docstring_limit=0)


@lru_cache(maxsize=4)
def compiled(equations: Equations) -> Dynamics:
    """All the strategies of a problem share one compilation."""
    return Dynamics(equations)
