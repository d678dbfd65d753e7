"""Volterra terms for the classes with x' = x (linear), and squares for those with x' = linear.

With d = x - x*, either part has the derivative c d (A d), where A holds the slopes of the linear factors. Weights that
cancel each product of two different d leave a sum of squares. That covers SIS, SIRS and logistic hosts.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

from sympy import Symbol

from symepi.algebra.budget import WEIGHTED_CLASSES
from symepi.algebra.proofs.lyapunov_certificate import LyapunovCertificate, Part, Summand
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ZERO, RationalFunction, total
from symepi.algebra.solving.linear import null_space
from symepi.analysis.global_stability.attraction import Attraction, of_disease_free_state, of_endemic_state
from symepi.analysis.global_stability.candidate import Candidate
from symepi.analysis.global_stability.lasalle import invariance
from symepi.analysis.global_stability.lyapunov_search import LyapunovSearch
from symepi.analysis.global_stability.reduction import Reduction, in_totals, with_constant_totals
from symepi.analysis.global_stability.setting import is_linear
from symepi.analysis.structure.system import State
from symepi.model.terms import linear_shape, multiply

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class QuadraticFunction(Attraction):
    """The proof by a function of this kind."""


def attempt(steps: Derivation) -> QuadraticFunction | None:
    """That the endemic state is globally stable if R0 > 1."""
    return of_endemic_state(steps, _candidates, QuadraticFunction)


def below_threshold(steps: Derivation) -> QuadraticFunction | None:
    """That the disease-free state is globally stable if R0 < 1."""
    return of_disease_free_state(steps, _candidates, QuadraticFunction)


def _candidates(search: LyapunovSearch) -> Iterator[Candidate]:
    setting = search.setting
    yield from search.around_state(_functions, with_constant_totals(setting))
    for reduction in in_totals(setting) if len(setting.classes) <= WEIGHTED_CLASSES else ():
        yield from search.around_state(_functions, reduction)


def _functions(reduction: Reduction, state: State) -> Iterator[Candidate]:
    scope, variables = reduction.setting.scope, {x: RationalFunction.of(x) for x in state}
    growing = [x for x, terms in reduction.terms.items() if not all(is_linear(term.shape) for term in terms)]
    if not all(is_linear(multiply(t.shape, linear_shape(x), -1)) for x in growing for t in reduction.terms[x]):
        return
    rates = {x: f / variables[x] if x in growing else f for x, f in reduction.field.items()}
    slopes = {x: {y: slope for y in state if (slope := rate.partial(y))} for x, rate in rates.items()}
    rows = ({a: slopes[a][b] for a, b in (pair, pair[::-1]) if b in slopes[a]} for pair in combinations(state, 2))
    basis = null_space(rows, list(state)[::-1], scope).values()
    weights = {x: total(vector.get(x, ZERO) for vector in basis) for x in state}
    if not all(weights.values()):
        return

    parts, summands, multipliers = {}, list[Summand](), {}
    flat: list[Symbol] = []
    for x, c in weights.items():
        deviation, is_absent = variables[x] - state[x], x in growing and not state[x]
        parts[x] = Part("linear" if is_absent else "volterra" if x in growing else "quadratic", c)
        own = [Summand(scope.cleaned(-c * slopes[x].get(x, ZERO)), "square", ((deviation, 1),))]
        if is_absent:
            own.append(Summand(scope.cleaned(-c * rates[x].substitute(state)), "plain", ((deviation, 1),)))
        else:
            multipliers[x] = c * deviation / (state[x] if x in growing else 1)
        summands += (summand for summand in own if summand.size)
        flat += [x] if any(summand.size for summand in own) else []
    equations = {
        x: [] if parts[x].kind == "linear" else [(sign(slope, scope), {y: 1}) for y, slope in slopes[x].items()]
        for x in state
    }
    if found := invariance(equations, [x for x in state if not state[x]], ({x: 1} for x in flat)):
        yield Candidate(
            "quadratic",
            reduction,
            LyapunovCertificate(reduction.field, state, parts, tuple(summands), multipliers),
            found,
        )
