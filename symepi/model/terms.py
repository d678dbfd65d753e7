"""Right sides as sums of terms: a coefficient in the parameters times a shape in the classes."""

from collections.abc import Collection, Iterable, Mapping
from itertools import product as combinations
from itertools import starmap
from typing import NamedTuple, TypeAlias

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import MAX_DEGREE, MAX_TERMS, TooLarge
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational import expressions
from symepi.algebra.rational.function import ONE, RationalFunction, total
from symepi.algebra.rational.generators import BY_NAME
from symepi.algebra.scope import Scope
from symepi.algebra.undefined import Undefined
from symepi.model.lag import Lag

Shape: TypeAlias = frozenset[tuple[Expr, int]]
"""Bases with their exponents. A base is a class, or something that is not multiplied out, such as a denominator."""

NO_CLASS: Shape = frozenset()


class Term(NamedTuple):
    """An inflow (`direction` 1) or an outflow (-1) of `size * shape`, where the size is positive as written."""

    direction: int
    size: RationalFunction
    shape: Shape

    @property
    def coefficient(self) -> RationalFunction:
        return self.size if self.direction > 0 else -self.size


def linear_shape(x: Symbol) -> Shape:
    return frozenset([(x, 1)])


def shape_expression(shape: Shape) -> Expr:
    return expressions.times(starmap(expressions.power, shape))


def multiply(first: Shape, second: Shape, power: int = 1) -> Shape:
    """first * second**power."""
    exponents = dict(first)
    for base, exponent in second:
        exponents[base] = exponents.get(base, 0) + power * exponent
    return frozenset([pair for pair in exponents.items() if pair[1]])


def split(expression: Expr, classes: Collection[Symbol], scope: Scope, whole: Collection[Expr] = ()) -> list[Term]:
    """Multiply the expression out, except for the sums in `whole` and for proportions such as 1 - p."""

    def has_class(node: Expr) -> bool:
        return node in classes if node.is_Symbol else any(map(has_class, node.args))

    def of(node: Expr) -> list[Term]:
        if node.is_Symbol and node in classes:
            return [Term(1, ONE, linear_shape(node))]
        if node.is_Symbol and node not in scope.definitions:
            return [Term(1, RationalFunction.of(node, scope.ring), NO_CLASS)]
        if node.is_Mul:
            return _distribute(map(of, node.args))
        if not has_class(node):
            return constant(node)
        if node.is_Add and node not in whole and not _is_saturation(node):
            return [term for summand in node.args for term in of(summand)]
        base, exponent = node.args if node.is_Pow and node.exp.is_Integer else (node, 1)
        if abs(exponent) > MAX_DEGREE:
            raise TooLarge
        if base.is_Add and exponent > 1:
            return _distribute([of(base)] * int(exponent))
        return [Term(1, ONE, frozenset([(base, int(exponent))]))]

    def constant(node: Expr) -> list[Term]:
        if node is sympy.S.NegativeOne:
            return [Term(-1, ONE, NO_CLASS)]
        if node.is_Add and not is_one_size(node):
            return [term for summand in node.args for term in of(summand)]
        value = RationalFunction.of(node, scope.ring)
        direction = sign(value, scope) or 1
        return [Term(direction, value * direction, NO_CLASS)] if value else []

    def is_one_size(node: Expr) -> bool:
        """A difference whose sign is known."""
        if all(part.is_Symbol for part in node.args):
            return False
        value = RationalFunction.of(node, scope.ring)
        return not value.coefficient_sign and bool(sign(value, scope))

    return of(expression)


def collect(terms: Iterable[Term], scope: Scope) -> list[Term]:
    """One term for each shape, or an inflow and an outflow where it is open which of them is larger."""
    collected: list[Term] = []
    for shape, group in by_shape(terms).items():
        if len(group) == 1:
            collected += group if group[0].size else ()
            continue
        gain, loss = (total([term.size for term in group if term.direction == direction]) for direction in (1, -1))
        if gain and loss and (direction := sign(net := gain - loss, scope)) is not None:
            gain, loss = net * int(direction > 0), -net * int(direction < 0)
        collected += [Term(direction, size, shape) for direction, size in ((1, gain), (-1, loss)) if size]
    return collected


def by_shape(terms: Iterable[Term]) -> Mapping[Shape, list[Term]]:
    groups: dict[Shape, list[Term]] = {}
    for term in terms:
        groups.setdefault(term.shape, []).append(term)
    return groups


def supports(shape: Shape, classes: Collection[Symbol]) -> list[frozenset[Symbol]]:
    """The smallest sets of classes that make the shape other than zero when they are present."""
    above = [base for base, exponent in shape if exponent > 0]
    if all(base.is_Symbol for base in above):
        return [frozenset(above)]
    choices = [_needs(base, classes) for base in above]
    return [frozenset().union(*choice) for choice in combinations(*choices)]


def _needs(base: Expr, classes: Collection[Symbol]) -> list[frozenset[Symbol]]:
    if base.is_Symbol:
        return [frozenset([base])]
    inside = sorted((symbol for symbol in base.free_symbols if symbol in classes), key=BY_NAME)

    def vanishes(present: Symbol | None) -> bool:
        try:
            return not RationalFunction.of(base.xreplace({x: sympy.S.Zero for x in inside if x != present}))
        except Undefined:
            return present is None and any(vanishes(x) for x in inside)

    if not vanishes(None):
        return [frozenset()]
    return [frozenset([x]) for x in inside if not vanishes(x)] or [frozenset(inside)]


def _is_saturation(node: Expr) -> bool:
    """1 - exp(-a*I) is one rate, which vanishes with I; neither half of it does."""
    if node.args[0] is not sympy.S.One:
        return False
    rest = node.as_coeff_Add()[1]
    c, function = rest.as_coeff_Mul()
    return bool(c == -1 and isinstance(function, sympy.exp) and not function.has(Lag))


def _distribute(factors: Iterable[list[Term]]) -> list[Term]:
    first, *others = factors
    for factor in others:
        if len(first) * len(factor) > MAX_TERMS:
            raise TooLarge
        first = [_times(a, b) for a in first for b in factor]
    return first


def _times(a: Term, b: Term) -> Term:
    size = b.size if a.size is ONE else a.size if b.size is ONE else a.size * b.size
    return Term(
        a.direction * b.direction, size, multiply(a.shape, b.shape) if a.shape and b.shape else a.shape or b.shape
    )
