"""Limits on any input. They lie far above real use, and keep a mistaken or hostile file from running for ever."""

from collections.abc import Mapping

import sympy
from sympy import Expr, Symbol

MAX_BYTES = 5_000_000
MAX_FILES = 500
"""That a manuscript brings in. MAX_BYTES holds for all of them together."""
MAX_CLASSES = 2_000
MAX_EQUATIONS = 20_000
"""In a LaTeX document, of any kind."""
MAX_NESTING = 40
MAX_EXPONENT = 100
MAX_DIGITS = 300
MAX_EXPANSION = 100_000
"""The size of one formula, once the definitions and functions in it are written out."""


def is_large_power(base: Expr, exponent: Expr) -> bool:
    if not exponent.is_number:
        return False
    digits = max(map(_digits, base.atoms(sympy.Rational)), default=0)
    is_too_fine = exponent.is_Rational and exponent.q > 10**6
    return bool(is_too_fine or abs(exponent) > MAX_EXPONENT or digits * abs(exponent) > 2 * MAX_DIGITS)


def size(formula: Expr, sizes: Mapping[Symbol, float]) -> float:
    """About how many characters it takes, with powers as products, given the sizes of the definitions in it."""
    if formula.is_Symbol:
        return sizes.get(formula, 1)
    if formula.is_Rational:
        return 1 + _digits(formula)
    parts = [size(part, sizes) for part in formula.args]
    if formula.is_Pow and formula.exp.is_Rational:
        return parts[0] * max(1, min(MAX_EXPANSION, abs(formula.exp.p) // formula.exp.q))
    return 1 + sum(parts)


def _digits(number: sympy.Rational) -> float:
    return float(max(abs(number.p), number.q).bit_length() / 3)
