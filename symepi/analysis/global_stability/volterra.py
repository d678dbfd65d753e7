"""V = sum of c (x - x* - x* ln(x/x*)), with c x where x* = 0 (Korobeinikov 2006; Li and Shuai 2010).

Write a term of x' as its value a at the state times a monomial m in the ratios u = x/x*, and let g(m) = m - 1 - ln m.
The values of a class's terms add up to 0, so its part of V' is c times the sum of a (g(m) - g(m/u)). Hence V' <= 0 if
no monomial has a positive coefficient, and those are linear inequalities for the weights c. The least solution at one
sample of values shows which of them are tight; these are solved in symbols.

Hypotheses, and where each is checked:

- Each term is a product of functions of one class each; of powers alone, if one is 0 at the state (`_monomial`).
- The weights are positive, each bracket of V' has the right sign, and the identity for V' holds (`LyapunovSearch`).
- The state is the only whole solution along which V' = 0 (`lasalle.invariance`).
- The solutions in question start in the domain of V, or enter it at once (`attraction`).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING, TypeAlias

from sympy import Expr, Symbol

from symepi.algebra.budget import SIFTED_DRAWS, WEIGHT_DRAWS
from symepi.algebra.proofs.lyapunov_certificate import LyapunovCertificate, Part, Summand, logarithm
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import CONSTANT, Row, eliminate
from symepi.algebra.solving.simplex import least_solution
from symepi.analysis.global_stability.attraction import Attraction, of_disease_free_state, of_endemic_state
from symepi.analysis.global_stability.candidate import Candidate
from symepi.analysis.global_stability.lasalle import Invariance, invariance
from symepi.analysis.global_stability.lyapunov_search import LyapunovSearch
from symepi.analysis.global_stability.reduction import Reduction, with_constant_totals, with_settled_stages
from symepi.analysis.structure.system import State
from symepi.model.terms import Shape, linear_shape, multiply, shape_expression

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation

_SATURATION = Symbol("(saturation)")
"""Marks the bracket g(u) - g(h), where h is a saturating function of the class whose ratio is u."""

_Flux: TypeAlias = dict[Shape, RationalFunction]
"""The terms of one equation: the value of each at the state, by its monomial."""
_Weights: TypeAlias = dict[Symbol, RationalFunction]


@dataclass(frozen=True, kw_only=True)
class VolterraFunction(Attraction):
    """The proof by a function of this kind."""


def attempt(steps: Derivation) -> VolterraFunction | None:
    """That the endemic state is globally stable if R0 > 1."""
    return of_endemic_state(steps, _candidates, VolterraFunction)


def below_threshold(steps: Derivation) -> VolterraFunction | None:
    """That the disease-free state is globally stable if R0 < 1."""
    return of_disease_free_state(steps, _candidates, VolterraFunction)


def _candidates(search: LyapunovSearch) -> Iterator[Candidate]:
    yield from search.around_state(_functions, with_constant_totals(search.setting))
    settled = with_settled_stages(search.setting) if search.is_endemic else None
    if settled:
        yield from search.around_state(_functions, settled)


def around_branch(reduction: Reduction, state: State, margins: Sequence[RationalFunction]) -> Iterator[Candidate]:
    """The functions for one of several kinds of endemic state. Nobody invades it where the `margins` are positive."""
    setting = reduction.setting
    fluxes = _fluxes(reduction, state)
    if fluxes is None:
        return
    occupied = {x: flux for x, flux in fluxes.items() if state[x]}
    balanced = [x for x in occupied if not setting.free.state[x] and linear_shape(x) in fluxes[x]]
    anchor = _first_host(occupied, balanced)
    if anchor is None:
        return
    rows = _rows(_balanced(fluxes, balanced, state), state)
    draws = islice(_draws_where_positive(margins, setting.scope), WEIGHT_DRAWS)
    tight_sets = _tight_sets(rows.values(), anchor, setting.scope, draws)
    yield from _weighted(reduction, state, fluxes, balanced, rows, anchor, tight_sets)


def _functions(reduction: Reduction, state: State) -> Iterator[Candidate]:
    """The functions for the disease-free state, or for an endemic state that occupies all classes."""
    setting = reduction.setting
    fluxes = _fluxes(reduction, state)
    if fluxes is None:
        return
    is_endemic = all(state.values())
    balanced = [x for x in setting.infected if is_endemic and linear_shape(x) in fluxes[x]]
    rows = _rows(_balanced(fluxes, balanced, state), state)

    # The weights matter only up to a common factor, so one class, the anchor, has the weight 1.
    anchor = _first_host(fluxes, balanced) if is_endemic else None
    if anchor is None:
        anchor = setting.r0.matrices.K.labels[0]
    inequalities = dict(rows)
    if not is_endemic:  # the anchor's own inequality is the one that asks for R0 < 1
        inequalities.pop(linear_shape(anchor), None)
    tight_sets = _tight_sets(inequalities.values(), anchor, setting.scope, range(WEIGHT_DRAWS))
    yield from _weighted(reduction, state, fluxes, balanced, rows, anchor, tight_sets)


def _weighted(
    reduction: Reduction,
    state: State,
    fluxes: Mapping[Symbol, _Flux],
    balanced: list[Symbol],
    rows: Mapping[Shape, Row],
    anchor: Symbol,
    tight_sets: Iterable[list[Row]],
) -> Iterator[Candidate]:
    """One function for each set of tight inequalities whose weights pass LaSalle's test."""
    scope = reduction.setting.scope
    for tight in tight_sets:
        weights = _weights(tight, anchor, list(fluxes), scope)
        if not all(weights.values()):
            continue
        sizes = _bracket_sizes(rows, weights, scope)
        found = _invariance(fluxes, list(sizes), state, scope)
        if found:
            yield Candidate("volterra", reduction, _certificate(reduction, state, weights, sizes, balanced), found)


