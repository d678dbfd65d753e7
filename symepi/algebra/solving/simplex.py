"""A small linear program, solved exactly.

Rounding would hide which inequalities are tight, and importing SciPy's solver takes longer than a whole search.
"""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

_ONE = "constant"


_Form: TypeAlias = dict[int | str, Fraction]
"""An affine form. The unknowns are numbered -1, -2, ..., and the slacks of the rows 0, 1, ..."""


def least_solution(rows: Sequence[Mapping[Hashable, Fraction]], anchor: Hashable) -> list[int] | None:
    """Minimise the sum of x >= 0, with x[anchor] = 1 and row . x <= 0 for each row, by the dual simplex method.

    It gives the rows that, as equations, fix the solution; None if there is none. Bland's rule keeps it from cycling.
    """
    basic, cost = _tableau(rows, anchor)
    while True:
        negative = [n for n, form in basic.items() if form.get(_ONE, 0) < 0]
        if not negative:
            return [n for n in range(len(rows)) if n not in basic]
        leaving = min(negative)
        form = basic.pop(leaving)
        ratios = [(cost.get(n, 0) / a, n) for n, a in form.items() if isinstance(n, int) and a > 0]
        if not ratios:
            return None
        _, entering = min(ratios)
        pivot = form.pop(entering)
        solved = {n: -a / pivot for n, a in form.items()}
        solved[leaving] = 1 / pivot
        for other in (*basic.values(), cost):
            _substitute(other, entering, solved)
        basic[entering] = solved


def _tableau(rows: Sequence[Mapping[Hashable, Fraction]], anchor: Hashable) -> tuple[dict[int, _Form], _Form]:
    """The first basic variables, which are the slacks, and the cost, all as forms in the unknowns."""
    index: dict[Hashable, int | str] = {anchor: _ONE}
    cost: _Form = {}
    basic = {}
    for n, row in enumerate(rows):
        for x in row:
            if x not in index:
                index[x] = -len(index)
                cost[index[x]] = Fraction(1)
        basic[n] = {index[x]: -a for x, a in row.items() if a}
    return basic, cost


def _substitute(form: _Form, variable: int, value: _Form) -> None:
    weight = form.pop(variable, None)
    if weight:
        for n, a in value.items():
            form[n] = form.get(n, 0) + weight * a
