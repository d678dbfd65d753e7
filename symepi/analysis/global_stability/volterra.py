"""V = sum of c (x - x* - x* ln(x/x*)), with c x where x* = 0 (Korobeinikov 2006; Li and Shuai 2010).

Write a term of x' as its value a at the state times a monomial m in the ratios u = x/x*, and let g(m) = m - 1 - ln m.
The values of a class's terms add up to 0, so its part of V' is c times the sum of a (g(m) - g(m/u)). Hence V' <= 0 if
no monomial has a positive coefficient, and those are linear inequalities for the weights c. The least solution at one
sample of values shows which of them are tight; these are solved in symbols.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

from sympy import Symbol

from symepi.algebra.budget import WEIGHT_DRAWS
from symepi.algebra.proofs.lyapunov_certificate import LyapunovCertificate, Part, Summand, logarithm
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ONE, ZERO, RationalFunction, total
from symepi.algebra.solving.linear import CONSTANT, Row, eliminate
from symepi.algebra.solving.simplex import least_solution
from symepi.analysis.global_stability.attraction import Attraction, of_disease_free_state, of_endemic_state
from symepi.analysis.global_stability.candidate import Candidate
from symepi.analysis.global_stability.lasalle import invariance
from symepi.analysis.global_stability.lyapunov_search import LyapunovSearch
from symepi.analysis.global_stability.reduction import Reduction, with_constant_totals
from symepi.analysis.structure.system import State
from symepi.model.terms import Shape, linear_shape, multiply, shape_expression

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation

_SATURATION = Symbol("(saturation)")

_Flux: TypeAlias = dict[Shape, RationalFunction]
"""The terms of one equation: the value of each at the state, by its monomial."""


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
    return search.around_state(_functions, with_constant_totals(search.setting))


def _functions(reduction: Reduction, state: State) -> Iterator[Candidate]:
    setting, scope = reduction.setting, reduction.setting.scope
    fluxes = _fluxes(reduction, state)
    if fluxes is None:
        return
    is_endemic = all(state.values())
    # With an infected class's exit written as the sum of its other terms, what must cancel does so term by term.
    balanced = [x for x in setting.infected if is_endemic and linear_shape(x) in fluxes[x]]
    rows = _rows({x: _balanced(x, flux) if x in balanced else flux for x, flux in fluxes.items()}, state)
    hosts = (x for x, flux in fluxes.items() if x not in balanced and any(len(monomial) > 1 for monomial in flux))
    anchor = (is_endemic and next(hosts, None)) or setting.r0.matrices.K.labels[0]
    # Without disease, the anchor's own inequality is the one that asks for R0 < 1.
    limiting = sorted((row for m, row in rows.items() if is_endemic or m != linear_shape(anchor)), key=_size)
    for tight in _tight_sets(limiting, anchor, reduction):
        solved = eliminate([{anchor: ONE, CONSTANT: -ONE}, *tight], list(fluxes), scope).solved
        weights = {x: solved.get(x, {}).get(CONSTANT, ZERO) for x in fluxes}
        sizes = {m: scope.cleaned(-total(a * weights[x] for x, a in row.items())) for m, row in rows.items()}
        flat = [m for m, size in sizes.items() if size]
        equations = {x: [(sign(a, scope), dict(m)) for m, a in flux.items()] for x, flux in fluxes.items()}
        fixing = (
            {base: n for base, n in m if (base.is_Symbol and base != _SATURATION) or not _is_saturation(m)}
            for m in flat
        )
        if all(weights.values()) and (found := invariance(equations, [x for x in state if not state[x]], fixing)):
            lyapunov = LyapunovCertificate(
                reduction.field,
                state,
                {x: Part("volterra" if state[x] else "linear", weight) for x, weight in weights.items()},
                tuple(_summand(sizes[m], m, state) for m in flat),
                {x: c * _multiplier(x, state, x in balanced) for x, c in weights.items() if state[x]},
            )
            yield Candidate("volterra", reduction, lyapunov, found)


def _fluxes(reduction: Reduction, state: State) -> dict[Symbol, _Flux] | None:
    """A factor such as I/(1 + a I) counts as one more variable. None if a rate has no such form."""
    system, fluxes = reduction.setting.system, {}
    levels = {x: value or ONE for x, value in state.items()}
    for x, terms in reduction.terms.items():
        fluxes[x] = flux = dict[Shape, RationalFunction]()
        for term in terms:
            groups: dict[Symbol, Shape] = {}
            for base, exponent in term.shape:
                (y, *others) = base.free_symbols & state.keys()
                if others or not (base.is_Symbol or all(state.values())):
                    return None
                groups[y] = groups.get(y, frozenset()) | {(base, exponent)}
            monomial = frozenset(
                next(iter(group)) if [base for base, _ in group] == [y] else (shape_expression(group), 1)
                for y, group in groups.items()
            )
            flux[monomial] = flux.get(monomial, ZERO) + term.coefficient * system.shape(term.shape).substitute(levels)
    return fluxes


def _balanced(x: Symbol, flux: _Flux) -> _Flux:
    return flux | {linear_shape(x): flux[linear_shape(x)] - total(flux.values())}


def _rows(fluxes: Mapping[Symbol, _Flux], state: State) -> dict[Shape, Row]:
    """The coefficient of each bracket of V', as a linear form in the weights."""
    rows: dict[Shape, Row] = {}

    def add(monomial: Shape, x: Symbol, value: RationalFunction) -> None:
        if len(monomial) == 1 and not (base := min(monomial)[0]).is_Symbol:  # g(h) = g(u) - (g(u) - g(h))
            add(own := linear_shape(*base.free_symbols & state.keys()), x, value)
            monomial, value = monomial | own | linear_shape(_SATURATION), -value
        row = rows.setdefault(monomial, {})
        row[x] = row.get(x, ZERO) + value

    for x, flux in fluxes.items():
        for monomial, value in flux.items():
            add(monomial, x, value)
            if state[x]:
                add(multiply(monomial, linear_shape(x), -1), x, -value)
    return {m: kept for m, row in rows.items() if m and (kept := {x: a for x, a in row.items() if a})}


def _tight_sets(rows: list[Row], anchor: Symbol, reduction: Reduction) -> Iterator[list[Row]]:
    scope, seen = reduction.setting.scope, []
    for draw in range(WEIGHT_DRAWS):
        numbers = [{x: scope.sample(a, draw) or Fraction(0) for x, a in row.items()} for row in rows]
        if (tight := least_solution(numbers, anchor)) is not None and tight not in seen:
            seen.append(tight)
            yield [rows[n] for n in tight]


def _summand(size: RationalFunction, monomial: Shape, state: State) -> Summand:
    powers = sorted(
        ((base, n) for base, n in monomial if base != _SATURATION), key=lambda p: (not p[0].is_Symbol, str(p[0]))
    )
    argument = tuple((RationalFunction.of(base), n) for base, n in powers)
    if all(state.get(base, ONE) for base, _ in powers):
        return Summand(size, "saturation" if _is_saturation(monomial) else "volterra", argument)
    scale = RationalFunction.of(shape_expression(monomial)).substitute({x: value or ONE for x, value in state.items()})
    return Summand(size / scale, "plain", ((RationalFunction.of(shape_expression(monomial)), 1),))


def _multiplier(x: Symbol, state: State, is_balanced: bool) -> RationalFunction:
    variable = RationalFunction.of(x)
    return variable / state[x] - 1 if is_balanced else logarithm(variable)


def _is_saturation(monomial: Shape) -> bool:
    return (_SATURATION, 1) in monomial


def _size(row: Row) -> int:
    return sum(a.size for a in row.values())
