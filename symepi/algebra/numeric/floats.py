"""Evaluation in floating point, at many points at once. It guides searches, and proves nothing."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, reduce
from typing import Any, TypeAlias

import numpy as np
import sympy
from numpy.typing import NDArray
from sympy import Expr, Symbol

from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.solving.linear import Matrix

Array: TypeAlias = NDArray[Any]

_TINY = 1e-300
_CHUNK = 500
FUNCTIONS: dict[type, Callable[..., Any]] = {
    sympy.Add: lambda *terms: sum(terms),
    sympy.Mul: lambda *factors: reduce(np.multiply, factors),
    sympy.Pow: np.power,
    sympy.Max: lambda *options: reduce(np.maximum, options),
    sympy.Min: lambda *options: reduce(np.minimum, options),
    sympy.exp: np.exp,
    sympy.log: np.log,
    sympy.sin: np.sin,
    sympy.cos: np.cos,
    sympy.Abs: np.abs,
}


class Batch:
    """A column of values for each free symbol. What is undefined at a point is NaN there."""

    def __init__(self, columns: Mapping[Symbol, Array], definitions: Mapping[Symbol, RationalFunction]) -> None:
        self.columns, self._definitions = columns, definitions
        self.size = len(next(iter(columns.values())))
        self._known: dict[Expr, Array] = dict(columns)

    def __call__(self, function: RationalFunction) -> Array:
        with np.errstate(all="ignore"):
            top = self._polynomial(function.numerator)
            return top if function.is_polynomial else top / self._polynomial(function.denominator)

    def least(self, functions: Sequence[RationalFunction]) -> Array:
        """The smallest of the functions, each scaled into [-1, 1] by the size of its terms."""
        result = np.ones(self.size)
        for function in functions:
            top, bottom, magnitude = map(self, _parts(function))
            value = top * np.sign(bottom)
            result = np.minimum(result, value / np.maximum(abs(magnitude), abs(value)))
        return result

    def including(self, columns: Mapping[Symbol, Array]) -> "Batch":
        """The same points with further columns, or with others in place of some."""
        return Batch({**self.columns, **columns}, self._definitions)

    def expression(self, node: Expr) -> Array:
        """The column of a SymPy expression. Each of its parts is computed once."""
        if node not in self._known:
            if node in self._definitions:
                self._known[node] = self(self._definitions[node])
            elif node.args:
                with np.errstate(all="ignore"):
                    self._known[node] = FUNCTIONS[type(node)](*map(self.expression, node.args))
            else:
                self._known[node] = np.full(self.size, float(node))
        return self._known[node]

    def matrices(self, matrix: Matrix) -> Array:
        """For each point, the dense matrix of values."""
        index = {label: n for n, label in enumerate(matrix.labels)}
        dense = np.zeros((self.size, len(index), len(index)))
        for i, j, entry in matrix.entries():
            dense[:, index[i], index[j]] = self(entry)
        return dense

    def roots(self, coefficients: Sequence[RationalFunction]) -> Array:
        """For each point, a row with the complex roots of the polynomial."""
        leading, *others = map(self, coefficients)
        companion = np.tile(np.eye(len(others), k=-1), (self.size, 1, 1))
        with np.errstate(all="ignore"):
            companion[:, 0, :] = -np.transpose(others) / leading[:, None]
        return eigenvalues(companion)

    def _polynomial(self, polynomial: RationalFunction) -> Array:
        """All monomials at once, as exp(exponents . log|x|), with their signs from the parities."""
        generators, exponents, coefficients = _table(polynomial)
        if not generators:
            return np.full(self.size, coefficients.sum())
        values = np.array([self.expression(g) for g in generators])
        logarithms = np.log(np.maximum(abs(values), _TINY))
        result = np.zeros(self.size)
        for start in range(0, len(coefficients), _CHUNK):
            part = exponents[start : start + _CHUNK]
            signs = 1 - 2 * (part @ (values < 0) % 2) if (values < 0).any() else 1
            result += coefficients[start : start + _CHUNK] @ (signs * np.exp(part @ logarithms))
        return result


def eigenvalues(matrices: Array) -> Array:
    """NaN for a matrix with an entry that is not finite."""
    found = np.full(matrices.shape[:2], np.nan, dtype=complex)
    is_finite = np.isfinite(matrices).all(axis=(1, 2))
    found[is_finite] = np.linalg.eigvals(matrices[is_finite])
    return found


def spectral_radii(matrices: Array) -> Array:
    """That of each matrix of a stack: 0 for an empty one, and NaN for one with an entry that is not finite."""
    return np.asarray(abs(eigenvalues(matrices)).max(axis=1, initial=0))


@lru_cache(maxsize=512)
def _parts(function: RationalFunction) -> tuple[RationalFunction, ...]:
    return function.numerator, function.denominator, function.magnitude


@lru_cache(maxsize=512)
def _table(polynomial: RationalFunction) -> tuple[tuple[Expr, ...], Array, Array]:
    """The generators, a row of exponents for each term, and the coefficients."""
    generators, terms = polynomial.generators, list(polynomial.terms())
    exponents = [[monomial.get(g, 0) for g in generators] for _, monomial in terms]
    return generators, np.array(exponents, dtype=float), np.array([float(c) for c, _ in terms])
