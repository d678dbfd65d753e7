"""The products and powers that SymPy would build, without its questions about each symbol's assumptions.

Symbols here have none, and finding that out takes a third of the time to R0. Whatever might simplify goes to SymPy.
"""

from collections.abc import Iterable, Mapping
from functools import cmp_to_key

import sympy
from sympy import Add, Basic, Expr, Mul, Pow

CANONICAL = cmp_to_key(Basic.compare)


def power(base: Expr, exponent: Expr | int) -> Expr:
    if exponent == 1:
        return base
    exponent = sympy.S(exponent)
    if exponent is sympy.S.NegativeOne and base.is_Rational:
        return sympy.Rational(base.q, base.p)
    if exponent.is_Integer and base.is_Mul:
        return times(power(factor, exponent) for factor in base.args)
    if exponent.is_Integer and base.is_Pow and base.exp.is_Integer:
        return power(base.base, base.exp * exponent)
    is_inert = base.is_Symbol or (base.is_Add and not base.is_number)
    if exponent == sympy.S.Half and base.is_Mul:
        is_inert = all(_is_plain(factor) and factor.as_base_exp()[1].is_Integer for factor in base.args)
    return Pow(base, exponent, evaluate=not (is_inert and exponent.is_Rational and exponent != 0))


def times(factors: Iterable[Expr]) -> Expr:
    given = list(factors)
    flat = [part for factor in given for part in Mul.make_args(factor)]
    number, others = sympy.S.One, []
    for part in flat:
        if part.is_Rational:
            number *= part
        else:
            others.append(part)
    if not others:
        return number
    if len(others) == 1 and number == 1:
        return others[0]
    bases = {part.base if part.is_Pow else part for part in others}
    is_distributed = len(others) == 1 and others[0].is_Add
    if is_distributed or len(bases) < len(others) or not number or not all(map(_is_plain, others)):
        return Mul(*given)
    return Mul(*([] if number == 1 else [number]), *sorted(others, key=CANONICAL), evaluate=False)


def replaced(formula: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Like `xreplace`."""
    if not formula.args or formula in values:
        return values.get(formula, formula)
    parts = [replaced(part, values) for part in formula.args]
    if all(new is old for new, old in zip(parts, formula.args, strict=True)):
        return formula
    return times(parts) if formula.is_Mul else power(*parts) if formula.is_Pow else formula.func(*parts)


def _is_plain(factor: Expr) -> bool:
    """A symbol or a sum, or a whole power or a root of one."""
    base = factor.base if factor.is_Pow and factor.exp.is_Rational else factor
    return bool(base.is_Symbol or (isinstance(base, Add) and not base.is_number))
