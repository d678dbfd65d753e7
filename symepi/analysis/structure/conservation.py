"""Linear conservation laws: a weighted sum of classes is constant if the terms of each shape cancel in it."""

from sympy import Symbol

from symepi.algebra.rational.function import ZERO
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Row, null_space
from symepi.analysis.structure.system import Field
from symepi.model.terms import Shape


def conserved(terms: Field, scope: Scope) -> dict[Symbol, Row]:
    """A basis of the weights w for which the sum of w_x x is constant, by the last class that each one holds."""
    rows: dict[Shape, Row] = {}
    for x, own in terms.items():
        for term in own:
            row = rows.setdefault(term.shape, {})
            row[x] = row.get(x, ZERO) + term.coefficient
    return null_space(rows.values(), list(terms), scope)
