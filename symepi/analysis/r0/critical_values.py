"""The value of one parameter at which R0 = 1, with all others held fixed."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import CRITICAL_WORK, TooLarge
from symepi.algebra.point import Point
from symepi.algebra.printing.formulas import show, written_out
from symepi.algebra.printing.tidy import tidy
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.backend import real_roots
from symepi.algebra.rational.function import RationalFunction, product
from symepi.algebra.scope import Scope
from symepi.algebra.solving.polynomial_systems import quadratic_roots
from symepi.analysis.r0.reproduction_number import Cycle, ReproductionNumber

_TOLERANCE = 1e-9
_DECADES = 8
_STEPS = 4
_BISECTIONS = 50
_SHOWN_TERMS = 40


@dataclass(frozen=True)
class CriticalValue:
    formula: Expr | None
    """Where some allowed value gives R0 = 1, it is this one. The formula itself may lie outside the range."""
    values: tuple[float, ...] | None
    """The allowed values that give R0 = 1; None when another parameter has no value."""
    is_complete: bool
    """Whether the values are all there are, by root isolation, and not just those that a numerical search found."""
    compact: Expr | None

    def __repr__(self) -> str:
        return f"CriticalValue(formula={self.formula}, values={self.values}, is_complete={self.is_complete})"


def critical_value(p: Symbol, r0: ReproductionNumber) -> CriticalValue:
    scope, condition = r0.scope, _condition(p, r0)
    values, is_complete = _roots(condition, p, r0, scope)
    compact = _formula(condition, p, scope) if condition is not None and len(_cycles(p, r0)) == 1 else None
    formula = None if compact is None else written_out(compact, scope)
    floats = None if values is None else tuple(map(float, values))
    return CriticalValue(formula, floats, is_complete, compact)


def critical_roots(p: Symbol, r0: ReproductionNumber, scope: Scope) -> list[Fraction] | None:
    """The critical values when the other parameters have the values of this scope."""
    return _roots(_condition(p, r0), p, r0, scope)[0]


def _cycles(p: Symbol, r0: ReproductionNumber) -> list[Cycle]:
    return [c for c in r0.cycles if any(p in r0.scope.leaves(entry) for _, _, entry in c.block.entries())]


def _condition(p: Symbol, r0: ReproductionNumber) -> RationalFunction | None:
    cycles = _cycles(p, r0)
    with suppress(TooLarge):
        if all(cycle.trace is not None for cycle in cycles):
            return product(_cycle_condition(cycle, p, r0.scope) for cycle in cycles)
    return None


def _is_polynomial(condition: RationalFunction | None, p: Symbol) -> bool:
    return condition is not None and all(g.is_Symbol or p not in g.free_symbols for g in condition.generators)


def _roots(
    condition: RationalFunction | None, p: Symbol, r0: ReproductionNumber, scope: Scope
) -> tuple[list[Fraction] | None, bool]:
    """The critical values, and whether they come from root isolation and not from a search.

    Solve det(I - K) = 0, then keep the roots at which 1 is the largest eigenvalue and R0 is defined.
    """

    def excess(value: Fraction) -> Fraction | None:
        found = r0.exactly(Point({**scope.values, p: value}.get, scope.definitions))
        return None if found is None else found - 1

    if condition is not None and _is_polynomial(condition, p):
        numbers = scope.all_values(condition.coefficients(p))
        if not (numbers and any(numbers)):
            return None, True
        with suppress(TooLarge):
            allowed = filter(scope.domain.interval(p).closure_contains, real_roots(numbers))
            return [root for root in allowed if (e := excess(root)) is not None and abs(e) < _TOLERANCE], True
    has_values = r0.parameters - {p} <= scope.values.keys()
    return list(_search(excess, p, scope)) if has_values else None, False


def _cycle_condition(cycle: Cycle, p: Symbol, scope: Scope) -> RationalFunction:
    """A polynomial that shows all its dependence on p, and vanishes where the cycle has the eigenvalue 1."""
    assert cycle.margin is not None
    numerator = scope.exposing(cycle.margin, p).numerator
    if numerator.size * numerator.total_degree > CRITICAL_WORK:
        raise TooLarge
    return product(factor for factor, _ in numerator.factors()[1] if p in factor.symbols and not sign(factor, scope))


def linear_threshold(cycle: Cycle, p: Symbol, scope: Scope) -> RationalFunction | None:
    """The value of p that makes the cycle's root 1, if that is a linear equation."""
    parts = _cycle_condition(cycle, p, scope).coefficients(p) if cycle.form == "linear" else []
    is_linear = len(parts) == 2 and sign(parts[0], scope) and all(p not in part.symbols for part in parts)
    return tidy(-parts[1] / parts[0], scope) if is_linear else None


def _formula(condition: RationalFunction, p: Symbol, scope: Scope) -> Expr | None:
    carriers = [g for g in condition.generators if p in g.free_symbols]
    if len(carriers) != 1 or condition.size > _SHOWN_TERMS:
        return None
    parts = condition.coefficients(carriers[0])
    if not any(parts[1:-1]):
        solution = show(tidy(-parts[-1] / parts[0], scope), scope) ** sympy.Rational(1, len(parts) - 1)
    elif len(parts) == 3 and (leading := sign(parts[0], scope)) and sign(parts[2], scope) == -leading:
        solution = show(quadratic_roots(*(part * leading for part in parts))[0], scope)  # the only positive root
    else:
        return None
    if carriers[0] == p:
        return solution
    if isinstance(carriers[0], sympy.exp):
        rate = carriers[0].args[0] / p
        if p not in rate.free_symbols:
            return sympy.log(1 / solution) / -rate if rate.could_extract_minus_sign() else sympy.log(solution) / rate
    return None


def _search(excess: Callable[[Fraction], Fraction | None], p: Symbol, scope: Scope) -> Iterator[Fraction]:
    """Bisect each change of sign on a logarithmic grid around the parameter's value."""
    interval, centre = scope.domain.interval(p), float(scope.values.get(p) or 1)
    grid = {Fraction(centre * 10 ** (n / _STEPS)) for n in range(-_DECADES * _STEPS, _DECADES * _STEPS + 1)}
    grid |= {interval.low, interval.high or interval.low}
    samples = [(x, excess(x)) for x in sorted(filter(interval.closure_contains, grid))]
    for (low, before), (high, after) in pairwise(samples):
        if before is not None and after is not None and (before < 0) != (after < 0):
            for _ in range(_BISECTIONS):
                middle = Fraction(float(low + high) / 2)
                low, high = (middle, high) if ((excess(middle) or 0) < 0) == (before < 0) else (low, middle)
            if (left := excess(low)) is not None and abs(left) < _TOLERANCE:
                yield low
