"""The existence of an optimal control, by the theorem of Filippov and Cesari.

The controls are measurable, with values in a box, which is compact and convex. An optimum exists if

1. `bounded`: on [0, T] the solutions exist and have one bound for all controls;
2. `linear`: the right sides are linear in the controls, jointly;
3. `convex`: the running cost is convex in the controls, and the costs are continuous.

The first holds if solutions stay non-negative and the sum N of the classes has N' <= a + b N, by Gronwall's
inequality. Both are inequalities at each state and each value of the controls, so they hold while the controls vary.
Source: Fleming and Rishel (1975), Deterministic and Stochastic Optimal Control, Theorem III.4.1 and its corollary.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, combinations, combinations_with_replacement

import sympy
from sympy import Add, Expr, Symbol

from symepi.algebra.budget import COUPLED_CONTROLS, explained
from symepi.algebra.proofs.signs import is_non_negative, sign
from symepi.algebra.rational.function import RationalFunction, total
from symepi.analysis.control.admissible import admissible_model, bounds_at_values
from symepi.analysis.control.pontryagin import Conditions
from symepi.analysis.structure.boundary import boundary_derivatives
from symepi.analysis.structure.denominators import vanishing_denominator
from symepi.analysis.structure.system import System
from symepi.diagnostics import AnalysisError
from symepi.model.model import Model
from symepi.model.ranges import assumed_proportions
from symepi.model.terms import Shape, by_shape
from symepi.readers.formulas.expression import TIME


@dataclass(frozen=True)
class Existence:
    """Which hypotheses are proved. They are sufficient only, so without one of them existence is undecided."""

    hypotheses: Mapping[str, bool]
    proportions: tuple[Symbol, ...] = ()
    """The parameters that were taken to be below 1."""
    minimised: tuple[str, ...] = ()
    """The controls with a formula in which H is proved to be convex, so that the formula is its minimum."""
    is_at_values: bool = False
    """Whether the hypotheses were checked for the given values of the parameters only."""

    @property
    def status(self) -> str:
        """An optimal control is proved to exist if every hypothesis holds. If one fails, nothing follows."""
        return "proved" if all(self.hypotheses.values()) else "undecided"


def existence(conditions: Conditions) -> Existence:
    """Check each hypothesis for all positive values of the parameters, and failing that for the given ones."""
    model = admissible_model(conditions)
    general = _checked(conditions, model)
    if general.status == "proved":
        return general
    constants = {p: value for p, value in model.values.items() if p not in conditions.problem.bounds}
    special = _checked(conditions, model.with_constants(constants))
    if sum(special.hypotheses.values()) > sum(general.hypotheses.values()):
        return replace(special, minimised=general.minimised, is_at_values=True)
    return general


def _checked(conditions: Conditions, model: Model) -> Existence:
    controls = conditions.problem.controls
    has_bounds = len(bounds_at_values(conditions)) == len(controls)
    is_linear = all(_is_linear(right, controls) for right in conditions.rights.values())
    hypotheses = {"bounded": False, "linear": is_linear, "convex": False}
    proportions: list[Symbol] = []
    minimised = []
    with suppress(AnalysisError), explained():
        system = System.of(model)
        proportions = assumed_proportions(model, system.scope.domain)
        for name, control in conditions.controls.items():
            has_adjoints = control.curvature.has(*conditions.symbols.values())
            if control.kind == "interior" and not has_adjoints and _is_not_negative(control.curvature, system):
                minimised.append(name)
        if has_bounds:
            hypotheses["convex"] = _is_continuous(conditions, system) and _is_convex(conditions, system)
        if has_bounds and not _has_poles(list(model.equations.values()), [*controls, TIME]):
            hypotheses["bounded"] = _stays_non_negative(system) and _grows_linearly(system)
    return Existence(hypotheses, tuple(proportions), tuple(minimised))


def _is_linear(right: Expr, controls: Sequence[Symbol]) -> bool:
    present = [u for u in controls if right.has(u)]
    if not right.is_polynomial(*present) and present:
        return False
    return all(sympy.expand(right.diff(u, v)) == 0 for u, v in combinations_with_replacement(present, 2))


def _is_convex(conditions: Conditions, system: System) -> bool:
    """Whether no principal minor of the Hessian is negative. Most costs have a diagonal one."""
    cost, controls = conditions.running, conditions.problem.controls
    hessian = sympy.hessian(cost, controls)
    largest = 1 if hessian.is_diagonal() else len(controls)
    if largest > COUPLED_CONTROLS:
        return False
    for size in range(1, largest + 1):
        for rows in combinations(range(len(controls)), size):
            if not _is_not_negative(hessian.extract(rows, rows).det(method="berkowitz"), system):
                return False
    return True


def _is_continuous(conditions: Conditions, system: System) -> bool:
    """Whether each denominator of the costs is one of the equations' too, or has a positive constant part."""
    model = conditions.model
    variables = [*model.classes, *conditions.problem.controls, TIME]
    shared = _singular_parts(list(model.equations.values()), model.classes)
    costs = [model.resolve(conditions.running), model.resolve(conditions.final)]
    return all(_is_away_from_zero(part, variables, system) for part in _singular_parts(costs, variables) - shared)


