"""The model with each control as a parameter that ranges over its bounds."""

from dataclasses import replace

import sympy
from sympy import Expr, Symbol

from symepi.analysis.control.pontryagin import Conditions
from symepi.diagnostics import Diagnostic, InputError
from symepi.model.model import Model, Parameter, Scenario


def bounds_at_values(conditions: Conditions) -> dict[Symbol, tuple[Expr, Expr]]:
    """The bounds that are numbers at the given values. Raises if they are reversed there."""
    model, problem = conditions.model, conditions.problem
    bounds = {}
    for u, ends in problem.bounds.items():
        low, high = (model.resolve(end).xreplace(model.values) for end in ends)
        if not (low.is_number and high.is_number):
            continue
        if not (low.is_real and high.is_real and 0 <= low <= high):
            message = f"at these values the bounds of `{u}` are {model.text(low)} and {model.text(high)}"
            raise InputError(Diagnostic(message, "they must rise, from 0 or more", problem.place(f"bounds.{u}")))
        bounds[u] = (low, high)
    return bounds


def admissible_model(conditions: Conditions) -> Model:
    """A sign that is proved for this model holds for every value of the controls, and so at every time.

    Each control has its upper bound for a value. Then 1 - u1 - u2 counts as positive only if the bounds make it so.
    Time is one more parameter.
    """
    model, bounds = conditions.model, bounds_at_values(conditions)
    values = dict(model.values)
    parameters = []
    for parameter in model.parameters:
        if parameter.symbol in bounds:
            low, high = bounds[parameter.symbol]
            values[parameter.symbol] = high or sympy.S.One
            parameter = Parameter(parameter.symbol, low=low if low < high else None, high=high or None)
        parameters.append(parameter)
    if model.time:
        parameters.append(Parameter(model.time))
    return replace(model, parameters=tuple(parameters), changes=Scenario(values), time=None, assume=())
