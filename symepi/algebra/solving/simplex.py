"""A small linear program, solved exactly.

Rounding would hide which inequalities are tight, and importing SciPy's solver takes longer than a whole search.
"""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction

_ONE = "constant"


def least_solution(rows: Sequence[Mapping[Hashable, Fraction]], anchor: Hashable) -> list[int] | None:
    """Minimise the sum of x >= 0, with x[anchor] = 1 and row . x <= 0 for each row, by the dual simplex method.

    It gives the rows that, as equations, fix the solution; None if there is none. Bland's rule keeps it from cycling.
    """
    unknowns = list(dict.fromkeys(x for row in rows for x in row if x != anchor))
    index: dict[Hashable, int | str] = {x: -1 - n for n, x in enumerate(unknowns)} | {anchor: _ONE}
    # Each basic variable, at first the slack of a row, as an affine form in the others.
    basic = {n: {index[x]: -a for x, a in row.items() if a} for n, row in enumerate(rows)}
    cost: dict[int | str, Fraction] = {index[x]: Fraction(1) for x in unknowns}
    while negative := [n for n, form in basic.items() if form.get(_ONE, 0) < 0]:
        form = basic.pop(leaving := min(negative))
        options = [n for n, a in form.items() if isinstance(n, int) and a > 0]
        if not options:
            return None
        pivot = form.pop(entering := min(options, key=lambda n: (cost.get(n, 0) / form[n], n)))
        solved = {n: -a / pivot for n, a in form.items()} | {leaving: 1 / pivot}
        for other in (*basic.values(), cost):
            if weight := other.pop(entering, None):
                other.update({n: other.get(n, 0) + weight * a for n, a in solved.items()})
        basic[entering] = solved
    return [n for n in range(len(rows)) if n not in basic]
