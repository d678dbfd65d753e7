"""Local structural identifiability: which unknowns could be told apart by perfect data.

The observed quantities are analytic in time, so they hold no more than their Taylor coefficients at t = 0. The unknowns
are locally identifiable if the Jacobian of those coefficients has full column rank (Pohjanpalo 1978). It is computed
exactly, in the integers modulo a large prime (Sedoglavic 2002). The unknowns take generic values, and everything else
the spec's own, since a class that starts empty can hide a parameter.

The value of a function such as exp at t = 0 is one more generic number. Its derivatives follow from that exactly.
"""

from dataclasses import dataclass
from random import Random
from typing import TypeAlias

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import TAYLOR_ORDERS
from symepi.algebra.graphs import blocks
from symepi.numerics.fitting.setting import FitSetting

_PRIME = 2**61 - 1

Row: TypeAlias = list[int]


@dataclass(frozen=True)
class Identifiability:
    """Unknowns are given by their positions."""

    redundant: dict[int, list[int]]
    """Each unknown whose effect can be undone by others, with those others. None of them is redundant itself."""
    groups: list[list[int]]
    """The unknowns that cannot be told apart. One that is alone has no effect at all."""


class _NotAnalytic(Exception):
    """A denominator, or the argument of a root or a logarithm, is 0 at the start."""


def identifiability(setting: FitSetting) -> Identifiability | None:
    """None if the test does not apply.

    From a generic state the rank stops rising within as many orders as there are classes and unknowns. Empty classes
    delay that, so twice as many are taken.
    """
    orders = 2 * (len(setting.rights) + len(setting.unknowns))
    series = _TaylorSeries(setting)
    gradients = [[series.derivative(y, p) for p in setting.symbols] for y in setting.observed]
    echelon: dict[int, Row] = {}
    try:
        for order in range(min(orders, TAYLOR_ORDERS)):
            series.reach(order)
            for gradient in gradients:
                _add_row(echelon, [series.coefficient(entry, order) for entry in gradient])
            if len(echelon) == len(setting.unknowns):
                return Identifiability({}, [])
    except _NotAnalytic:
        return None
    return _dependencies(echelon, len(setting.unknowns)) if orders <= TAYLOR_ORDERS else None


def _add_row(echelon: dict[int, Row], row: Row) -> None:
    """Keep the rows, by their pivots, in reduced echelon form."""
    for pivot, other in echelon.items():
        row = _eliminated(row, other, pivot)
    if not any(row):
        return
    pivot = next(n for n, entry in enumerate(row) if entry)
    inverse = _inverse(row[pivot])
    row = [entry * inverse % _PRIME for entry in row]
    for key, other in echelon.items():
        echelon[key] = _eliminated(other, row, pivot)
    echelon[pivot] = row


def _eliminated(row: Row, other: Row, pivot: int) -> Row:
    return [(a - row[pivot] * b) % _PRIME for a, b in zip(row, other, strict=True)]


def _dependencies(echelon: dict[int, Row], size: int) -> Identifiability:
    """Each column without a pivot gives a null vector. Null vectors that share an unknown belong to one group."""
    redundant = {}
    linked: dict[int, set[int]] = {}
    for column in range(size):
        if column in echelon:
            continue
        redundant[column] = sorted(pivot for pivot, row in echelon.items() if row[column])
        linked[column] = set(redundant[column])
        for pivot in redundant[column]:
            linked.setdefault(pivot, set()).add(column)
    return Identifiability(redundant, sorted(sorted(group) for group in blocks(linked)))


def _inverse(number: int) -> int:
    if number % _PRIME == 0:
        raise _NotAnalytic
    return pow(number, -1, _PRIME)


