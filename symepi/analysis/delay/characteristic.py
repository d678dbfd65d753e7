"""The characteristic equation of a model with delays, in formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy
from sympy import Expr, Symbol

from symepi.algebra.printing.formulas import definitions_for, show
from symepi.algebra.printing.tidy import tidy
from symepi.algebra.rational.function import ZERO, RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix
from symepi.algebra.stability.quasi_polynomial import frequency_polynomial
from symepi.algebra.stability.spectrum import characteristic
from symepi.analysis import stems
from symepi.analysis.structure.system import State, System


@dataclass(frozen=True)
class DelayFactor:
    """A factor of the characteristic quasi-polynomial, from the block of the Jacobian on `classes`."""

    classes: tuple[str, ...]
    formula: Expr
    P: tuple[Expr, ...] | None = None
    """With `Q`, the coefficients, highest power first, if the factor is P(x) + Q(x) exp(-x tau) and Q is not 0."""
    Q: tuple[Expr, ...] | None = None
    frequency_polynomial: tuple[Expr, ...] | None = None
    """|P(iw)|^2 - |Q(iw)|^2, as a polynomial in w^2."""


@dataclass(frozen=True)
class DelayEquation:
    """A class stands for its endemic value, and `where` defines the names of the coefficients."""

    factors: tuple[DelayFactor, ...]
    where: Mapping[str, Expr]


def delay_equation(system: System, state: State, x: Symbol, scope: Scope) -> DelayEquation:
    """`state` may hold the classes themselves. Raises TooLarge past the budget."""
    outer = set(scope.definitions)
    steady = system.jacobian(system.terms, list(state), state)
    parts = system.delayed_jacobians(state)
    # A symbol stands for each exp(-x tau), so that the determinant is a polynomial.
    marks = {delay: Symbol(f"(exp {n})") for n, delay in enumerate(parts)}

    def entry(i: Symbol, j: Symbol) -> RationalFunction:
        present = steady[i, j] - total(part[i, j] for part in parts.values())
        return tidy(present, scope) + total(part[i, j] * RationalFunction.of(marks[d]) for d, part in parts.items())

    matrix = Matrix({i: {j: entry(i, j) for j in state} for i in state}).map(scope.cleaned)
    exponentials = {mark: sympy.exp(-x * delay) for delay, mark in marks.items()}
    factors = tuple(_factor(block, exponentials, x, scope) for block in matrix.blocks())
    used = definitions_for((factor.formula for factor in factors), scope, keep=outer)
    return DelayEquation(factors, {name.name: formula for name, formula in used.items()})


def _factor(block: Matrix, exponentials: Mapping[Symbol, Expr], x: Symbol, scope: Scope) -> DelayFactor:
    """det(x - block), where each key of `exponentials` stands for its exp(-x tau).

    If it is P(x) + Q(x) exp(-x tau) for a single delay, P and Q get named coefficients.
    """
    classes = tuple(map(str, block.labels))
    coefficients = characteristic(block, scope)
    mark = _only_linear_mark(coefficients, list(exponentials))
    if mark is None:
        return DelayFactor(classes, _polynomial(coefficients, x, scope).xreplace(exponentials))

    present, delayed = [], []
    for coefficient in coefficients:
        powers = coefficient.coefficients(mark)
        present.append(powers[-1])
        delayed.append(powers[0] if len(powers) == 2 else ZERO)
    P = [_named(c, stems.PRESENT_COEFFICIENTS, scope) for c in present]
    Q = [_named(c, stems.DELAYED_COEFFICIENTS, scope) for c in delayed]
    frequencies = frequency_polynomial(P, Q)
    return DelayFactor(
        classes=classes,
        formula=_polynomial(P, x, scope) + _polynomial(Q, x, scope) * exponentials[mark],
        P=tuple(show(c, scope) for c in P),
        Q=tuple(show(c, scope) for c in Q),
        frequency_polynomial=tuple(show(c, scope) for c in frequencies),
    )


def _only_linear_mark(coefficients: Sequence[RationalFunction], marks: Sequence[Symbol]) -> Symbol | None:
    """The mark of the one exponential that the coefficients hold, if there is just one and they are linear in it."""
    used = []
    for mark in marks:
        if any(mark in c.generators for c in coefficients):
            used.append(mark)
    if len(used) != 1:
        return None
    degree = max(len(c.coefficients(used[0])) - 1 for c in coefficients)
    return used[0] if degree <= 1 else None


def _named(coefficient: RationalFunction, names: tuple[str, ...], scope: Scope) -> RationalFunction:
    """A new name for the coefficient, unless it is a single term."""
    coefficient = tidy(scope.cleaned(coefficient), scope)
    if coefficient.size <= 1:
        return coefficient
    return scope.define(scope.numbered(names), coefficient)


def _polynomial(coefficients: Sequence[RationalFunction], x: Symbol, scope: Scope) -> Expr:
    """The polynomial in x with these coefficients, highest power first."""
    terms = [show(c, scope) * x**n for n, c in enumerate(reversed(coefficients))]
    return sympy.Add(*terms)
