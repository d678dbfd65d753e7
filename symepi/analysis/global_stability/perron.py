"""The linear function of Shuai and van den Driessche (2013), for the disease-free state.

Write the infected equations as x' = (F - V) x - f. If v is the left Perron vector of the next-generation matrix and
w = v F V^-1, then (w x)' = (R0 - 1) v F x - w f. So all rests on f >= 0, in a region that attracts every solution.

Hypotheses, and where each is checked:

- Solutions are bounded, and those without infection tend to the disease-free state (`GlobalSetting.settles`).
- The region y <= y0, for the uninfected classes y that f needs, holds in the limit (`below_disease_free_values`).
- f >= 0 in that region (`LyapunovSearch`).
- F >= 0 and V^-1 >= 0, as the next-generation method asks. The signs of v and w then follow from the theorem of
  Perron and Frobenius, and get no proofs of their own.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING

from sympy import Symbol

from symepi.algebra.budget import EXACT_CLASSES, PERRON_CLASSES
from symepi.algebra.printing.tidy import tidy
from symepi.algebra.proofs.lyapunov_certificate import LyapunovCertificate, Part, Summand
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction, total
from symepi.algebra.solving.linear import CONSTANT, Row, eliminate
from symepi.analysis.global_stability.attraction import Attraction, of_disease_free_state
from symepi.analysis.global_stability.candidate import Candidate
from symepi.analysis.global_stability.ceilings import below_disease_free_values
from symepi.analysis.global_stability.lyapunov_search import LyapunovSearch
from symepi.analysis.global_stability.reduction import Reduction, with_constant_totals
from symepi.analysis.global_stability.setting import GlobalSetting
from symepi.analysis.r0.reproduction_number import Cycle

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class PerronFunction(Attraction):
    """The proof by a function of this kind."""


def below_threshold(steps: Derivation) -> PerronFunction | None:
    """That the disease-free state is globally stable if R0 < 1."""
    return of_disease_free_state(steps, _candidates, PerronFunction)


def _candidates(search: LyapunovSearch) -> Iterator[Candidate]:
    if len(search.setting.classes) <= EXACT_CLASSES:
        yield from _functions(with_constant_totals(search.setting))


def _functions(reduction: Reduction) -> Iterator[Candidate]:
    """The function w x, summed over the cycles of infection.

    Without a short formula for w, the certificate has no parts, and holds just the f that must not be negative.
    """
    setting = reduction.setting
    scope = setting.scope
    if not setting.settles:
        return
    shortfalls = _shortfalls(reduction)
    needed: set[Symbol] = set()
    for shortfall in shortfalls.values():
        needed.update(shortfall.symbols)
    bounds = {y: setting.free.point[y] for y in below_disease_free_values(setting) if y in needed}

    cycles = setting.r0.cycles if _is_explicit(setting) else ()
    weights = dict.fromkeys(setting.infected, ZERO)
    summands = []
    granted = []
    for cycle in cycles:
        own_weights, pressure = _cycle_function(cycle, setting)
        for x in setting.infected:
            weights[x] += own_weights[x]
        margin = 1 - scope.variable(cycle.symbol)
        summands.append(Summand(margin, "plain", ((pressure, 1),)))
        granted += [margin, pressure]
    for x, shortfall in shortfalls.items():
        if shortfall:
            summands.append(Summand(weights[x] or ONE, "plain", ((shortfall, 1),)))

    parts = {x: Part("linear", weight) for x, weight in weights.items()} if cycles else {}
    origin = dict.fromkeys(setting.infected, ZERO)
    lyapunov = LyapunovCertificate(reduction.field, origin, parts, tuple(summands), {})
    yield Candidate("perron", reduction, lyapunov, bounds=bounds, granted=(*weights.values(), *granted, ONE))


def _shortfalls(reduction: Reduction) -> dict[Symbol, RationalFunction]:
    """The vector f = (F - V) x - x': by how much each infected class grows less than in the linearised system."""
    setting = reduction.setting
    F, V = setting.r0.matrices.F, setting.r0.matrices.V
    variables = {x: RationalFunction.of(x, setting.scope.ring) for x in setting.infected}
    shortfalls = {}
    for x in setting.infected:
        sources = [y for y in {*F.rows[x], *V.rows[x]} if y in variables]
        linear = total((F[x, y] - V[x, y]) * variables[y] for y in sources)
        shortfalls[x] = setting.scope.cleaned(linear - reduction.field[x])
    return shortfalls


def _cycle_function(cycle: Cycle, setting: GlobalSetting) -> tuple[Row, RationalFunction]:
    """The weights w = v F V^-1 of one cycle, and v F x, both scaled to give the cycle's first class the weight 1."""
    F, V = setting.r0.matrices.F, setting.r0.matrices.V
    infected, scope = setting.infected, setting.scope
    vector = _left_vector(cycle, setting)

    force = {}
    equations = []
    for y in infected:  # column y of w V = v F
        force[y] = total(v * F[r, y] for r, v in vector.items())
        equation = {x: V[x, y] for x in infected if V[x, y]}
        if force[y]:
            equation[CONSTANT] = -force[y]
        equations.append(equation)
    solved = eliminate(equations, infected, scope).solved

    scale = solved[cycle.block.labels[0]][CONSTANT]
    weights = {x: tidy(solved[x].get(CONSTANT, ZERO) / scale, scope) for x in infected}
    pressure = total(force[y] * RationalFunction.of(y, scope.ring) for y in infected)
    return weights, tidy(pressure / scale, scope)


def _is_explicit(setting: GlobalSetting) -> bool:
    """Whether w has a short formula: K is small, it is the direct sum of its cycles, and each has a formula for R0."""
    cycles, K = setting.r0.cycles, setting.r0.matrices.K
    if len(setting.infected) > PERRON_CLASSES or any(cycle.form == "implicit" for cycle in cycles):
        return False
    covered: set[tuple[Symbol, ...]] = set()
    for cycle in cycles:
        covered.update(product(cycle.block.labels, repeat=2))
    return all((i, j) in covered for i, j, _ in K.entries()) and all((x, x) in covered for x in K.labels)


def _left_vector(cycle: Cycle, setting: GlobalSetting) -> Row:
    """The v with v K = R v and first entry 1. The first column's equation is left out: it holds at the root R."""
    K, scope = cycle.block, setting.scope
    first, *others = K.labels
    root = scope.variable(cycle.symbol)
    equations = []
    for j in others:
        column = {i: K[i, j] for i in K.labels}
        column[j] -= root
        equations.append({i: entry for i, entry in column.items() if entry})
    solved = eliminate(equations, others, scope).solved
    return {first: ONE} | {x: tidy(solved[x][first], scope) for x in others}
