"""A branch whose formulas are long, written again with a name for each sum in them.

Every class is a quotient of polynomials in the root u. Their coefficients are expanded, so that all cancels that can,
and named. If u = c (R0 - 1), the closed form is the same quotient in R0 - 1, which shows the sign of each class.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.printing.formulas import definitions_for, length, show
from symepi.algebra.printing.tidy import refactored, shortest, tidy
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import RationalFunction, polynomial_in, product
from symepi.algebra.scope import Scope
from symepi.analysis import stems
from symepi.analysis.endemic.branches import Branch
from symepi.analysis.endemic.incidence_branch import EXCESS, in_powers
from symepi.analysis.endemic.states import EndemicStates
from symepi.analysis.structure.incidence_form import in_parts

_LINE = 100
_LONG = 20
"""The symbols that fill about a line."""
_PLAIN_SUM = 3
_PLAIN_DIFFERENCE = 6


def with_short_formulas(states: EndemicStates) -> EndemicStates:
    """The same states. The names go into their scope."""
    with suppress(TooLarge):
        return replace(states, branches=tuple(_shortened(branch, states) for branch in states.branches))
    return states


def _shortened(branch: Branch, states: EndemicStates) -> Branch:
    """Each of its groups of formulas is replaced if it is long. A branch in the mean times has its names already."""
    scope, u = states.scope, branch.variable
    if branch.tangent is not None:
        return branch
    if _is_long(branch.polynomial.coefficients, states):
        functions = [_simplest(RationalFunction.of(c, scope.ring), scope) for c in branch.polynomial.coefficients]
        coefficients = tuple(show(_with_named_sums(function, scope), scope) for function in functions)
        branch = replace(branch, polynomial=replace(branch.polynomial, coefficients=coefficients))
    if branch.in_terms_of_root and _is_long(branch.in_terms_of_root.values(), states):
        in_root = {x: in_powers(value, u, u, scope) for x, value in _named_state(branch, scope).items()}
        branch = replace(branch, in_terms_of_root={**branch.in_terms_of_root, **in_root})
    if branch.formulas and _is_long(branch.formulas.values(), states):
        branch = _in_excess(branch, scope)
    return branch


def _named_state(branch: Branch, scope: Scope) -> dict[str, RationalFunction]:
    return {x.name: _with_named_coefficients(value, branch.variable, scope) for x, value in branch.state.items()}


def _in_excess(branch: Branch, scope: Scope) -> Branch:
    """With the root of its linear polynomial put in, as a multiple of R0 - 1."""
    cycle = branch.anchor
    if cycle is None or cycle.margin is None or cycle.form != "linear" or branch.formulas is None:
        return branch
    leading, constant = branch.coefficients
    slope = _with_named_sums(_simplest(constant / cycle.margin / leading, scope), scope)
    excess = -cycle.margin_in_r0(scope)
    formulas = dict(branch.formulas)
    for x, value in _named_state(branch, scope).items():
        at_root = value.replace(branch.variable, slope * RationalFunction.of(EXCESS))
        formula = in_powers(_with_named_coefficients(at_root, EXCESS, scope), EXCESS, show(excess, scope), scope)
        formulas[x] = min(formulas[x], formula, key=length)
    return replace(branch, formulas=formulas, root=show(slope * excess, scope))


def _is_long(formulas: Iterable[Expr], states: EndemicStates) -> bool:
    """Whether one of the formulas, or of their abbreviations other than R0, does not fit a line."""
    listed = list(formulas)
    listed += definitions_for(listed, states.scope, keep=states.scope.thresholds).values()
    return any(len(states.steady.system.model.text(formula)) > _LINE for formula in listed)


def _with_named_coefficients(function: RationalFunction, u: Symbol, scope: Scope) -> RationalFunction:
    """The same function, with short coefficients in each of its factors, as polynomials in u."""
    if not function:
        return function
    constant, factors = _simplest(function, scope).factors()
    named = []
    for factor, exponent in factors:
        coefficients = [_with_named_sums(_simplest(c, scope), scope) for c in factor.coefficients(u)]
        named.append(polynomial_in(RationalFunction.of(u), coefficients) ** exponent)
    return product(named) * constant


def _simplest(function: RationalFunction, scope: Scope) -> RationalFunction:
    if not function:
        return function
    return shortest([tidy(function, scope), refactored(function, scope)], scope)


def _with_named_sums(function: RationalFunction, scope: Scope) -> RationalFunction:
    """A name for each factor that is a sum, unless it holds R0, or is as short as a + b + c."""
    if function.size <= 1:
        return function
    constant, factors = function.factors()
    named = []
    for factor, exponent in factors:
        if length(factor.to_sympy()) > _PLAIN_SUM and factor.symbols.isdisjoint(scope.thresholds):
            factor = _name_of(factor, scope)
        named.append(factor**exponent)
    return product(named) * constant


def _name_of(polynomial: RationalFunction, scope: Scope) -> RationalFunction:
    """Plus or minus a name for something positive. A difference of unknown sign gets one only if it is long."""
    direction = sign(polynomial, scope)
    if direction:
        return scope.abbreviate(_on_one_line(polynomial * direction, scope), stems.ENDEMIC_PARTS) * direction
    if length(show(polynomial, scope)) <= _PLAIN_DIFFERENCE:
        return polynomial
    return scope.abbreviate(_on_one_line(polynomial, scope), stems.ENDEMIC_PARTS)


def _on_one_line(polynomial: RationalFunction, scope: Scope) -> RationalFunction:
    """A long polynomial as its gains less its losses, each added up in named parts."""
    if length(show(polynomial, scope)) <= _LONG:
        return polynomial
    if polynomial.coefficient_sign == 1:
        return in_parts(polynomial, scope)
    gain = polynomial.positive_part
    return _with_named_sums(gain, scope) - _with_named_sums(gain - polynomial, scope)