def _has_poles(formulas: Sequence[Expr], variables: Sequence[Symbol]) -> bool:
    """Signs are proved inside the bounds and for t > 0. They reach the ends if nothing can be singular there."""
    return any(part.as_independent(*variables, as_Add=True)[0] == 0 for part in _singular_parts(formulas, variables))


def _singular_parts(formulas: Sequence[Expr], variables: Sequence[Symbol]) -> set[Expr]:
    """The denominators and the arguments of logarithms that depend on the variables."""
    parts = set()
    for formula in formulas:
        parts |= {power.base for power in formula.atoms(sympy.Pow) if power.exp.could_extract_minus_sign()}
        parts |= {logarithm.args[0] for logarithm in formula.atoms(sympy.log)}
    return {part for part in parts if part.has(*variables)}


def _is_away_from_zero(part: Expr, variables: Sequence[Symbol], system: System) -> bool:
    constant, rest = part.as_independent(*variables, as_Add=True)
    return _is_positive(constant, system) and _is_not_negative(rest, system)


def _stays_non_negative(system: System) -> bool:
    """Whether x' >= 0 wherever x = 0, and no rate comes to divide by zero."""
    boundary = boundary_derivatives(system)
    return not boundary.undefined and not boundary.doubtful and vanishing_denominator(system) is None


def _grows_linearly(system: System) -> bool:
    """Whether each term of N' is a loss, or at most linear. A class that only counts is an integral of the others."""
    scope = system.scope
    terms = chain.from_iterable(terms for x, terms in system.terms.items() if x not in system.counters)
    for shape, alike in by_shape(terms).items():
        net = scope.expand(total(term.coefficient for term in alike))
        if not is_non_negative(-net * system.shape(shape), scope) and not _is_at_most_linear(shape, system):
            return False
    return True


def _is_at_most_linear(shape: Shape, system: System) -> bool:
    """A denominator cancels a class that it holds, as in S/N <= 1. Any other must stay above a constant."""
    classes = list(system.classes)
    above: Counter[Expr] = Counter()
    below: list[Expr] = []
    for base, exponent in shape:
        if exponent < 0:
            below += [base] * -exponent
        elif base in classes:
            above[base] += exponent
        else:
            return False
    for denominator in below:
        summands = Add.make_args(denominator)
        if not all(_is_not_negative(summand, system) for summand in summands):
            return False
        held = [x for x in +above if x in summands]
        if held:
            above[held[0]] -= 1
        elif not _is_away_from_zero(denominator, classes, system):
            return False
    return above.total() <= 1


def _is_not_negative(formula: Expr, system: System) -> bool:
    return is_non_negative(RationalFunction.of(system.model.resolve(formula)), system.scope)


def _is_positive(formula: Expr, system: System) -> bool:
    return sign(RationalFunction.of(system.model.resolve(formula)), system.scope) == 1
