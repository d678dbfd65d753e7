"""The characteristic equation of a model with delays, in formulas."""

from collections.abc import Iterator, Mapping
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
    factors = tuple(_factors(matrix, marks, x, scope))
    used = definitions_for((factor.formula for factor in factors), scope, keep=outer)
    return DelayEquation(factors, {name.name: formula for name, formula in used.items()})


def _factors(matrix: Matrix, marks: Mapping[Expr, Symbol], x: Symbol, scope: Scope) -> Iterator[DelayFactor]:
    """One for each diagonal block. Where it is linear in a single exponential, P and Q get named coefficients."""
    exponentials = {mark: sympy.exp(-x * delay) for delay, mark in marks.items()}

    def named(coefficient: RationalFunction, stems: tuple[str, ...]) -> RationalFunction:
        coefficient = tidy(scope.cleaned(coefficient), scope)
        return scope.define(scope.numbered(stems), coefficient) if coefficient.size > 1 else coefficient

    def polynomial(coefficients: list[RationalFunction]) -> Expr:
        return sympy.Add(*(show(c, scope) * x**n for n, c in enumerate(reversed(coefficients))))

    for block in matrix.blocks():
        classes, coefficients = tuple(map(str, block.labels)), characteristic(block, scope)
        used = [mark for mark in exponentials if any(mark in c.generators for c in coefficients)]
        split = [[ZERO, *c.coefficients(used[0])] for c in coefficients] if len(used) == 1 else []
        if not split or max(map(len, split)) > 3:
            yield DelayFactor(classes, polynomial(coefficients).xreplace(exponentials))
            continue
        P = [named(c[-1], stems.PRESENT_COEFFICIENTS) for c in split]
        Q = [named(c[-2], stems.DELAYED_COEFFICIENTS) for c in split]
        shown = (tuple(show(c, scope) for c in part) for part in (P, Q, frequency_polynomial(P, Q)))
        yield DelayFactor(classes, polynomial(P) + polynomial(Q) * exponentials[used[0]], *shown)
