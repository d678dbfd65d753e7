"""Thousands of sums of terms in floating point, with their sparse derivatives.

A term is a number times a product of powers. Each base is evaluated once, however many terms hold it, so a
denominator that adds up all the classes costs no more than the classes do.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array
from sympy import Expr, Symbol

from symepi.algebra.numeric.floats import FUNCTIONS, Array

Powers: TypeAlias = Collection[tuple[Expr, int]]
Sum: TypeAlias = Sequence[tuple[float, Powers]]
_Slopes: TypeAlias = dict[int, float]

_STEP = 1e-6


class TermSums:
    """The sums are `weights` times the products, the products are in the bases, and those are in the unknowns."""

    def __init__(self, sums: Sequence[Sum], unknowns: Sequence[Symbol]) -> None:
        self._unknowns = {x: n for n, x in enumerate(unknowns)}
        self._bases: dict[Expr, int] = {}
        self._products: list[list[tuple[int, int]]] = []
        weights = {}
        for row, terms in enumerate(sums):
            for coefficient, powers in terms:
                weights[row, len(self._products)] = coefficient
                self._products.append([(self._bases.setdefault(base, len(self._bases)), n) for base, n in powers])
        self.weights = _sparse(weights, len(sums), len(self._products))
        """For each sum, the coefficient of each product."""

    def products(self, point: Array) -> tuple[Array, csr_array, csr_array]:
        """Their values; their derivatives by the bases; and those of the bases by the unknowns."""
        values = []
        inner: dict[tuple[int, int], float] = {}
        with np.errstate(all="ignore"):
            for n, base in enumerate(self._bases):
                value, slopes = _with_slopes(base, self._unknowns, point)
                values.append(np.float64(value))
                inner |= {(n, x): slope for x, slope in slopes.items()}
            products, outer = self._multiplied(values)
        return products, outer, _sparse(inner, len(values), len(point))

    def _multiplied(self, values: Sequence[np.float64]) -> tuple[Array, csr_array]:
        """The products and their derivatives by the bases, from the values of the bases, which may be 0."""
        products = np.ones(len(self._products))
        slopes = {}
        for n, powers in enumerate(self._products):
            for base, exponent in powers:
                products[n] *= values[base] ** exponent
                slope = exponent * values[base] ** (exponent - 1)
                for other, power in powers:
                    if other != base:
                        slope *= values[other] ** power
                slopes[n, base] = float(slope)
        return products, _sparse(slopes, len(products), len(values))

    def jacobian(self, point: Array) -> csc_array:
        """The derivatives of the sums by the unknowns."""
        _, outer, inner = self.products(point)
        jacobian = csc_array((self.weights @ outer) @ inner)
        jacobian.eliminate_zeros()
        return jacobian

    def log_ratios(self, logarithms: Array) -> tuple[Array, csc_array]:
        """log(gain/loss) for each sum, and its derivatives by the logarithms of the unknowns."""
        point = np.exp(logarithms)
        products, outer, inner = self.products(point)
        gains, losses = self.weights.maximum(0), (-self.weights).maximum(0)
        gain, loss = gains @ products, losses @ products
        shares = diags_array(1 / gain) @ gains - diags_array(1 / loss) @ losses
        return np.log(gain / loss), csc_array((shares @ outer) @ (inner @ diags_array(point)))


def _with_slopes(node: Expr, unknowns: Mapping[Symbol, int], point: Array) -> tuple[float, _Slopes]:
    """The value and the gradient, by the chain rule."""
    if node in unknowns:
        return point[unknowns[node]], {unknowns[node]: 1.0}
    if not node.args:
        return float(node), {}
    parts = [_with_slopes(argument, unknowns, point) for argument in node.args]
    values = [value for value, _ in parts]
    slopes: _Slopes = {}
    for n, (_, inner) in enumerate(parts):
        outer = _partial(node, values, n) if inner else 0.0
        for x, slope in inner.items():
            slopes[x] = slopes.get(x, 0.0) + outer * slope
    return FUNCTIONS[type(node)](*values), slopes


def _partial(node: Expr, values: list[float], n: int) -> float:
    """The derivative of the node by its argument number n."""
    if node.is_Add:
        return 1.0
    if node.is_Mul:
        return float(np.prod(values[:n] + values[n + 1 :]))
    if node.is_Pow and n == 0:
        return float(values[1] * np.power(values[0], values[1] - 1))
    step = _STEP * (abs(values[n]) or 1)
    below, above = (FUNCTIONS[type(node)](*values[:n], values[n] + h, *values[n + 1 :]) for h in (-step, step))
    return float((above - below) / (2 * step))


def _sparse(entries: Mapping[tuple[int, int], float], rows: int, columns: int) -> csr_array:
    places = np.array(list(entries), dtype=int).reshape(-1, 2)
    return csr_array((list(entries.values()), (places[:, 0], places[:, 1])), shape=(rows, columns), dtype=float)
