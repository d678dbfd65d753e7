"""Rewriting a function, without changing its value, into the form that a paper would print."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from math import comb, prod

from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import RationalFunction, product, total
from symepi.algebra.scope import Scope

_EXPANDED_TERMS = 40
_REFACTORED_TERMS = 5_000
_LONG = 60
_PART = 10


def fold(function: RationalFunction, scope: Scope) -> RationalFunction:
    """Replace each factor that has a name by that name."""
    if function.size > 1:
        for factor, exponent in function.factors()[1]:
            if factor.size > 1 and factor in scope.folds:
                function *= (scope.folds[factor] / factor) ** exponent
    return function


def tidy(function: RationalFunction, scope: Scope) -> RationalFunction:
    """Put back the abbreviations in those factors where that cancels something: k1 k2 - a b may be c (a + b + c)."""
    if function.size <= 1:
        return function
    for factor, exponent in function.factors()[1]:
        if not 1 < factor.size <= _EXPANDED_TERMS:
            continue
        other = refactored(factor, scope)
        if other != factor and _reads_better(other, factor, scope):
            function *= (other / factor) ** exponent
    return fold(function, scope)


def _reads_better(new: RationalFunction, old: RationalFunction, scope: Scope) -> bool:
    """Whether the new form splits into factors and is no longer, or cancels a difference and is shorter."""
    splits = len(new.factors()[1]) != 1 or new.size <= 1
    cancels = not old.coefficient_sign and (bool(new.coefficient_sign) or new.size <= old.size)
    saving = weight(old, scope) - weight(new, scope)
    return (splits and saving >= 0) or (cancels and saving > 0)


def refactored(function: RationalFunction, scope: Scope) -> RationalFunction:
    """The function expanded, so that everything cancels that can, and then folded. Thresholds and numbers stay."""
    if function.numerator.size > _REFACTORED_TERMS:
        return function
    numbers = {name for name, value in scope.definitions.items() if not value.generators}
    with suppress(TooLarge):
        if _expanded_terms(function, scope, scope.lengths) <= _REFACTORED_TERMS:
            return fold(scope.expand(function, keep=scope.thresholds | numbers), scope)
    return function


def _expanded_terms(function: RationalFunction, scope: Scope, known: dict[Expr, int]) -> int:
    """A rough bound on the terms of the expansion, which spares starting one that cannot finish."""
    for name in scope.abbreviations_in(function):
        if name not in known and name not in scope.thresholds:
            known[name] = _expanded_terms(scope.definitions[name], scope, known)

    def bound(polynomial: RationalFunction) -> int:
        terms = 0
        for monomial in polynomial.monomials():
            # The e-th power of a sum of n terms has at most C(n + e - 1, e).
            terms += prod(comb(known.get(g, 1) + e - 1, e) for g, e in monomial.items())
        return terms

    return max(bound(function.numerator), bound(function.denominator))


def shortest(forms: Iterable[RationalFunction], scope: Scope) -> RationalFunction:
    """Of equal functions, the one that takes the fewest symbols, with an abbreviation counted as one."""
    distinct = list(dict.fromkeys(forms))
    if len(distinct) == 1:
        return distinct[0]
    return min(distinct, key=lambda form: weight(form, scope, written_out=False))


def name_factors(
    function: RationalFunction, scope: Scope, stems: Sequence[str], terms: int, keep: Collection[Symbol] = ()
) -> RationalFunction:
    """Abbreviate each factor of known sign that is long, or hides that sign, and has none of the symbols to `keep`."""
    if function.size <= 1:
        return function
    constant, factors = function.factors()
    named = []
    for factor, exponent in factors:
        hides_sign = not factor.coefficient_sign and bool(scope.abbreviations_in(factor))
        if (factor.size >= terms or hides_sign) and factor.symbols.isdisjoint(keep):
            direction = sign(factor, scope)
            if direction:
                factor = scope.abbreviate(factor * direction, stems) * direction
        named.append(factor**exponent)
    return product(named) * constant


def name_if_long(function: RationalFunction, scope: Scope, stems: Sequence[str]) -> RationalFunction:
    """Used on each step of an elimination, this keeps its result as short as the elimination itself."""
    is_long = function.size > _LONG or len(function.generators) > _LONG
    return scope.abbreviate(function, stems) if is_long else function


def named_total(summands: Sequence[RationalFunction], scope: Scope, stems: Sequence[str]) -> RationalFunction:
    """The sum. A long one is added up in named parts, since its common denominator would hold those of all."""
    if len(summands) <= _LONG:
        return total(summands)
    parts = (total(summands[n : n + _PART]) for n in range(0, len(summands), _PART))
    return total(scope.abbreviate(part, stems) for part in parts if part)


def weight(function: RationalFunction, scope: Scope, written_out: bool = True) -> int:
    """Roughly how many symbols the factored function takes to write."""

    def of(generator: Expr) -> int:
        hides = written_out and generator in scope.definitions and generator not in scope.thresholds
        return scope.definitions[generator].size + 1 if hides else 1

    symbols = 0
    for factor, _ in function.factors()[1]:
        for monomial in factor.monomials():
            symbols += max(1, sum(map(of, monomial)))
    return symbols
