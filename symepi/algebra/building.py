"""The sums, products and powers that SymPy would build, without its questions about each symbol's assumptions.

Symbols here have none, and finding that out takes a third of the time to R0. What is not plain goes to SymPy.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cmp_to_key
from itertools import starmap
from operator import attrgetter

import sympy
from sympy import Add, Basic, Expr, Mul, Pow, Symbol

CANONICAL = cmp_to_key(Basic.compare)


def power(base: Expr, exponent: Expr | int) -> Expr:
    exponent = sympy.Integer(exponent) if isinstance(exponent, int) else exponent
    if exponent is sympy.S.One:
        return base
    if exponent is sympy.S.NegativeOne and base.is_Rational:
        return sympy.Rational(base.q, base.p)
    if exponent.is_Integer and base.is_Mul:
        return times(power(factor, exponent) for factor in base.args)
    if exponent.is_Integer and base.is_Pow and base.exp.is_Integer:
        return power(base.base, base.exp * exponent)
    is_inert = base.is_Symbol or (base.is_Add and not base.is_number)
    if exponent is sympy.S.Half and base.is_Mul:
        is_inert = all(_is_plain(factor) and factor.as_base_exp()[1].is_Integer for factor in base.args)
    return Pow(base, exponent, evaluate=not (is_inert and exponent.is_Rational and exponent.p))


def times(factors: Iterable[Expr]) -> Expr:
    given = list(factors)
    if len(given) == 1:
        return given[0]
    constant, others = sympy.S.One, []
    for factor in given:
        for part in factor.args if factor.is_Mul else (factor,):
            if not part.is_Rational:
                others.append(part)
            else:
                constant = part if constant is sympy.S.One else constant * part
    if not others or not constant.p:
        return Mul(*given) if others else constant
    if len(others) == 1 and constant is sympy.S.One:
        return others[0]
    if len(others) == 1 and others[0].is_Add:
        return plus(times([constant, summand]) for summand in others[0].args)
    if not all(map(_is_plain, others)):
        return Mul(*given)
    if len({part.base if part.is_Pow else part for part in others}) < len(others):
        return _merged(constant, others) if all(p.exp.is_Integer for p in others if p.is_Pow) else Mul(*given)
    return _built(Mul, constant, others)


def plus(summands: Iterable[Expr]) -> Expr:
    given = list(summands)
    if len(given) == 1:
        return given[0]
    parts = [part for summand in given for part in (summand.args if summand.is_Add else (summand,))]
    others = [part for part in parts if not part.is_Rational]
    kinds = {part.args[part.args[0].is_Rational :] if part.is_Mul else (part,) for part in others}
    is_plain = all(_is_plain(factor) for kind in kinds for factor in kind)
    if not is_plain or len(kinds) < len(others) or any(len(kind) == 1 and kind[0].is_Add for kind in kinds):
        return Add(*given)
    return _built(Add, sum((part for part in parts if part.is_Rational), sympy.S.Zero), others)


def negated(formula: Expr) -> Expr:
    return times([sympy.S.NegativeOne, formula])


def polynomial(terms: Iterable[tuple[Fraction, Mapping[Expr, int]]]) -> Expr:
    return plus(times([number(c), *starmap(power, monomial.items())]) for c, monomial in terms)


def number(value: Fraction) -> Expr:
    return sympy.Rational(value.numerator, value.denominator)


def replaced(formula: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Like `xreplace`."""
    if not formula.args or formula in values:
        return values.get(formula, formula)
    parts = [replaced(part, values) for part in formula.args]
    if all(new is old for new, old in zip(parts, formula.args, strict=True)):
        return formula
    if formula.is_Add:
        return plus(parts)
    return times(parts) if formula.is_Mul else power(*parts) if formula.is_Pow else formula.func(*parts)


def _merged(coefficient: Expr, factors: Iterable[Expr]) -> Expr:
    exponents: Counter[Expr] = Counter()
    for factor in factors:
        exponents[factor.base if factor.is_Pow else factor] += int(factor.exp) if factor.is_Pow else 1
    return times([coefficient, *(power(base, exponent) for base, exponent in exponents.items() if exponent)])


def _built(operation: type[Expr], constant: Expr, others: list[Expr]) -> Expr:
    """From parts that do not combine."""
    are_symbols = all(type(part) is Symbol for part in others)
    others.sort(key=attrgetter("name") if are_symbols else CANONICAL)
    return operation._from_args(others if constant is operation.identity else [constant, *others], True)


def _is_plain(factor: Expr) -> bool:
    """A symbol or a sum, or a whole power or a root of one."""
    base = factor.base if factor.is_Pow and factor.exp.is_Rational else factor
    return bool(base.is_Symbol or (isinstance(base, Add) and not base.is_number))
