"""A small linear program, solved exactly.

Rounding would hide which inequalities are tight, and importing SciPy's solver takes longer than a whole search.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import count
from typing import TypeAlias

_ONE = "constant"


_Form: TypeAlias = dict[int | str, Fraction]
"""An affine form. The unknowns are numbered -1, -2, ..., and the slacks of the rows 0, 1, ..."""


def least_solution(rows: Sequence[Mapping[Hashable, Fraction]], anchor: Hashable) -> list[int] | None:
    """Minimise the sum of x >= 0, with x[anchor] = 1 and row . x <= 0 for each row, by the dual simplex method.

    It gives the rows that, as equations, fix the solution; None if there is none. Bland's rule keeps it from cycling.
    """
    basic, cost, _ = _tableau(rows, anchor)
    if not _make_feasible(basic, cost, count()):
        return None
    return [n for n in range(len(rows)) if n not in basic]


def least_point(
    rows: Sequence[Mapping[Hashable, Fraction]], anchor: Hashable, pivots: int
) -> dict[Hashable, Fraction] | None:
    """The solution itself, without the unknowns that are 0. None also if it takes more than so many pivots."""
    basic, cost, index = _tableau(rows, anchor)
    if not _make_feasible(basic, cost, range(pivots + 1)):
        return None
    return {x: basic[n][_ONE] for x, n in index.items() if n in basic and basic[n].get(_ONE)}


def _make_feasible(basic: dict[int, _Form], cost: _Form, turns: Iterable[int]) -> bool:
    """Pivot in place until no basic variable is negative."""
    for _ in turns:
        negative = [n for n, form in basic.items() if _ONE in form and form[_ONE].numerator < 0]
        if not negative:
            return True
        leaving = min(negative)
        form = basic.pop(leaving)
        ratios = [(cost.get(n, 0) / a, n) for n, a in form.items() if isinstance(n, int) and a > 0]
        if not ratios:
            return False
        _, entering = min(ratios)
        pivot = form.pop(entering)
        solved = {n: -a / pivot for n, a in form.items()}
        solved[leaving] = 1 / pivot
        for other in (*basic.values(), cost):
            _substitute(other, entering, solved)
        basic[entering] = solved
    return False


def _tableau(
    rows: Sequence[Mapping[Hashable, Fraction]], anchor: Hashable
) -> tuple[dict[int, _Form], _Form, dict[Hashable, int]]:
    """The slacks, which are the first basic variables, and the cost as forms in the unknowns; and their numbers."""
    index: dict[Hashable, int] = {}
    cost: _Form = {}
    basic = {}
    for n, row in enumerate(rows):
        for x in row:
            if x != anchor and x not in index:
                index[x] = -len(index) - 1
                cost[index[x]] = Fraction(1)
        basic[n] = {index.get(x, _ONE): -a for x, a in row.items() if a}
    return basic, cost, index


def _substitute(form: _Form, variable: int, value: _Form) -> None:
    weight = form.pop(variable, None)
    if weight:
        for n, a in value.items():
            form[n] = form.get(n, 0) + weight * a
