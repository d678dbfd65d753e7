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
    """The function, with names for its long factors."""
    return show(name_factors(function, scope, stems.ENDEMIC_PARTS, _NAMED_TERMS, keep=scope.thresholds), scope)


def in_powers_of(u: Symbol, function: RationalFunction, scope: Scope) -> Expr:
    """Factored, with each factor that holds u as a polynomial in it."""
    factors = function.factors()[1] if function else []
    rest = function
    polynomials = []
    for factor, exponent in factors:
        if u not in factor.generators:
            continue
        factor *= sign(factor, scope) or 1
        rest /= factor**exponent
        terms = []
        for n, coefficient in enumerate(reversed(factor.coefficients(u))):
            terms.append(times([named(tidy(coefficient, scope), scope), power(u, n)]))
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
    written_root, exact_root = roots
    forms = {}
    for x, value in state.items():
        options = _forms(value.replace(u, written_root), value.replace(u, exact_root), free[x], cycle, scope)
        forms[x] = shortest(options, scope)

    inputs: dict[Symbol, set[Symbol]] = {x: set() for x in state}
    for x in state:
        for term in system.terms[x]:
            inputs[x].update(system.involved(term.shape))
    formulas = {}
    for block in blocks(inputs):
        for x in block:
            parts = [forms[x]]
            if len(block) == 1 and forms[x]:  # a class that only follows may be shorter as the sum over its inflows
                contributions = _contributions(x, system, forms)
                if len(contributions) > 1 and _length(contributions, scope) < _length(parts, scope):
                    parts = contributions
            formulas[x] = plus(named(part, scope) for part in parts)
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
        r0_power = scope.variable(cycle.symbol) ** cycle.power
        if free:
            unit, value = free / r0_power, free / cycle.trace
        else:
            unit, value = r0_power - 1, cycle.trace - 1
        ratio = refactored(plain / value, scope)
        if ratio.size <= _SHORT:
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
