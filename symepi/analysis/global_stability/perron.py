"""The linear function of Shuai and van den Driessche (2013), for the disease-free state.

Write the infected equations as x' = (F - V) x - f. If v is the left Perron vector of the next-generation matrix and
w = v F V^-1, then (w x)' = (R0 - 1) v F x - w f. So all rests on f >= 0, in a region that attracts every solution.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING

from sympy import Symbol

from symepi.algebra.budget import EXACT_CLASSES
from symepi.algebra.graphs import reachable
from symepi.algebra.printing.tidy import tidy
from symepi.algebra.proofs.lyapunov_certificate import LyapunovCertificate, Part, Summand
from symepi.algebra.proofs.signs import is_non_negative
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction, total
from symepi.algebra.solving.linear import CONSTANT, Row, eliminate
from symepi.analysis.global_stability.attraction import Attraction, of_disease_free_state
from symepi.analysis.global_stability.candidate import Candidate
from symepi.analysis.global_stability.lyapunov_search import LyapunovSearch
from symepi.analysis.global_stability.reduction import Reduction, with_constant_totals
from symepi.analysis.global_stability.setting import GlobalSetting, is_linear
from symepi.analysis.r0.reproduction_number import Cycle

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation

_EXPLICIT_CLASSES = 12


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
    """Without a short formula for w, the descent has no parts, and holds just the f that must not be negative."""
    setting, scope = reduction.setting, reduction.setting.scope
    if not setting.settles:
        return
    F, V, infected = setting.r0.matrices.F, setting.r0.matrices.V, setting.infected
    variables = {x: RationalFunction.of(x, scope.ring) for x in infected}
    gaps = {}
    for x in infected:
        linear = total((F[x, y] - V[x, y]) * variables[y] for y in {*F.rows[x], *V.rows[x]} if y in variables)
        gaps[x] = scope.cleaned(linear - reduction.field[x])
    needed = {y for gap in gaps.values() for y in gap.symbols}
    bounds = {y: setting.free.point[y] for y in _bounded(setting) if y in needed}
    weights, summands = dict.fromkeys(infected, ZERO), []
    for cycle in setting.r0.cycles if _is_explicit(setting) else ():
        vector = _left_vector(cycle, setting)
        force = {y: total(v * F[r, y] for r, v in vector.items()) for y in infected}
        rows = ({x: V[x, y] for x in infected if V[x, y]} | {CONSTANT: -force[y]} for y in infected)
        solved = eliminate(({key: a for key, a in row.items() if a} for row in rows), infected, scope).solved
        scale = solved[cycle.block.labels[0]][CONSTANT]
        weights = {x: weights[x] + tidy(solved[x].get(CONSTANT, ZERO) / scale, scope) for x in infected}
        pressure = tidy(total(force[y] * variables[y] for y in infected) / scale, scope)
        summands.append(Summand(1 - scope.variable(cycle.symbol), "plain", ((pressure, 1),)))
    granted = (*weights.values(), *(f for summand in summands for f in (summand.size, summand.argument[0][0])), ONE)
    parts = {x: Part("linear", weight) for x, weight in weights.items() if summands}
    summands += (Summand(weights[x] or ONE, "plain", ((gap, 1),)) for x, gap in gaps.items() if gap)
    lyapunov = LyapunovCertificate(reduction.field, dict.fromkeys(infected, ZERO), parts, tuple(summands), {})
    yield Candidate("perron", reduction, lyapunov, bounds=bounds, granted=granted)


def _is_explicit(setting: GlobalSetting) -> bool:
    cycles, K = setting.r0.cycles, setting.r0.matrices.K
    covered = {pair for cycle in cycles for pair in product(cycle.block.labels, repeat=2)}
    is_apart = all((i, j) in covered for i, j, _ in K.entries()) and all((x, x) in covered for x in K.labels)
    return is_apart and len(setting.infected) <= _EXPLICIT_CLASSES and all(cycle.form != "implicit" for cycle in cycles)


def _left_vector(cycle: Cycle, setting: GlobalSetting) -> Row:
    K, (first, *others), scope = cycle.block, cycle.block.labels, setting.scope
    root = scope.variable(cycle.symbol)
    rows = ({i: a for i in K.labels if (a := K[i, j] - (root if i == j else ZERO))} for j in others)
    solved = eliminate(rows, others, scope).solved
    return {first: ONE} | {x: tidy(solved[x][first], scope) for x in others}


def _bounded(setting: GlobalSetting) -> list[Symbol]:
    """The classes y for which y <= y0 is positively invariant, and attracts every solution.

    That is so if y0 is the bound of y's whole population. By comparison it is also so for a set of classes whose
    equations are cooperative and linear in those classes, apart from losses.
    """
    system, state, scope = setting.system, setting.free.state, setting.scope
    hosts = [y for y in setting.classes if state[y]]
    found = set()
    for population in setting.populations:
        whole = total(state[y] for y in population.classes) if population.derivative == 0 else population.bound
        found |= {y for y in population.classes if y in hosts and whole and scope.is_zero(whole - state[y])}
    inputs: dict[Symbol, set[Symbol]] = {y: set() for y in hosts}
    spoilt = set(setting.classes) - set(hosts)
    for y in hosts:
        for term in system.terms[y]:
            involved, rate = system.involved(term.shape), term.coefficient * system.shape(term.shape)
            if is_linear(term.shape) and (involved <= {y} or is_non_negative(rate, scope)):
                inputs[y] |= involved
            elif system.without([term], setting.infected) or not is_non_negative(-rate, scope):
                spoilt.add(y)
    return [y for y in hosts if y in found or spoilt.isdisjoint(reachable(inputs, [y]))]
