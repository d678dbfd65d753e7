"""Formulas in terms of the model's own totals, such as N, where those divide."""

from collections.abc import Mapping
from contextlib import suppress

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.printing.formulas import length, show
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.model.model import Model

_LONGEST = 80
_MOST_CHOICES = 8


def named_totals(model: Model) -> dict[Expr, Symbol]:
    sums = ((value, name) for name, value in model.resolved_definitions.items() if value.is_Add)
    return {value: name for value, name in sums if set(value.args) <= set(model.classes)}


def in_denominators(formula: Expr, totals: Mapping[Expr, Symbol]) -> Expr:
    powers = (power for power in formula.atoms(sympy.Pow) if power.base in totals) if totals else ()
    return formula.xreplace({power: totals[power.base] ** power.exp for power in powers})


def shown_with_totals(function: RationalFunction, totals: Mapping[Expr, Symbol], scope: Scope) -> Expr:
    """By powers of a total, if that is shorter: mu + beta I (E + I)/N^2, and not one fraction with N^2 expanded."""
    forms = [in_denominators(show(function, scope), totals)]
    for whole, name in totals.items():
        if function.size > _LONGEST or not forms[0].has(name) or function.symbols.isdisjoint(whole.args):
            continue
        for x in whole.args[:_MOST_CHOICES]:
            with suppress(TooLarge):
                changed = function.replace(x, RationalFunction.of(name - whole + x))
                below = changed.denominator.coefficients(name)
                if not any(below[1:]):
                    parts = enumerate(reversed(changed.numerator.coefficients(name)), 1 - len(below))
                    forms.append(sympy.Add(*(show(part / below[0], scope) * name**n for n, part in parts)))
    return min(forms, key=length)
