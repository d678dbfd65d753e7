"""How deeply the formulas of a model are nested, once its definitions are written out."""

import sys
from collections.abc import Mapping

from sympy import Expr, Symbol

from symepi.algebra.rational.expressions import replaced

MAX_DEPTH = 500
"""In operations, one inside the other: 1/(1 + x) has two."""

_SHALLOW = 40
"""Python's usual limit on recursion is enough for this depth."""
_RECURSION_LIMIT = 20 * MAX_DEPTH
"""SymPy walks a formula by recursion, with up to a dozen calls for each level."""


def first_too_deep(definitions: Mapping[Symbol, Expr]) -> Symbol | None:
    """The first definition past the limit. Each must come after those that it uses.

    For deep definitions within the limit, Python's limit on recursion is raised, so that every later step has room.
    """
    bounds: dict[Expr, int] = {}
    for name, value in definitions.items():
        bounds[name] = _depth(value, bounds)
    if max(bounds.values(), default=0) <= _SHALLOW:
        return None
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _RECURSION_LIMIT))

    # Those were upper bounds: a sum of sums is flat, and a formula in numbers is one number.
    written_out: dict[Symbol, Expr] = {}
    depths: dict[Expr, int] = {}
    for name, value in definitions.items():
        written_out[name] = replaced(value, written_out)
        if _depth(written_out[name], depths) > MAX_DEPTH:
            return name
    return None


def _depth(formula: Expr, known: dict[Expr, int]) -> int:
    """Adds the formula and its parts to those whose depth is known."""
    if formula not in known:
        known[formula] = max((1 + _depth(part, known) for part in formula.args), default=0)
    return known[formula]
