"""Proofs that a function is zero although it holds roots, exponentials or maxima, written in different ways.

Each such atom is rewritten in symbols that are the same for equal atoms: one for the root of each positive irreducible
factor, and one for each term of an exponent. Every step is an identity on the domain, so a result of 0 is a proof.
Any other result proves nothing.
"""

from collections.abc import Hashable, Sequence
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction, polynomial_in, product
from symepi.algebra.scope import Scope

_ROUNDING = Fraction(1, 10**25)
_LARGEST_PRIME = 10**4


def is_identity(function: RationalFunction, scope: Scope) -> bool:
    """Whether the function is proved to be zero wherever it is defined. Raises TooLarge past the budget."""
    if not function:
        return True
    value = scope.sample(function, 0)
    if value is not None and abs(value) > _ROUNDING:
        return False
    return not _Atoms(scope).normal(scope.unfold(function, scope.definitions))


def remainder(function: RationalFunction, divisor: RationalFunction, x: Symbol, scope: Scope) -> list[RationalFunction]:
    """The coefficients of the numerator modulo a polynomial in x, times a power of its leading coefficient."""
    rest = function.numerator.coefficients(x)
    leading, *others = without_leading_zeros(divisor.numerator, x, scope)
    while len(rest) > len(others):
        first, *later = rest
        padded = [*others, *[ZERO] * (len(later) - len(others))]
        rest = [a * leading - first * b for a, b in zip(later, padded, strict=True)] if first else later
    return rest


def without_leading_zeros(polynomial: RationalFunction, x: Symbol, scope: Scope) -> Sequence[RationalFunction]:
    """Its coefficients, from the first that is not zero once the abbreviations are put back."""
    coefficients = polynomial.coefficients(x)
    for n, coefficient in enumerate(coefficients):
        if not scope.is_zero(coefficient):
            return coefficients[n:]
    return coefficients[-1:]


class _Atoms:
    """Gives equal atoms equal symbols, and remembers what each root is the root of."""

    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._symbols: dict[Hashable, Symbol] = {}
        self._roots: dict[Symbol, tuple[RationalFunction, int]] = {}
        self._signless: set[Symbol] = set()

    def normal(self, function: RationalFunction) -> RationalFunction:
        """The function in those symbols, with each root's powers reduced below its index."""
        for atom in [g for g in function.generators if not g.is_Symbol]:
            function = function.replace(atom, self._atom(atom))
        for root, (radicand, index) in reversed(self._roots.items()):
            if root in function.generators:
                top = _lowered(function.numerator, root, radicand, index)
                bottom = _lowered(function.denominator, root, radicand, index)
                function = top / bottom
        return function

    def _of(self, expression: Expr) -> RationalFunction:
        return self.normal(RationalFunction.of(expression))

    def _symbol(self, *key: Hashable) -> Symbol:
        return self._symbols.setdefault(key, Symbol(f"(atom {len(self._symbols)})"))

    def _atom(self, atom: Expr) -> RationalFunction:
        if atom is sympy.E or isinstance(atom, sympy.exp):
            return self._exponential(None, self._of(atom.args[0]) if atom.args else ONE)
        if atom.is_Pow and atom.exp.is_Rational:
            return self._root(self._of(atom.base), atom.exp.q) ** int(atom.exp.p)
        if atom.is_Pow:
            return self._exponential(self._of(atom.base), self._of(atom.exp))
        arguments = tuple(map(self._of, atom.args))
        symbol = self._symbol(atom.func, frozenset(arguments) if isinstance(atom, sympy.Max | sympy.Min) else arguments)
        self._signless.add(symbol)
        return RationalFunction.of(symbol)

    def _exponential(self, base: RationalFunction | None, exponent: RationalFunction) -> RationalFunction:
        """A base of None is Euler's number."""
        result = ONE
        for c, monomial in exponent.terms():
            unit = product(RationalFunction.of(g) ** n for g, n in monomial.items()) / exponent.denominator
            if base is not None and unit == 1:
                result *= self._root(base, c.denominator) ** c.numerator
            else:
                result *= RationalFunction.of(self._symbol("power", base, unit, c.denominator)) ** c.numerator
        return result

    def _root(self, radicand: RationalFunction, index: int) -> RationalFunction:
        """The product of the roots of the primes and of the factors of known sign, and one root of all the rest."""
        if index == 1 or not radicand:
            return radicand
        constant, factors = radicand.factors()
        size = abs(constant)
        rest = RationalFunction.constant(1 if constant > 0 else -1)
        result = ONE
        for number, direction in ((size.numerator, 1), (size.denominator, -1)):
            for prime, exponent in sympy.factorint(number, limit=_LARGEST_PRIME).items():
                result *= self._radical(RationalFunction.constant(int(prime)), index) ** (int(exponent) * direction)
        for factor, exponent in factors:
            known = sign(factor, self._scope) if factor.symbols.isdisjoint(self._signless) else None
            if known:
                result *= self._radical(factor * known, index) ** exponent
                rest *= known ** abs(exponent)
            else:
                rest *= factor**exponent
        if rest == 1:
            return result
        is_below = not rest.numerator.generators and bool(rest.generators)
        return result / self._radical(1 / rest, index) if is_below else result * self._radical(rest, index)

    def _radical(self, radicand: RationalFunction, index: int) -> RationalFunction:
        symbol = self._symbol("root", radicand, index)
        self._roots.setdefault(symbol, (radicand, index))
        return RationalFunction.of(symbol)


def _lowered(polynomial: RationalFunction, root: Symbol, radicand: RationalFunction, index: int) -> RationalFunction:
    """With root**index replaced by the radicand."""
    rising = polynomial.coefficients(root)[::-1]
    parts = [polynomial_in(radicand, rising[n::index][::-1]) for n in range(min(index, len(rising)))]
    return polynomial_in(RationalFunction.of(root), parts[::-1])
