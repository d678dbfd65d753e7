"""The parameter values that a model allows."""

from collections.abc import Iterator
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from symepi.algebra.domain import POSITIVE, Domain, Interval
from symepi.algebra.point import approximate
from symepi.model.model import Model


def domain_of(model: Model) -> Domain:
    """Parameters are positive and lie within the bounds that the spec gives.

    One that appears as 1 - p, or 1 - p*q, is a proportion, below 1, unless its value or its bounds say otherwise.
    Proportions that appear as 1 - p - q add up to less than 1 on the same terms.
    """

    def value(p: Symbol) -> Fraction:
        return approximate(model.values.get(p, sympy.S.Zero))

    intervals = {
        p.symbol: Interval(approximate(p.low or sympy.S.Zero), None if p.high is None else approximate(p.high))
        for p in model.parameters
        if p.low is not None or p.high is not None
    }
    simplices: list[tuple[Symbol, ...]] = []
    for parts in sorted(complements(model), key=len, reverse=True):
        for p in {symbol for part in parts for symbol in part.free_symbols}:
            given = intervals.setdefault(p, POSITIVE)
            if given.high is None and given.low < 1 and value(p) <= 1:
                intervals[p] = Interval(given.low, Fraction(1))
        if (
            len(parts) > 1
            and all(p.is_Symbol and (intervals[p].high or 2) <= 1 for p in parts)
            and sum(map(value, parts)) <= 1
            and sum(intervals[p].low for p in parts) < 1
            and all(set(parts).isdisjoint(other) for other in simplices)
        ):
            simplices.append(parts)
    return Domain({p: interval for p, interval in intervals.items() if interval != POSITIVE}, tuple(simplices))


def assumed_proportions(model: Model, domain: Domain) -> list[Symbol]:
    """The parameters whose upper bound is not the spec's own."""
    return [p.symbol for p in model.parameters if p.high is None and domain.interval(p.symbol).high is not None]


def complements(model: Model) -> list[tuple[Expr, ...]]:
    """For each 1 - p - q*r - ... in the equations, the parts that are taken from 1."""
    parameters = {p.symbol for p in model.parameters}
    found: dict[tuple[Expr, ...], None] = {}
    for node in (node for right in model.equations.values() for node in _sums_with_number(right)):
        one, rest = node.as_coeff_Add()
        if node.free_symbols <= parameters:
            terms = (term.as_coeff_Mul() for term in sympy.Add.make_args(rest))
            parts = [part for c, part in terms if c == -one and all(f.is_Symbol for f in sympy.Mul.make_args(part))]
            found[tuple(parts)] = None
    return [parts for parts in found if parts]


def _sums_with_number(expression: Expr) -> Iterator[Expr]:
    if expression.is_Add and expression.args[0].is_Number:
        yield expression
    for argument in expression.args:
        if not argument.is_Atom:
            yield from _sums_with_number(argument)
