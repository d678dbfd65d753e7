"""The verdict on a printed Hopf point or fold: a value of one parameter, as a number or as a formula.

The points are isolated exactly on the curve of endemic states. A formula holds if it solves the equation of such points
for all values, and is one of them at some. It fails at values that have such points, if it is none of them.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, islice

from sympy import Symbol

from symepi.algebra.budget import BIFURCATION_DRAWS, CROSSED_PARAMETERS, TooLarge
from symepi.algebra.domain import Values
from symepi.algebra.point import approximate, rounded
from symepi.algebra.proofs.identities import is_identity
from symepi.algebra.rational.function import ONE, RationalFunction
from symepi.algebra.solving.isolation import NotIsolated
from symepi.algebra.stability.hurwitz import hurwitz_determinant
from symepi.algebra.stability.spectrum import characteristic
from symepi.algebra.undefined import Undefined
from symepi.analysis.bifurcation.transcritical import continuation_of
from symepi.analysis.endemic.force_of_infection import NotRational
from symepi.analysis.structure.eigenvalues import spectrum_at
from symepi.check.cases import Case
from symepi.check.comparison import along, branches_on, equations_of
from symepi.check.findings import Diagnosis, Finding, Witness
from symepi.check.sheet import Sheet
from symepi.check.slips.mending import Mender, Task
from symepi.check.verdicts.numbers import NumberClaim
from symepi.diagnostics import AnalysisError
from symepi.model.claims import BifurcationPoint

_NAMES = {"bifurcation.hopf": "Hopf point", "bifurcation.fold": "fold"}
_CLOSE = Fraction(1, 10**9)
_STEP = Fraction(1, 10**6)


@dataclass(frozen=True)
class _Located:
    """A point on the curve of endemic states."""

    value: Fraction
    r0: Fraction | None
    state: Mapping[Symbol, Fraction]


def judge_point(sheet: Sheet, claim: BifurcationPoint, mender: Mender) -> Finding:
    """The sheet is at the endemic state. Raises AnalysisError where there is no parameter to move."""
    case = sheet.case
    if case.model.time is not None or (case.model.delays and claim.kind == "bifurcation.hopf"):
        hint = "for a critical delay, write `delay.critical = ...`"
        raise AnalysisError.because("the model has a delay or a rate that changes", hint)
    p = claim.parameter or case.steps.parameter
    if p is None:
        raise AnalysisError.because("no parameter is named", f"write {claim.kind}(beta) = ...")
    if p in dict(claim.setting.values) or p in case.fixed:
        raise AnalysisError.because(f"`{p}` is fixed", "leave it out of `set`, and give it a positive value")
    if claim.printed.unit is None:
        return _formula(sheet, claim, p, mender)
    return _number(case, claim, p)


def _number(case: Case, claim: BifurcationPoint, p: Symbol) -> Finding:
    name = _NAMES[claim.kind]
    base = Finding(claim.kind, "undecided", printed=claim.printed)
    if not case.steady.has_values(case.steady.system.scope.fork({**case.values, p: Fraction(1)})):
        raise AnalysisError.because("some parameters have no value", "give them in [parameters]")
    number = NumberClaim(claim.kind, ONE, claim.printed)
    printed = approximate(claim.printed.formula)
    points = _locate(case, claim, p, case.values)
    for point in points or ():
        if number.matches(point.value):
            return replace(base, verdict="holds", reason=f"It is a value of `{p}`.", correct=float(point.value))
    for point in points or ():
        if point.r0 and claim.parameter is None and number.matches(point.r0):
            return replace(base, verdict="holds", reason=f"It is R0 at the {name}.", correct=float(point.r0))

    # The list holds only simple Hopf points at which stability is lost, and the paper may move another parameter.
    others = [] if _is_named(case, claim) else [q for q in case.values if q != p and q not in case.fixed]
    for q in [p, *others[:CROSSED_PARAMETERS]]:
        if _changes_across(case, claim, q):
            reason = f"The endemic states change as `{q}` passes this value, but no {name} in `{p}` was found there."
            return replace(
                base, reason=f"{reason} Name the parameter, as in `{claim.kind}({q})`." if q != p else reason
            )
    if points is None:
        return replace(base, reason=f"The {name}s in `{p}` could not be isolated.")
    if not points:
        if not _is_named(case, claim) and not _never_occurs(case, claim):
            return replace(base, reason=f"No {name} was found in `{p}`. Name the parameter that the paper moves.")
        return replace(base, verdict="fails", reason=f"At these values there is no {name} in `{p}`.")
    nearest = min(points, key=lambda point: abs(point.value - printed))
    reason = f"It is compared with the nearest {name} in `{p}`."
    failing = replace(base, verdict="fails", reason=reason, correct=float(nearest.value))
    return replace(failing, causes=tuple(islice(_other_scenarios(case, claim, p), 1)))


def _other_scenarios(case: Case, claim: BifurcationPoint, p: Symbol) -> Iterator[Diagnosis]:
    """Those whose values give the printed number."""
    number = NumberClaim(claim.kind, ONE, claim.printed)
    for name in case.model.scenarios:
        values = {q: approximate(value) for q, value in replace(case.model, scenario=name).values.items()}
        if name == case.model.scenario or not values.keys() >= case.values.keys():
            continue
        if any(number.matches(point.value) for point in _locate(case, claim, p, values) or ()):
            yield Diagnosis("scenario", f"the values are those of the scenario `{name}`", name)


def _formula(sheet: Sheet, claim: BifurcationPoint, p: Symbol, mender: Mender) -> Finding:
    """It may hold the parameter itself and endemic values, and is then a condition that is met at the point."""
    case, name = sheet.case, _NAMES[claim.kind]
    base = Finding(claim.kind, "undecided", printed=claim.printed)
    printed = sheet.function(claim.printed.formula)
    if p in sheet.scope.leaves(printed) and not _is_named(case, claim):
        return replace(base, reason=f"It holds `{p}`. Name the parameter that it gives, as in `{claim.kind}({p})`.")
    if _never_occurs(case, claim):
        return replace(base, verdict="fails", reason=f"It is proved that the model has no {name}.")

    is_solution = _solves_equation(sheet, claim, p, printed)
    is_met = False
    for values, points in _examples(case, claim, p):
        stated = [_value_at(sheet, printed, {**values, p: point.value, **point.state}) for point in points]
        if any(_agree(value, point.value) for value, point in zip(stated, points, strict=True)):
            is_met = True
            if is_solution:
                reason = f"It solves the equation of the {name}s in `{p}`, and is not a spurious root."
                return replace(base, verdict="holds", reason=reason, correct=claim.printed.formula)
        elif any(_agree(value, point.r0) for value, point in zip(stated, points, strict=True)):
            return replace(base, reason=f"It agrees with R0 at the {name}, and not with `{p}`.")
        elif stated[0] is not None and not is_solution:
            others = {q.name: value for q, value in values.items() if q != p}
            witness = Witness(others, float(stated[0]), float(points[0].value))
            failing = replace(
                base, verdict="fails", reason=f"At these values it is no {name} in `{p}`.", witness=witness
            )
            return _corrected(failing, sheet, claim, p, mender)
    if is_solution:
        return replace(
            base, reason=f"It solves the equation of the {name}s, but was not found to be one at any values."
        )
    if is_met:
        return replace(base, reason=f"It is a {name} wherever it was tried, but no proof was found.")
    return replace(base, reason=f"No proof was found, and no values with a {name} in `{p}` to try it at.")


def _corrected(finding: Finding, sheet: Sheet, claim: BifurcationPoint, p: Symbol, mender: Mender) -> Finding:
    """With the true formula and the slip, where there is a closed form."""
    true = _closed_form(sheet, claim, p)
    if true is None or mender.is_idle:
        return finding
    correct = sheet.written(true)
    causes = mender.mend(Task(sheet, true, claim.printed.formula, None, correct))
    return replace(finding, correct=causes[0].formula if causes else correct, causes=causes)


def _closed_form(sheet: Sheet, claim: BifurcationPoint, p: Symbol) -> RationalFunction | None:
    """The derived formula of the fold, or the root of a linear factor that gives the first point that is found."""
    steps = sheet.case.steps
    candidates = []
    if claim.kind == "bifurcation.fold" and p == steps.parameter:
        formula = steps.bifurcation.fold_formula
        if formula and formula.value is not None:
            candidates.append(sheet.adopt(RationalFunction.of(formula.value), steps.bifurcation.scope))
    with suppress(TooLarge, Undefined):
        for equation in _equations(sheet, claim):
            for factor, _ in sheet.scope.expand(equation).numerator.factors()[1]:
                if factor.degree(p) == 1:
                    slope, rest = factor.coefficients(p)
                    candidates.append(-rest / slope)
    for values, points in islice(_examples(sheet.case, claim, p), 1):
        for candidate in candidates:
            if any(_agree(_value_at(sheet, candidate, values), point.value) for point in points):
                return candidate
    return None


def _solves_equation(sheet: Sheet, claim: BifurcationPoint, p: Symbol, printed: RationalFunction) -> bool:
    """Whether p = printed is proved to imply the equation of such points."""
    scope = sheet.scope
    with suppress(TooLarge, Undefined):
        if not scope.leaves(printed).isdisjoint(sheet.opaque):
            return False
        if not sheet.varies(printed) and p not in scope.leaves(printed):
            equations = (scope.expand(equation).numerator for equation in _equations(sheet, claim))
            return any(is_identity(equation.substitute({p: printed}), scope) for equation in equations)
        condition = _eliminated(sheet, scope.variable(p) - printed)
        if condition is None or not condition:
            return False
        factors = [factor for factor, _ in condition.factors()[1] if _may_vanish(sheet, factor, p)]
        for equation in _equations(sheet, claim):
            if factors and all((equation / factor).is_polynomial for factor in factors):
                return True
    return False


def _may_vanish(sheet: Sheet, factor: RationalFunction, p: Symbol) -> bool:
    """Whether moving p may make it 0 on the curve of endemic states, which ends where R0 = 1."""
    if p not in factor.symbols or factor.coefficient_sign:
        return False
    r0 = sheet.case.steps.r0
    margins = [sheet.scope.expand(sheet.adopt(cycle.margin, r0.scope)) for cycle in r0.cycles if cycle.margin]
    return not any((margin.numerator / factor).is_polynomial for margin in margins)


def _equations(sheet: Sheet, claim: BifurcationPoint) -> Iterator[RationalFunction]:
    """Polynomials in the parameters, one of which is 0 at each such point.

    At a fold the endemic polynomial has a double root. At a Hopf point Delta_(n-1) of a block of the Jacobian is 0.
    """
    classes = sheet.case.steady.classes
    branches = branches_on(sheet, classes)
    if len(branches) != 1:
        return
    if claim.kind == "bifurcation.fold":
        equations, unknowns = equations_of(sheet, branches[0])
        if len(equations) == len(unknowns) == 1:
            polynomial = sheet.scope.expand(equations[0]).numerator
            yield polynomial.resultant(polynomial.partial(unknowns[0]), unknowns[0])
        return
    for block in sheet.jacobian(classes, (), ()).blocks():
        coefficients = characteristic(block, sheet.scope)
        while not coefficients[-1]:  # the zero eigenvalue of a conserved total
            coefficients.pop()
        if len(coefficients) > 2:
            equation = _eliminated(sheet, hurwitz_determinant(coefficients, len(coefficients) - 2))
            if equation:
                yield equation


def _eliminated(sheet: Sheet, function: RationalFunction) -> RationalFunction | None:
    """A polynomial in the parameters that is 0 where the function is 0 at an endemic state."""
    branches = branches_on(sheet, sheet.case.steady.classes)
    if len(branches) != 1:
        return None
    equations, unknowns = equations_of(sheet, branches[0])
    if len(unknowns) > 1 or len(equations) != len(unknowns):
        return None
    polynomial = sheet.scope.expand(along(sheet, function, branches[0])).numerator
    if unknowns and unknowns[0] in polynomial.symbols:
        return polynomial.resultant(sheet.scope.expand(equations[0]).numerator, unknowns[0])
    return polynomial


def _locate(case: Case, claim: BifurcationPoint, p: Symbol, values: Values) -> list[_Located] | None:
    """The points that satisfy the premises, as p moves away from these values. None if they cannot be isolated."""
    path = continuation_of(case.steps.search, p, {**values, **case.steps.search.zero_delays})
    found = []
    try:
        if claim.kind == "bifurcation.hopf":
            for hopf in path.hopf_points(case.steps.graph.populations):
                state = {Symbol(x): Fraction(value) for x, value in hopf.state.items()}
                found.append(_Located(Fraction(hopf.value), Fraction(hopf.r0), state))
        else:
            for turn in path.turning_points():
                state = {x: turn.get(x, Fraction(0)) for x in case.steady.classes}
                found.append(_Located(turn[p], case.r0_at({**values, p: turn[p]}), state))
    except (NotRational, NotIsolated, TooLarge, Undefined):
        return None
    return [point for point in found if case.steps.system.scope.domain.contains({p: point.value})]


def _examples(case: Case, claim: BifurcationPoint, p: Symbol) -> Iterator[tuple[Values, list[_Located]]]:
    """Values that have such points: the given ones, seeded ones, and those of the derivation's counterexample."""
    for values in chain(case.points(BIFURCATION_DRAWS), _known_example(case, claim)):
        points = _locate(case, claim, p, values) or []
        points = [point for point in points if case.allows({**values, p: point.value})]
        if points:
            yield values, points