def _fluxes(reduction: Reduction, state: State) -> dict[Symbol, _Flux] | None:
    """The terms of each equation, as values a and monomials m. None if a rate has no such form."""
    system = reduction.setting.system
    levels = _levels(state)
    fluxes = {}
    for x, terms in reduction.terms.items():
        flux: _Flux = {}
        for term in terms:
            monomial = _monomial(term.shape, state)
            if monomial is None:
                return None
            value = term.coefficient * system.shape(term.shape).substitute(levels)
            flux[monomial] = flux.get(monomial, ZERO) + value
        fluxes[x] = flux
    return fluxes


def _levels(state: State) -> State:
    """What each class is divided by to give its ratio u: x*, or 1 where x* = 0."""
    return {x: value or ONE for x, value in state.items()}


def _monomial(shape: Shape, state: State) -> Shape | None:
    """The shape with one factor for each class, so that I/(1 + a I) counts as one more variable.

    None if a factor holds several classes, or if it is no power while a class of the shape is 0 at the state.
    """
    by_class: dict[Symbol, Shape] = {}
    for base, exponent in shape:
        x, *others = base.free_symbols & state.keys()
        if others or (not base.is_Symbol and _has_empty_class(shape, state)):
            return None
        by_class[x] = by_class.get(x, frozenset()) | {(base, exponent)}

    factors: list[tuple[Expr, int]] = []
    for x, group in by_class.items():
        is_power = [base for base, _ in group] == [x]
        if is_power:
            factors.extend(group)
        else:
            factors.append((shape_expression(group), 1))
    return frozenset(factors)


def _balanced(fluxes: Mapping[Symbol, _Flux], classes: list[Symbol], state: State) -> dict[Symbol, _Flux]:
    """The same terms, with the value of the exit from each of these classes replaced by what x' = 0 makes it.

    With an exit written as the sum of the other terms that run at the state, what must cancel does so term by term.
    """
    rewritten = dict(fluxes)
    for x in classes:
        flux, own = fluxes[x], linear_shape(x)
        running = [value for monomial, value in flux.items() if not _has_empty_class(monomial, state)]
        rewritten[x] = flux | {own: flux[own] - total(running)}
    return rewritten


def _has_empty_class(monomial: Shape, state: State) -> bool:
    return any(not state.get(x, ONE) for base, _ in monomial for x in base.free_symbols)


def _first_host(fluxes: Mapping[Symbol, _Flux], balanced: list[Symbol]) -> Symbol | None:
    """The first class, apart from the balanced ones, whose equation has a product of classes, as an incidence is."""
    for x, flux in fluxes.items():
        if x not in balanced and any(len(monomial) > 1 for monomial in flux):
            return x
    return None


def _rows(fluxes: Mapping[Symbol, _Flux], state: State) -> dict[Shape, Row]:
    """The coefficient of each bracket of V', as a linear form in the weights."""
    rows: dict[Shape, Row] = {}
    for x, flux in fluxes.items():
        for monomial, value in flux.items():
            brackets = _brackets(monomial, value, state)
            if state[x]:
                brackets += _brackets(multiply(monomial, linear_shape(x), -1), -value, state)
            for bracket, coefficient in brackets:
                row = rows.setdefault(bracket, {})
                row[x] = row.get(x, ZERO) + coefficient

    kept = {}
    for bracket, row in rows.items():
        nonzero = {x: coefficient for x, coefficient in row.items() if coefficient}
        if bracket and nonzero:  # the empty monomial is 1, and g(1) = 0
            kept[bracket] = nonzero
    return kept


