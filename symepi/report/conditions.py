"""A condition, which is a formula that must be positive, as a person writes it."""

from typing import NamedTuple

from sympy import Add, Expr


class WrittenInequality(NamedTuple):
    left: Expr
    relation: str
    right: Expr


def as_inequality(condition: Expr) -> WrittenInequality:
    """R0 - 1 becomes R0 > 1, and 1 - R0 becomes R0 < 1."""
    terms = Add.make_args(condition)
    larger = Add(*(term for term in terms if not term.could_extract_minus_sign()))
    smaller = Add(*(-term for term in terms if term.could_extract_minus_sign()))
    if larger.is_number and not smaller.is_number:
        return WrittenInequality(smaller, "<", larger)
    return WrittenInequality(larger, ">", smaller)
