"""The generators of polynomials: symbols, and *atoms*, which are what is not rational, such as exp(-a*b)."""

from collections.abc import Collection
from operator import attrgetter

import sympy
from sympy import Expr

BY_NAME = attrgetter("name")


def sort_key(generator: Expr) -> str:
    return str(generator.name) if generator.is_Symbol else f"~{generator}"


def in_order(generators: Collection[Expr]) -> tuple[Expr, ...]:
    """Sorted by `sort_key`, without printing an atom that has no rival."""
    symbols = sorted([g for g in generators if g.is_Symbol], key=BY_NAME)
    atoms = [g for g in generators if not g.is_Symbol] if len(symbols) < len(generators) else []
    return (*symbols, *(sorted(atoms, key=sort_key) if atoms[1:] else atoms))


def as_power(expression: Expr) -> tuple[Expr, int] | None:
    """x**(3/2) is the cube of the atom sqrt(x)."""
    if not (expression.is_Pow and expression.exp.is_Rational) or (expression.exp.p == 1):
        return None
    base, exponent = expression.args
    return (base if exponent.q == 1 else base ** sympy.Rational(1, exponent.q)), int(exponent.p)


def generators_of(expression: Expr) -> set[Expr]:
    """Raises ZeroDivisionError if a part of the expression is not finite."""
    found, waiting = set(), [expression]
    while waiting:
        part = waiting.pop()
        if part.is_Symbol:
            found.add(part)
        elif part.is_Add or part.is_Mul:
            waiting += part.args
        elif power := as_power(part):
            waiting.append(power[0])
        elif not part.is_Rational:
            _require_finite(part)
            found.add(part)
    return found


def _require_finite(expression: Expr) -> None:
    if any(expression is value for value in (sympy.zoo, sympy.nan, sympy.oo, sympy.S.NegativeInfinity)):
        raise ZeroDivisionError("an infinite or undefined value")
    for part in expression.args:
        if not part.is_Symbol:
            _require_finite(part)
