"""The classes of an endemic state, in the forms that a paper would print."""

from collections.abc import Iterator

from sympy import Expr, Symbol

from symepi.algebra.graphs import blocks
from symepi.algebra.printing.formulas import length, show
from symepi.algebra.printing.tidy import name_factors, refactored, shortest, tidy
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.expressions import plus, power, times
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.analysis import stems
from symepi.analysis.r0.reproduction_number import Cycle
from symepi.analysis.structure.system import State, System
from symepi.model.terms import NO_CLASS, linear_shape

_NAMED_TERMS = 4
_REFACTORED_TERMS = 200
_REFACTORED_SYMBOLS = 30
_SHORT = 10


def named(function: RationalFunction, scope: Scope) -> Expr:
    return show(name_factors(function, scope, stems.ENDEMIC_PARTS, _NAMED_TERMS, keep=scope.thresholds), scope)


def in_powers_of(u: Symbol, function: RationalFunction, scope: Scope) -> Expr:
    """Factored, with each factor that holds u as a polynomial in it."""
    rest, polynomials = function, []
    for factor, exponent in function.factors()[1] if function else ():
        if u in factor.generators:
            factor *= sign(factor, scope) or 1
            rest /= factor**exponent
            coefficients = reversed(factor.coefficients(u))
            terms = (times([named(tidy(c, scope), scope), power(u, n)]) for n, c in enumerate(coefficients))
            polynomials.append(power(plus(terms), exponent))
    return times([named(tidy(rest, scope), scope), *polynomials])


def in_terms_of_r0(
    state: State,
    u: Symbol,
    roots: tuple[RationalFunction, RationalFunction],
    cycle: Cycle | None,
    system: System,
    free: State,
    scope: Scope,
) -> dict[str, Expr]:
    """The state at the root of a linear polynomial, which is given with the symbol of R0 and without."""
    forms = {
        x: shortest(_forms(value.replace(u, roots[0]), value.replace(u, roots[1]), free[x], cycle, scope), scope)
        for x, value in state.items()
    }
    formulas = {}
    for block in blocks({x: {y for term in system.terms[x] for y in system.involved(term.shape)} for x in state}):
        for x in block:
            parts = _contributions(x, system, forms) if len(block) == 1 and forms[x] else []
            is_better = len(parts) > 1 and _length(parts, scope) < _length([forms[x]], scope)
            formulas[x] = plus(named(part, scope) for part in (parts if is_better else [forms[x]]))
    return {x.name: formulas[x] for x in state}


def _forms(
    mixed: RationalFunction, plain: RationalFunction, free: RationalFunction, cycle: Cycle | None, scope: Scope
) -> Iterator[RationalFunction]:
    """A susceptible class is often its disease-free value over R0, and an infected one a multiple of R0 - 1."""
    if not mixed or mixed.size > _REFACTORED_TERMS or len(mixed.generators) > _REFACTORED_SYMBOLS:
        yield tidy(mixed, scope)
        return
    if free:
        yield refactored(mixed / free, scope) * free
    yield from (tidy(mixed, scope), refactored(mixed, scope))
    if cycle and cycle.form == "linear" and cycle.trace and mixed.size > 1:
        x = scope.variable(cycle.symbol) ** cycle.power
        unit, value = (free / x, free / cycle.trace) if free else (x - 1, cycle.trace - 1)
        if (ratio := refactored(plain / value, scope)).size <= _SHORT:
            yield ratio * unit


def _contributions(x: Symbol, system: System, forms: State) -> list[RationalFunction]:
    """For a class with a linear equation, what each inflow adds to it."""
    exits = [term for term in system.terms[x] if term.shape == linear_shape(x)]
    others = [term for term in system.terms[x] if term not in exits]
    if not exits or not all(
        term.shape in (NO_CLASS, *map(linear_shape, system.involved(term.shape))) for term in others
    ):
        return []
    rate = -system.rate(exits) / system.shape(linear_shape(x))
    return [system.rate([term], forms) / rate for term in others]


def _length(parts: list[RationalFunction], scope: Scope) -> int:
    return sum(length(show(part, scope)) for part in parts)
