"""Whether solutions that start non-negative stay so.

They do exactly when x' >= 0 wherever x = 0 and every other class, and every delayed value, is non-negative
(Smith 1995, Monotone Dynamical Systems, Theorem 5.2.1).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from sympy import Add, Expr, Integer, Symbol

from symepi.algebra.budget import EXACT_CLASSES
from symepi.algebra.ordered import OrderedSet
from symepi.algebra.point import rounded
from symepi.algebra.printing.formulas import show
from symepi.algebra.proofs.signs import is_non_negative
from symepi.algebra.rational.function import ZERO, RationalFunction
from symepi.analysis.statements.statement import Statement
from symepi.analysis.structure.system import System
from symepi.model.terms import shape_expression

_DRAWS = 12


@dataclass(frozen=True)
class NonNegativity:
    statement: Statement
    boundary: Mapping[Symbol, Expr]
    """Each derivative where its own class is zero."""


def non_negativity(system: System) -> NonNegativity:
    scope, model = system.scope, system.model
    lags = {symbol: lag for lag, symbol in system.lags.items()}
    boundary: dict[Symbol, Expr] = {}
    doubtful: dict[Symbol, list[RationalFunction]] = {}
    for x, terms in system.delayed_terms.items():
        terms = [term for term in terms if not system.vanishes(term, OrderedSet([x]))]
        if len(terms) > EXACT_CLASSES and all(term.direction > 0 and system.is_positive(term) for term in terms):
            empty = {base: base.xreplace({x: Integer(0)}) for base in {b for term in terms for b, _ in term.shape}}
            shapes = (frozenset((empty[base], n) for base, n in term.shape) for term in terms)
            inflows = (show(term.size, scope) * shape_expression(s) for term, s in zip(terms, shapes, strict=True))
            boundary[x] = Add(*inflows).xreplace(lags) if lags else Add(*inflows)
            continue
        try:
            rates = [system.rate([term], {x: ZERO}) for term in terms]
        except ZeroDivisionError:
            return NonNegativity(Statement("undecided", f"The equation of `{x}` is not defined at `{x} = 0`."), {})
        boundary[x] = Add(*(show(rate, scope) for rate in rates)).xreplace(lags)
        if not all(is_non_negative(rate, scope) for rate in rates) and not is_non_negative(sum(rates, ZERO), scope):
            doubtful[x] = rates
    for x, rates in doubtful.items():
        if (values := _counterexample(system, rates)) is not None:
            reason = f"Where `{x} = 0`, its derivative `{system.model.text(boundary[x])}` can be negative."
            return NonNegativity(Statement("refuted", reason, values), boundary)
    if doubtful:
        x = next(iter(doubtful))
        statement = Statement(
            "undecided", f"Where `{x} = 0`, the sign of `{system.model.text(boundary[x])}` was not decided."
        )
    elif model.time:
        statement = Statement("undecided", "No class can fall below zero at t = 0; later times were not examined.")
    else:
        statement = Statement("proved", "No class can fall where it is zero.")
    return NonNegativity(statement, boundary)


def _counterexample(system: System, rates: list[RationalFunction]) -> dict[str, Fraction] | None:
    """Look where only the classes of one doubtful term are present, and where all are."""
    variables = {*system.classes, *system.lags.values()}
    whole, scope, parameters = sum(rates, ZERO), system.scope, [p.symbol for p in system.model.parameters]
    for rate in (*(rate for rate in rates if not is_non_negative(rate, system.scope)), whole):
        try:
            restricted = whole.substitute(dict.fromkeys(variables - rate.symbols, ZERO))
        except ZeroDivisionError:
            continue
        for digits, draw in product((1, 12), range(_DRAWS)):
            values = {x: rounded(scope.domain.sample(x, draw), digits) for x in (*parameters, *variables)}
            if scope.domain.contains(values) and (scope.fork(values).value(restricted) or 0) < -1e-40:
                return {p.name: values[p] for p in parameters}
    return None
