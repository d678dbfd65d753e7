"""Rational functions in lowest terms: the exact domain of every derivation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import compress
from operator import mul, or_
from typing import TypeAlias

import sympy
from sympy import Expr, Symbol

from symepi.algebra import building
from symepi.algebra.backend import Polynomial, cancelled, factorise, to_coefficient, to_fraction
from symepi.algebra.ring import Ring, ring_of, union

MAX_TERMS = 30_000
MAX_PRODUCT = 3_000_000
MAX_DEGREE = 1_000
MAX_FACTORED = 8_000
"""Terms times generators."""

_WIDE_RING = 60
_NOUGHT = to_coefficient(0)

Operand: TypeAlias = "RationalFunction | Fraction | int"
Monomial: TypeAlias = dict[Expr, int]


class TooLarge(Exception):
    """A polynomial outgrew its budget. Budgets count terms, so every machine stops at the same point."""


class RationalFunction:
    """An immutable quotient of coprime polynomials with a monic denominator. Operands may differ in their rings."""

    __slots__ = ("_bottom", "_copies", "_factors", "_generators", "_hash", "_sign", "_top", "ring")

    def __init__(
        self, ring: Ring, top: Polynomial, bottom: Polynomial, generators: tuple[Expr, ...] | None = None
    ) -> None:
        self.ring, self._top, self._bottom = ring, top, bottom
        self._generators = generators
        self._factors: tuple[Fraction, list[tuple[RationalFunction, int]]] | None = None
        self._hash: int | None = None
        self._copies: dict[Ring, RationalFunction] | None = None
        self._sign: int | None = 0  # not looked at yet

    @classmethod
    def constant(cls, number: Fraction | int, ring: Ring | None = None) -> RationalFunction:
        ring = ring or ring_of(frozenset())
        return cls(ring, ring.context.constant(to_coefficient(number)), ring.one, ())

    @classmethod
    def of(cls, expression: Expr, ring: Ring | None = None) -> RationalFunction:
        """Convert from SymPy, into `ring` or an extension of it. Whatever is not rational becomes an atom.

        A wide ring is passed over: FLINT works in every generator, used or not.
        """
        if ring and len(ring.generators) <= _WIDE_RING and expression in ring.index:
            return _generator(ring, expression)
        generators = _generators_of(expression)
        is_shared = ring is not None and len(ring.generators) <= _WIDE_RING
        return _convert(
            expression, ring.including(generators) if ring and is_shared else ring_of(frozenset(generators))
        )

    def to_sympy(self) -> Expr:
        """The expanded quotient. `formulas.show` gives the form to put before a reader."""
        if not self.is_polynomial:
            return self.numerator.to_sympy() / self.denominator.to_sympy()
        return self.generator or building.polynomial(self.terms())

    @property
    def numerator(self) -> RationalFunction:
        return self if self.is_polynomial else self._lift(self._top)

    @property
    def denominator(self) -> RationalFunction:
        return RationalFunction(self.ring, self._bottom, self.ring.one, () if self.is_polynomial else None)

    @property
    def is_polynomial(self) -> bool:
        return self._bottom.is_one()

    @property
    def size(self) -> int:
        """The number of terms above and below the line, not counting a denominator of one term."""
        return len(self._top) + len(self._bottom) - 1

    @property
    def generators(self) -> tuple[Expr, ...]:
        """The symbols and atoms that occur."""
        if self._generators is None:
            degrees = self._top.degrees() if self._top else ()
            if not self._bottom.is_one():
                degrees = tuple(map(or_, degrees, self._bottom.degrees()))
            self._generators = tuple(compress(self.ring.generators, degrees))
        return self._generators

    @property
    def generator(self) -> Expr | None:
        """The symbol or atom, if the function is just that."""
        if len(self._top) != 1 or len(self.generators) != 1 or not self.is_polynomial:
            return None
        return self.generators[0] if self._top == _generator(self.ring, self.generators[0])._top else None

    @property
    def symbols(self) -> set[Symbol]:
        """The symbols that occur, inside atoms too."""
        return {symbol for g in self.generators for symbol in ((g,) if g.is_Symbol else g.free_symbols)}

    @property
    def coefficient_sign(self) -> int | None:
        """The sign that all coefficients of the numerator share."""
        if self._sign == 0 and self:
            leading = self._top.leading_coefficient() > 0
            is_shared = all((self._top.coefficient(n).p > 0) == leading for n in range(1, len(self._top)))
            self._sign = None if not is_shared else 1 if leading else -1
        return self._sign or None

    @property
    def positive_part(self) -> RationalFunction:
        """The terms of the numerator that have a positive coefficient."""
        return self._lift(self.ring.context.from_dict({e: c for e, c in self._top.terms() if c > 0}))

    @property
    def magnitude(self) -> RationalFunction:
        """The numerator with every coefficient positive: the size of its terms before they cancel."""
        return self._lift(self.ring.context.from_dict({e: abs(c) for e, c in self._top.terms()}))

    def terms(self) -> Iterator[tuple[Fraction, Monomial]]:
        """The terms of the numerator."""
        return zip(map(to_fraction, self._top.coeffs()), self.monomials(), strict=True)

    def monomials(self) -> Iterator[Monomial]:
        """Those of the numerator."""
        if generator := self.generator:
            return iter([{generator: 1}])
        used = [(g, self.ring.index[g]) for g in self.generators]
        return ({g: int(exponents[i]) for g, i in used if exponents[i]} for exponents in self._top.monoms())

    def coefficients(self, generator: Expr) -> list[RationalFunction]:
        """The coefficients in a generator that the denominator lacks, highest power first."""
        if generator not in self.generators:
            return [self]
        return [self._quotient(part, self._bottom) for part in self._split(self._top, generator)]

    def factors(self) -> tuple[Fraction, list[tuple[RationalFunction, int]]]:
        """A constant, and the irreducible factors with their exponents. A very long polynomial is left whole."""
        if self._factors is None:
            self._factors = self._factored()
        return self._factors

    @lru_cache(maxsize=512)  # noqa: B019 (the same function turns up again and again, as another object)
    def _factored(self) -> tuple[Fraction, list[tuple[RationalFunction, int]]]:
        own = self._narrowed()
        constant, found = Fraction(1), []
        for polynomial, power in ((own._top, 1), (own._bottom, -1)):
            if polynomial.is_one():
                continue
            if len(polynomial) > 1 and len(polynomial) * len(self.generators) > MAX_FACTORED:
                monomial = polynomial.term_content()
                found.append((own._lift(polynomial / monomial), power))
                polynomial = monomial
            if len(polynomial) == 1:
                ((coefficient, powers),) = own._lift(polynomial).terms()
                constant *= coefficient**power
                found += [(RationalFunction.of(g, own.ring), power * n) for g, n in powers.items()]
            else:
                content, parts = factorise(polynomial)
                constant *= to_fraction(content) ** power
                found += [(own._lift(part), power * int(exponent)) for part, exponent in parts]
        return constant, found

    def resultant(self, other: RationalFunction, generator: Expr) -> RationalFunction:
        """That of the numerators, one of which holds the generator. It vanishes where they have a common root."""
        a, b = self._align(other)
        i = a.ring.index[generator]
        work = len(a._top) * len(b._top) * a._top.degrees()[i] * b._top.degrees()[i]
        is_wide = len({*a.generators, *b.generators}) > 2
        if a._top.total_degree() * b._top.total_degree() > MAX_DEGREE or (is_wide and work > MAX_TERMS):
            raise TooLarge
        return a._lift(a._top.resultant(b._top, i))

    def partial(self, generator: Expr) -> RationalFunction:
        """The derivative by one generator, with all others held fixed."""
        if generator not in self.generators:
            return ZERO
        i, top, bottom = self.ring.index[generator], self._top, self._bottom
        if self.is_polynomial:
            return self._lift(top.derivative(i))
        numerator = _times(top.derivative(i), bottom) - _times(top, bottom.derivative(i))
        return self._quotient(numerator, _times(bottom, bottom))

    def derivative(self, symbol: Symbol) -> RationalFunction:
        """The derivative by a symbol, through the atoms as well."""
        atoms = [g for g in self.generators if not g.is_Symbol and symbol in g.free_symbols]
        chain = (self.partial(atom) * RationalFunction.of(atom.diff(symbol), self.ring) for atom in atoms)
        return sum(chain, self.partial(symbol))

    def replace(self, generator: Expr, value: RationalFunction) -> RationalFunction:
        """Put `value` for one generator, with all others held fixed."""
        if generator not in self.generators:
            return self
        own, image = self._align(value)
        parts = [own._split(polynomial, generator) for polynomial in (own._top, own._bottom)]
        cleared = []  # each side times the value's denominator, to the power of that side's degree
        for coefficients in parts:
            result, scale = coefficients[0], own.ring.one
            for coefficient in coefficients[1:]:
                scale = _times(scale, image._bottom)
                result = _times(result, image._top) + _times(coefficient, scale)
            cleared.append(result)
        for _ in range(abs(excess := len(parts[0]) - len(parts[1]))):
            cleared[excess > 0] = _times(cleared[excess > 0], image._bottom)
        if own.is_polynomial and parts[0][0].gcd(image._bottom).is_one():  # only the leading term could cancel
            return own._monic(*cleared)
        return own._quotient(*cleared)

    def substitute(self, values: Mapping[Symbol, RationalFunction]) -> RationalFunction:
        """Put values for symbols, inside atoms too. No value may contain a symbol that is being replaced."""
        images = {}
        for g in self.generators:
            if (image := values.get(g)) is not None:
                images[g] = image
            elif not g.is_Symbol and (inner := {s: values[s].to_sympy() for s in g.free_symbols if s in values}):
                images[g] = RationalFunction.of(g.xreplace(inner), self.ring)
        result = self
        # All zeros go in at once, so that 0/0 is an error and not a limit along some axis.
        if zeros := [self.ring.index[g] for g, image in images.items() if not image]:
            nothing: dict[str | int, int] = dict.fromkeys(zeros, 0)
            result = self._quotient(self._top.subs(nothing), self._bottom.subs(nothing))
        for g, image in images.items():
            result = result.replace(g, image) if image else result
        return result

    def evaluate(self, values: Mapping[Expr, Fraction]) -> Fraction:
        """The value, given that of every generator that occurs."""
        if not self.generators:
            return to_fraction(self._top.leading_coefficient()) if self else Fraction(0)
        if generator := self.generator:
            return values[generator]
        own = self._narrowed()
        point = [_NOUGHT] * own.ring.context.nvars()
        for generator in self.generators:
            point[own.ring.index[generator]] = to_coefficient(values[generator])
        return to_fraction(own._top(*point) if own.is_polynomial else own._top(*point) / own._bottom(*point))

    def __add__(self, other: Operand) -> RationalFunction:
        if not self or not other:
            return self if not other else _coerce(other, self.ring)
        a, b = self._align(other)
        if a._bottom == b._bottom:
            return a._quotient(a._top + b._top, a._bottom)
        shared = a._bottom.gcd(b._bottom)
        left, right = b._bottom / shared, a._bottom / shared
        return a._quotient(_times(a._top, left) + _times(b._top, right), _times(a._bottom, left))

    def __mul__(self, other: Operand) -> RationalFunction:
        if not self or not other:
            return ZERO
        if isinstance(other, int):
            return (
                self if other == 1 else RationalFunction(self.ring, self._top * other, self._bottom, self._generators)
            )
        a, b = self._align(other)
        if a.is_polynomial and b.is_polynomial:
            return a._lift(_times(a._top, b._top))
        return a._across(b._top, b._bottom)

    def __truediv__(self, other: Operand) -> RationalFunction:
        if not other:
            raise ZeroDivisionError("division by zero")
        a, b = self._align(other)
        return a._across(b._bottom, b._top)

    def __pow__(self, exponent: int) -> RationalFunction:
        if exponent == 1:
            return self
        if abs(exponent) * max(1, self._top.total_degree(), self._bottom.total_degree()) > MAX_DEGREE:
            raise TooLarge
        power = product([self] * abs(exponent))
        return power if exponent >= 0 else 1 / power

    def __neg__(self) -> RationalFunction:
        return RationalFunction(self.ring, -self._top, self._bottom, self._generators)

    def __sub__(self, other: Operand) -> RationalFunction:
        return self + -other

    def __rsub__(self, other: Operand) -> RationalFunction:
        return -self + other

    def __rtruediv__(self, other: Operand) -> RationalFunction:
        return _coerce(other, self.ring) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def __bool__(self) -> bool:
        return not self._top.is_zero()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, RationalFunction | Fraction | int):
            return NotImplemented
        if isinstance(other, RationalFunction) and other.ring is not self.ring and other.generators != self.generators:
            return False
        a, b = self._align(other)
        return a._top == b._top and a._bottom == b._bottom

    def __hash__(self) -> int:
        if self._hash is None:
            leading = int(self._top.leading_coefficient().p) if self else 0
            self._hash = hash((self.generators, len(self._top), len(self._bottom), leading))
        return self._hash

    def __repr__(self) -> str:
        return f"RationalFunction({self.to_sympy()})"

    def __reduce__(self) -> tuple[object, ...]:
        parts = [{tuple(map(int, e)): to_fraction(c) for e, c in p.terms()} for p in (self._top, self._bottom)]
        return _restore, (self.ring, *parts)

    def _lift(self, polynomial: Polynomial) -> RationalFunction:
        return RationalFunction(self.ring, polynomial, self.ring.one)

    def _quotient(self, top: Polynomial, bottom: Polynomial) -> RationalFunction:
        if bottom.is_zero():
            raise ZeroDivisionError("division by zero")
        return self._monic(*cancelled(top, bottom))

    def _across(self, top: Polynomial, bottom: Polynomial) -> RationalFunction:
        """Times a quotient in lowest terms. To cancel before multiplying is much the quicker."""
        (a, d), (c, b) = cancelled(self._top, bottom), cancelled(top, self._bottom)
        return self._monic(_times(a, c), _times(b, d))

    def _monic(self, top: Polynomial, bottom: Polynomial) -> RationalFunction:
        if bottom.is_one() or top.is_zero():
            return self._lift(top)
        leading = bottom.leading_coefficient()
        return RationalFunction(self.ring, *((top, bottom) if leading == 1 else (top / leading, bottom / leading)))

    def _split(self, polynomial: Polynomial, generator: Expr) -> list[Polynomial]:
        x, parts = self.ring.context.gen(self.ring.index[generator]), []
        while True:
            polynomial, rest = divmod(polynomial, x)
            parts.append(rest)
            if polynomial.is_zero():
                return parts[::-1]

    def _align(self, other: Operand) -> tuple[RationalFunction, RationalFunction]:
        other = _coerce(other, self.ring)
        if other.ring is self.ring:
            return self, other
        ring = union(self.ring, other.ring)
        if ring is not self.ring and ring is not other.ring:
            hosts = (a.ring for a, b in ((self, other), (other, self)) if a.ring.members.issuperset(b.generators))
            ring = next(hosts, ring)
        return self._moved(ring), other._moved(ring)

    def _narrowed(self) -> RationalFunction:
        """In a ring of its own generators, if its ring is wide."""
        if len(self.ring.generators) <= max(_WIDE_RING, 2 * len(self.generators)):
            return self
        return self._moved(ring_of(frozenset(self.generators)))

    def _moved(self, ring: Ring) -> RationalFunction:
        if ring is self.ring:
            return self
        if self._top.is_constant() and self.is_polynomial:  # not kept, since ONE lives for ever
            return RationalFunction(ring, ring.adopt(self._top, self.ring), ring.one)
        if generator := self.generator:
            return _generator(ring, generator)
        copies = self._copies = self._copies or {}
        if ring not in copies:
            bottom = ring.one if self.is_polynomial else ring.adopt(self._bottom, self.ring)
            copies[ring] = RationalFunction(ring, ring.adopt(self._top, self.ring), bottom, self._generators)
        return copies[ring]


ZERO = RationalFunction.constant(0)
ONE = RationalFunction.constant(1)


def total(summands: Iterable[RationalFunction]) -> RationalFunction:
    return sum(summands, ZERO)


def product(factors: Iterable[RationalFunction]) -> RationalFunction:
    first, *others = list(factors) or [ONE]
    return reduce(mul, others, first)


def polynomial_in(x: RationalFunction, coefficients: Iterable[RationalFunction]) -> RationalFunction:
    """From the coefficients, highest power first."""
    return reduce(lambda partial, coefficient: partial * x + coefficient, coefficients)


def _coerce(operand: Operand, ring: Ring) -> RationalFunction:
    return operand if isinstance(operand, RationalFunction) else RationalFunction.constant(operand, ring)


def _times(a: Polynomial, b: Polynomial) -> Polynomial:
    if len(a) * len(b) > MAX_PRODUCT or len(result := a * b) > MAX_TERMS:
        raise TooLarge
    return result


def _as_power(expression: Expr) -> tuple[Expr, int] | None:
    """x**(3/2) is the cube of the atom sqrt(x)."""
    if not (expression.is_Pow and expression.exp.is_Rational) or (expression.exp.p == 1):
        return None
    base, exponent = expression.args
    return (base if exponent.q == 1 else base ** sympy.Rational(1, exponent.q)), int(exponent.p)


def _generators_of(expression: Expr) -> set[Expr]:
    if expression.is_Symbol:
        return {expression}
    if expression.is_Rational:
        return set()
    if expression.is_Add or expression.is_Mul:
        return set().union(*map(_generators_of, expression.args))
    if power := _as_power(expression):
        return _generators_of(power[0])
    if expression.has(sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
        raise ZeroDivisionError("an infinite or undefined value")
    return {expression}


def _convert(expression: Expr, ring: Ring) -> RationalFunction:
    if expression.is_Rational:
        return RationalFunction.constant(Fraction(expression.p, expression.q), ring)
    if expression.is_Add:
        return total(_convert(term, ring) for term in expression.args)
    if expression.is_Mul:
        return product(_convert(factor, ring) for factor in expression.args)
    if power := _as_power(expression):
        return _convert(power[0], ring) ** power[1]
    if expression.is_Pow and expression.base == 0 and expression.exp.is_Symbol:
        return ZERO  # symbols are positive
    return _generator(ring, expression)


@lru_cache(maxsize=4096)
def _generator(ring: Ring, generator: Expr) -> RationalFunction:
    return RationalFunction(ring, ring.context.gen(ring.index[generator]), ring.one, (generator,))


def _restore(ring: Ring, *parts: dict[tuple[int, ...], Fraction]) -> RationalFunction:
    top, bottom = (ring.context.from_dict({e: to_coefficient(c) for e, c in part.items()}) for part in parts)
    return RationalFunction(ring, top, bottom)
