"""Volterra terms for the classes with x' = x (linear), and squares for those with x' = linear.

With d = x - x*, either part has the derivative c d (A d), where A holds the slopes of the linear factors. Weights that
cancel each product of two different d leave a sum of squares. That covers SIS, SIRS and logistic hosts.

Hypotheses, and where each is checked:

- Each equation is linear, or its own class times a linear factor (`_growing_classes`).
- Some weights, none of them 0, have c_x A_xy + c_y A_yx = 0 for all x != y (`_weights`).
- The weights are positive, each term of V' has the right sign, and the identity for V' holds (`LyapunovSearch`).
- The state is the only whole solution along which V' = 0 (`lasalle.invariance`).
- The solutions in question start in the domain of V, or enter it at once (`attraction`).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

from sympy import Symbol

from symepi.algebra.budget import WEIGHTED_CLASSES
from symepi.algebra.proofs.lyapunov_certificate import LyapunovCertificate, Part, Summand
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ZERO, RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Row, null_space
from symepi.analysis.global_stability.attraction import Attraction, of_disease_free_state, of_endemic_state
from symepi.analysis.global_stability.candidate import Candidate
from symepi.analysis.global_stability.lasalle import Equation, Invariance, invariance
from symepi.analysis.global_stability.lyapunov_search import LyapunovSearch
from symepi.analysis.global_stability.own_equations import is_linear
from symepi.analysis.global_stability.reduction import Reduction, in_totals, with_constant_totals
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
    if len(setting.classes) <= WEIGHTED_CLASSES:
        for reduction in in_totals(setting):
            yield from search.around_state(_functions, reduction)


def _functions(reduction: Reduction, state: State) -> Iterator[Candidate]:
    """The one function of this kind, if the equations have the form for it and it passes LaSalle's test."""
    scope = reduction.setting.scope
    growing = _growing_classes(reduction)
    if growing is None:
        return
    factors = dict(reduction.field)
    for x in growing:
        factors[x] /= RationalFunction.of(x)
    slopes = {x: _gradient(factor, state) for x, factor in factors.items()}
    weights = _weights(slopes, list(state), scope)
    if not all(weights.values()):
        return

    parts = {}
    multipliers = {}
    summands: list[Summand] = []
    flat = []
    for x, weight in weights.items():
        deviation = RationalFunction.of(x) - state[x]
        own = [Summand(scope.cleaned(-weight * slopes[x].get(x, ZERO)), "square", ((deviation, 1),))]
        if x not in growing:
            parts[x] = Part("quadratic", weight)
            multipliers[x] = weight * deviation
        elif state[x]:
            parts[x] = Part("volterra", weight)
            multipliers[x] = weight * deviation / state[x]
        else:  # the linear factor of an absent class need not vanish at the state, which leaves a term in x
            parts[x] = Part("linear", weight)
            own.append(Summand(scope.cleaned(-weight * factors[x].substitute(state)), "plain", ((deviation, 1),)))
        remaining = [summand for summand in own if summand.size]
        if remaining:
            summands += remaining
            flat.append(x)

    found = _invariance(slopes, parts, flat, state, scope)
    if found:
        lyapunov = LyapunovCertificate(reduction.field, state, parts, tuple(summands), multipliers)
        yield Candidate("quadratic", reduction, lyapunov, found)


def _growing_classes(reduction: Reduction) -> list[Symbol] | None:
    """The classes with x' = x (linear). None if an equation is neither of that form nor linear."""
    growing = []
    for x, terms in reduction.terms.items():
        if all(is_linear(term.shape) for term in terms):
            continue
        per_head = [multiply(term.shape, linear_shape(x), -1) for term in terms]
        if not all(is_linear(shape) for shape in per_head):
            return None
        growing.append(x)
    return growing


def _gradient(factor: RationalFunction, classes: Iterable[Symbol]) -> Row:
    """One row of A, without its zeros."""
    slopes = {y: factor.partial(y) for y in classes}
    return {y: slope for y, slope in slopes.items() if slope}


def _weights(slopes: Mapping[Symbol, Row], classes: list[Symbol], scope: Scope) -> Row:
    """A solution of c_x A_xy + c_y A_yx = 0, for all x != y: the sum of a basis of all solutions."""
    equations = []
    for x, y in combinations(classes, 2):
        equation = {}
        if y in slopes[x]:
            equation[x] = slopes[x][y]
        if x in slopes[y]:
            equation[y] = slopes[y][x]
        equations.append(equation)
    basis = null_space(equations, classes[::-1], scope).values()
    weights = {}
    for x in classes:
        weights[x] = total(vector.get(x, ZERO) for vector in basis)
    return weights


def _invariance(
    slopes: Mapping[Symbol, Row], parts: Mapping[Symbol, Part], flat: list[Symbol], state: State, scope: Scope
) -> Invariance | None:
    """LaSalle's argument, given that V' = 0 puts the `flat` classes at the state."""
    equations: dict[Symbol, Equation] = {}
    for x in state:
        if parts[x].kind == "linear":  # x = 0 solves its equation whatever the other classes do
            equations[x] = []
        else:
            equations[x] = [(sign(slope, scope), {y: 1}) for y, slope in slopes[x].items()]
    empty = [x for x in state if not state[x]]
    return invariance(equations, empty, [{x: 1} for x in flat])