class _TaylorSeries:
    """The coefficients in time of formulas in the classes and their sensitivities, by the usual recurrences."""

    def __init__(self, setting: FitSetting) -> None:
        self._time = setting.time
        self._sensitivities = {(x, p): sympy.Dummy() for x in setting.rights for p in setting.symbols}
        self._initial = dict(zip(setting.rights, setting.initial, strict=True))
        self._rights = dict(setting.rights)
        for (x, p), sensitivity in self._sensitivities.items():
            self._rights[sensitivity] = self.derivative(setting.rights[x], p)
            self._initial[sensitivity] = self._initial[x].diff(p)
        self._constants = {p: _generic("unknown", n) for n, p in enumerate(setting.symbols)}
        self._known: dict[Expr, Row] = {}

    def derivative(self, formula: Expr, p: Symbol) -> Expr:
        """The total derivative in an unknown."""
        terms = [formula.diff(p)]
        for x in formula.free_symbols:
            if (x, p) in self._sensitivities:
                terms.append(formula.diff(x) * self._sensitivities[x, p])
        return sympy.Add(*terms)

    def reach(self, order: int) -> None:
        """Work out this order for all classes. Called with rising orders, it keeps the recursion shallow."""
        for x in self._rights:
            self.coefficient(x, order)

    def coefficient(self, formula: Expr, order: int) -> int:
        return self._series(formula, order)[order]

    def _series(self, formula: Expr, order: int) -> Row:
        """The coefficients up to that order at least."""
        known = self._known.setdefault(formula, [])
        while len(known) <= order:
            known.append(self._next(formula, len(known)) % _PRIME)
        return known

    def _next(self, formula: Expr, k: int) -> int:
        if formula in self._rights:
            if k == 0:
                return self.coefficient(self._initial[formula], 0)
            return self.coefficient(self._rights[formula], k - 1) * _inverse(k)
        if formula == self._time:
            return int(k == 1)
        if not formula.args:
            return 0 if k else self._constant(formula)
        if formula.is_Add:
            return sum(self.coefficient(term, k) for term in formula.args)
        if formula.is_Mul:
            first, others = formula.as_two_terms()
            return self._product(first, others, k)
        if formula.is_Pow and formula.exp.is_Integer and formula.exp > 0:
            return self._product(formula.base, formula.base ** (formula.exp - 1), k)
        if k == 0:
            return self._value(formula)
        return self._by_chain_rule(formula, k)

    def _product(self, left: Expr, right: Expr, k: int) -> int:
        first, second = self._series(left, k), self._series(right, k)
        return sum(first[n] * second[k - n] for n in range(k + 1))

    def _constant(self, atom: Expr) -> int:
        if atom.is_Rational:
            return int(atom.p) * _inverse(int(atom.q))
        return self._constants.get(atom) or _generic(str(atom))

    def _value(self, formula: Expr) -> int:
        """That of a power or a function at t = 0."""
        arguments = [self.coefficient(argument, 0) for argument in formula.args]
        if formula.is_Pow:
            return self._power(arguments[0], formula.exp)
        if arguments[0] in (0, 1):
            value = formula.func(*arguments)
            if not value.is_finite:
                raise _NotAnalytic
            if value.is_Integer:
                return int(value)
        return _generic(formula.func.__name__, *arguments)

    def _power(self, base: int, exponent: Expr) -> int:
        """The whole part of the exponent is split off, so that x**(p - 1) is x**p over x."""
        number, rest = exponent.as_coeff_Add()
        whole = int(sympy.floor(number))
        power = pow(_inverse(base), -whole, _PRIME)
        if exponent == whole or base == 1:
            return power
        return power * _generic("power", base, self.coefficient(number - whole + rest, 0))

    def _by_chain_rule(self, formula: Expr, k: int) -> int:
        """The coefficient k of w = g(u), from w' = g'(u) u', in which g'(u) is needed to a lower order only."""
        total = 0
        for argument, slope in _partials(formula):
            inner, outer = self._series(argument, k), self._series(slope, k - 1)
            total += sum(n * inner[n] * outer[k - n] for n in range(1, k + 1))
        return total * _inverse(k)


def _partials(formula: Expr) -> list[tuple[Expr, Expr]]:
    """Each argument of a power or a function, with the derivative in it."""
    if not formula.is_Pow:
        return [(formula.args[0], formula.fdiff())]
    base, exponent = formula.args
    reciprocal = sympy.Pow(base, -1, evaluate=False)
    partials = [(base, sympy.Mul(exponent, formula, reciprocal, evaluate=False))]
    if not exponent.is_number:
        partials.append((exponent, sympy.Mul(formula, sympy.log(base), evaluate=False)))
    return partials


def _generic(*name: object) -> int:
    """A number without any relation to the others, and the same one for the same name."""
    return Random(repr(name)).randrange(2, _PRIME)