def _known_example(case: Case, claim: BifurcationPoint) -> Iterator[Values]:
    key = "stable_above_threshold" if claim.kind == "bifurcation.hopf" else "never_backward"
    example = case.steps.verdicts[key].counterexample
    if example:
        fixed = {q: approximate(value) for q, value in case.fixed.items()}
        yield {Symbol(name): value for name, value in example.items()} | fixed


def _never_occurs(case: Case, claim: BifurcationPoint) -> bool:
    """Whether that is proved for all values."""
    keys = ["none_below_threshold"]
    keys.append("stable_above_threshold" if claim.kind == "bifurcation.hopf" else "unique_above_threshold")
    return all(case.steps.verdicts.proof(key) is not None for key in keys)


def _is_named(case: Case, claim: BifurcationPoint) -> bool:
    return claim.parameter is not None or case.model.bifurcation_parameter is not None


def _changes_across(case: Case, claim: BifurcationPoint, p: Symbol) -> bool:
    """Whether two endemic states appear, or two eigenvalues cross, where p rounds or is cut to the number."""
    printed = approximate(claim.printed.formula)
    step = max(claim.printed.unit or 0, _STEP * abs(printed))
    ends = [{**case.values, p: rounded(printed + side * step, 15)} for side in (Fraction(-1, 2), 1)]
    with suppress(AnalysisError, TooLarge, Undefined):
        if not all(map(case.allows, ends)):
            return False
        before, after = (case.states(values).states for values in ends)
        if claim.kind == "bifurcation.fold":
            return abs(len(before) - len(after)) > 1
        return len(before) == len(after) and _unstable(case, ends[0]) != _unstable(case, ends[1])
    return False


def _unstable(case: Case, values: Values) -> int:
    """How many eigenvalues have a positive real part, over all endemic states."""
    steady = case.steady
    scope = steady.system.scope.fork(values)
    count = 0
    for state in case.states(values).states:
        point = {x: ONE * state.get(x, Fraction(0)) for x in steady.classes}
        count += spectrum_at(steady.system, point, scope, len(steady.laws), is_delayed=False).unstable or 0
    return count


def _value_at(sheet: Sheet, function: RationalFunction, values: Values) -> Fraction | None:
    with suppress(Undefined):
        return sheet.point(values)(function)
    return None


def _agree(a: Fraction | None, b: Fraction | None) -> bool:
    return a is not None and b is not None and abs(a - b) <= _CLOSE * abs(b)