def _brackets(monomial: Shape, value: RationalFunction, state: State) -> list[tuple[Shape, RationalFunction]]:
    """The term value * g(monomial) as brackets. A lone function h of a class gives two: g(u) - (g(u) - g(h))."""
    if len(monomial) == 1:
        ((base, _),) = monomial
        if not base.is_Symbol:
            (x,) = base.free_symbols & state.keys()
            own = linear_shape(x)
            return [(own, value), (monomial | own | linear_shape(_SATURATION), -value)]
    return [(monomial, value)]


def _draws_where_positive(margins: Sequence[RationalFunction], scope: Scope) -> Iterator[int]:
    """The samples at which all the margins are positive."""
    for draw in range(SIFTED_DRAWS):
        if all((scope.sample(margin, draw) or 0) > 0 for margin in margins):
            yield draw


def _tight_sets(inequalities: Iterable[Row], anchor: Symbol, scope: Scope, draws: Iterable[int]) -> Iterator[list[Row]]:
    """The inequalities that the least weights meet with equality, at a few samples. A sample only guides the search."""
    rows = sorted(inequalities, key=_size)
    seen = []
    for draw in draws:
        numbers = []
        for row in rows:
            numbers.append({x: scope.sample(a, draw) or Fraction(0) for x, a in row.items()})
        tight = least_solution(numbers, anchor)
        if tight is not None and tight not in seen:
            seen.append(tight)
            yield [rows[n] for n in tight]


def _weights(tight: list[Row], anchor: Symbol, classes: list[Symbol], scope: Scope) -> _Weights:
    """The solution of the tight inequalities, taken as equations, in which the anchor has the weight 1."""
    normalisation: Row = {anchor: ONE, CONSTANT: -ONE}
    solved = eliminate([normalisation, *tight], classes, scope).solved
    return {x: solved.get(x, {}).get(CONSTANT, ZERO) for x in classes}


def _bracket_sizes(rows: Mapping[Shape, Row], weights: _Weights, scope: Scope) -> dict[Shape, RationalFunction]:
    """The coefficients in -V' of the brackets that these weights do not cancel."""
    sizes = {}
    for bracket, row in rows.items():
        size = scope.cleaned(-total(a * weights[x] for x, a in row.items()))
        if size:
            sizes[bracket] = size
    return sizes


def _invariance(fluxes: Mapping[Symbol, _Flux], brackets: list[Shape], state: State, scope: Scope) -> Invariance | None:
    """LaSalle's argument, from the vanishing of these brackets. One of saturation vanishes where its class is at x*."""
    equations = {}
    for x, flux in fluxes.items():
        equations[x] = [(sign(value, scope), dict(monomial)) for monomial, value in flux.items()]
    flat = []
    for bracket in brackets:
        if _is_saturation(bracket):
            flat.append({base: n for base, n in bracket if base.is_Symbol and base != _SATURATION})
        else:
            flat.append(dict(bracket))
    empty = [x for x in state if not state[x]]
    return invariance(equations, empty, flat)


def _certificate(
    reduction: Reduction,
    state: State,
    weights: _Weights,
    sizes: Mapping[Shape, RationalFunction],
    balanced: list[Symbol],
) -> LyapunovCertificate:
    """V, and the form that is claimed for V', for the checker."""
    parts = {}
    multipliers = {}
    for x, weight in weights.items():
        if state[x]:
            parts[x] = Part("volterra", weight)
            multipliers[x] = weight * _multiplier(x, state, x in balanced)
        else:
            parts[x] = Part("linear", weight)
    summands = tuple(_summand(size, bracket, state) for bracket, size in sizes.items())
    return LyapunovCertificate(reduction.field, state, parts, summands, multipliers)


def _summand(size: RationalFunction, monomial: Shape, state: State) -> Summand:
    """One term of -V'. A monomial with a class that is 0 at the state stands for itself, and not for g of itself."""
    powers = [(base, n) for base, n in monomial if base != _SATURATION]
    powers.sort(key=lambda power: (not power[0].is_Symbol, str(power[0])))
    if all(state.get(base, ONE) for base, _ in powers):
        argument = tuple((RationalFunction.of(base), n) for base, n in powers)
        return Summand(size, "saturation" if _is_saturation(monomial) else "volterra", argument)
    product = RationalFunction.of(shape_expression(monomial))
    return Summand(size / product.substitute(_levels(state)), "plain", ((product, 1),))


def _multiplier(x: Symbol, state: State, is_balanced: bool) -> RationalFunction:
    """The multiple of the equilibrium equation of x by which its part of V' differs from the sum of its brackets."""
    variable = RationalFunction.of(x)
    if is_balanced:
        return variable / state[x] - 1
    return logarithm(variable)


def _is_saturation(monomial: Shape) -> bool:
    return (_SATURATION, 1) in monomial


def _size(row: Row) -> int:
    """How long the row is to write. Short rows go first, for the sake of short weights."""
    return sum(a.size for a in row.values())
