"""From a control problem in symbols to one in numbers, with a message for each number that is missing."""

import math

import sympy
from sympy import Expr, Symbol

from symepi.algebra.point import with_numbers
from symepi.algebra.undefined import Undefined
from symepi.analysis.control.infection import Infection
from symepi.analysis.control.pontryagin import Conditions
from symepi.diagnostics import AnalysisError, Diagnostic, InputError, listing
from symepi.numerics.control.dynamics import Equations
from symepi.readers.formulas.expression import TIME


def equations_of(conditions: Conditions, infection: Infection) -> Equations:
    """Every parameter that the problem uses must have a value."""
    model, problem = conditions.model, conditions.problem
    time = Symbol("time")
    classes = sympy.symbols(f"x:{len(model.classes)}", seq=True)
    controls = sympy.symbols(f"u:{len(problem.controls)}", seq=True)
    renamed = dict(zip((TIME, *model.classes, *problem.controls), (time, *classes, *controls), strict=True))

    def in_numbers(formula: Expr, what: str) -> Expr:
        return _at_values(formula, what, conditions).xreplace(renamed)

    rights = [in_numbers(right, f"the equation of `{x}`") for x, right in model.equations.items()]
    until = float(_at_values(problem.until, "`until`", conditions))
    if not 0 < until < math.inf:
        raise InputError(Diagnostic(f"the final time is {until:g}", "give a positive time", problem.place("until")))
    return Equations(
        time=time,
        classes=tuple(classes),
        controls=tuple(controls),
        rights=(*rights, in_numbers(problem.running, "the cost")),
        final=in_numbers(problem.final, "the final cost"),
        infections=in_numbers(infection.rate or sympy.S.Zero, "the rate of new infections"),
        start=_start(conditions, infection),
        until=until,
    )


def _start(conditions: Conditions, infection: Infection) -> tuple[float, ...]:
    """A class that [initial] does not list starts empty, unless nobody would then be infected, or open to infection."""
    model, problem = conditions.model, conditions.problem
    for group in (model.classes, infection.infected, infection.hosts):
        missing = [x for x in group if x not in model.initial]
        if missing and not any(model.initial.get(x) for x in group):
            message = f"optimal control needs an initial state, and there is none for {listing(missing)}"
            hint = f"add it under [initial], or use --set {missing[0]}=VALUE"
            raise InputError(Diagnostic(message, hint, problem.place("initial")))
    start = []
    for x in model.classes:
        value = _at_values(model.initial.get(x, sympy.S.Zero), f"the initial value of `{x}`", conditions)
        if not value.is_number:
            message = f"the initial value of `{x}` depends on a control"
            raise InputError(Diagnostic(message, "use numbers and other parameters", problem.place("initial")))
        start.append(float(value))
    return tuple(start)


def _at_values(formula: Expr, what: str, conditions: Conditions) -> Expr:
    model = conditions.model
    constants = {p: value for p, value in model.values.items() if p not in conditions.problem.bounds}
    try:
        value = with_numbers(model.resolve(formula), constants)
    except Undefined:
        value = sympy.nan
    if not all(atom.is_Symbol or atom.is_real for atom in value.atoms()):
        hint = "check the parameters that are 0, and those under a root or a logarithm"
        raise AnalysisError.because(f"{what} is undefined at these values", hint)
    return value
