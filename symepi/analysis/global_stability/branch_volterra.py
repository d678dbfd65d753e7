"""Volterra's construction at a state that has infection and yet lacks some classes.

The weights are found as for any other state. Two things differ: only the terms that run at the state balance each
other, and the samples that guide the search must be ones at which nobody invades.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice

from symepi.algebra.budget import WEIGHT_DRAWS
from symepi.algebra.rational.function import RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.simplex import least_solution
from symepi.analysis.global_stability import volterra
from symepi.analysis.global_stability.candidate import Candidate
from symepi.analysis.global_stability.reduction import Reduction
from symepi.analysis.structure.system import State
from symepi.model.terms import linear_shape

_DRAWS = 200


def around_branch(reduction: Reduction, state: State, margins: Sequence[RationalFunction]) -> Iterator[Candidate]:
    setting, scope = reduction.setting, reduction.setting.scope
    fluxes = volterra._fluxes(reduction, state)
    if fluxes is None:
        return
    balanced = [x for x in fluxes if state[x] and not setting.free.state[x] and linear_shape(x) in fluxes[x]]
    rewritten = dict(fluxes)
    for x in balanced:
        own = linear_shape(x)
        running = total(v for m, v in fluxes[x].items() if all(state.get(base, True) for base, _ in m))
        rewritten[x] = fluxes[x] | {own: fluxes[x][own] - running}
    rows = volterra._rows(rewritten, state)
    anchor = volterra._first_host({x: flux for x, flux in fluxes.items() if state[x]}, balanced)
    if anchor is None:
        return
    ordered = sorted(rows.values(), key=volterra._size)
    seen = []
    for draw in islice(_draws(margins, scope), WEIGHT_DRAWS):
        tight = least_solution(
            [{x: scope.sample(a, draw) or Fraction(0) for x, a in r.items()} for r in ordered], anchor
        )
        if tight is None or tight in seen:
            continue
        seen.append(tight)
        weights = volterra._weights([ordered[n] for n in tight], anchor, list(fluxes), scope)
        if not all(weights.values()):
            continue
        sizes = volterra._bracket_sizes(rows, weights, scope)
        found = volterra._invariance(fluxes, list(sizes), state, scope)
        if found:
            yield Candidate(
                "volterra", reduction, volterra._certificate(reduction, state, weights, sizes, balanced), found
            )


def _draws(margins: Sequence[RationalFunction], scope: Scope) -> Iterator[int]:
    for draw in range(_DRAWS):
        if all((scope.sample(margin, draw) or 0) > 0 for margin in margins):
            yield draw
