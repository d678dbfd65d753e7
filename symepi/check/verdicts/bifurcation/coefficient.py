"""The verdict on a printed coefficient a of the centre manifold (Castillo-Chavez and Song 2004).

The null vectors may have any length, so a is fixed only up to a positive factor. The claim is that the printed formula
has the sign of a wherever R0 = 1.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain

from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.domain import Values
from symepi.algebra.point import approximate, rounded
from symepi.algebra.proofs.prover import try_to_prove
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.undefined import Undefined
from symepi.analysis.bifurcation.transcritical import critical_point
from symepi.check.findings import Diagnosis, Finding, Witness
from symepi.check.sheet import Sheet
from symepi.check.slips.mending import Mender, Task
from symepi.diagnostics import AnalysisError, listing
from symepi.model.claims import BifurcationPoint

_BISECTIONS = 16
_DIGITS = 6
_UP_TO_A_FACTOR = "The coefficient is fixed only up to a positive factor."


@dataclass(frozen=True)
class _Signs:
    """Both sides at values with R0 = 1."""

    values: Values
    correct: Fraction
    printed: Fraction


def judge_coefficient(sheet: Sheet, claim: BifurcationPoint, mender: Mender) -> Finding:
    """The sheet is at the disease-free state. Raises AnalysisError where the theorem does not apply."""
    steps = sheet.case.steps
    p = steps.parameter
    if p is None or p in sheet.case.fixed or len(steps.r0.cycles) != 1 or sheet.model.time is not None:
        hint = "it needs constant rates, one cycle of infection, and a free `bifurcation_parameter`"
        raise AnalysisError.because("the model has no single coefficient a", hint)
    base = Finding(claim.kind, "undecided", printed=claim.printed)
    if claim.printed.unit is not None:
        return _number(sheet, base, approximate(claim.printed.formula))

    printed = sheet.function(claim.printed.formula)
    if _has_same_sign(sheet, p, printed):
        reason = f"It has the sign of a wherever R0 = 1. {_UP_TO_A_FACTOR}"
        return replace(base, verdict="holds", reason=reason, correct=claim.printed.formula)
    known = {*next(sheet.case.points(), {}), *sheet.opaque}
    entries = sorted(x.name for x in sheet.scope.leaves(printed) - known if not x.name.startswith("("))
    if entries:
        return replace(base, reason=f"Its sign depends on {listing(entries)}. Give their formulas as shorthand.")
    example = _opposite_signs(sheet, p, printed)
    if example is None:
        return replace(base, reason="It has the sign of a wherever it was tried, but no proof was found.")
    values = {x.name: value for x, value in example.values.items()}
    witness = Witness(values, float(example.printed), float(example.correct))
    failing = replace(base, verdict="fails", reason="At these values R0 = 1, and a has another sign.", witness=witness)
    return failing if mender.is_idle else _corrected(failing, sheet, claim.printed.formula, mender)


def _number(sheet: Sheet, base: Finding, printed: Fraction) -> Finding:
    critical = sheet.case.steps.bifurcation.critical
    if critical is None or not critical.a:
        return replace(base, reason="At these values a is 0, or R0 = 1 is not reached, or a value is missing.")
    if critical.a * printed > 0:
        return replace(
            base, verdict="holds", reason=f"It has the right sign. {_UP_TO_A_FACTOR}", correct=float(printed)
        )
    reason = f"It has the wrong sign: the bifurcation is {critical.direction}."
    return replace(base, verdict="fails", reason=reason, correct=float(critical.a))


def _derived(sheet: Sheet, name: str) -> RationalFunction | None:
    """One of the derivation's formulas for the bifurcation."""
    found = sheet.case.steps.bifurcation
    formula = found.formulas[name]
    return None if formula is None else sheet.adopt(RationalFunction.of(formula), found.scope)


def _has_same_sign(sheet: Sheet, p: Symbol, printed: RationalFunction) -> bool:
    """Whether the quotient of the two is proved positive at R0 = 1, or both are proved negative."""
    scope = sheet.scope
    a, threshold = _derived(sheet, "a"), _derived(sheet, "threshold")
    if not printed or not scope.leaves(printed).isdisjoint(sheet.opaque):
        return False

    def is_positive(function: RationalFunction) -> bool:
        with suppress(TooLarge, Undefined):
            if sign(function, scope) == 1:
                return True
            facts = []
            if threshold is not None:
                function = scope.expand(function).substitute({p: scope.expand(threshold)})
                facts.append(threshold)
            return sign(function, scope) == 1 or try_to_prove(function, scope, facts) is not None
        return False

    is_negative = any(expansion.negative for expansion in sheet.case.steps.centre_manifolds.expansions)
    if is_negative and is_positive(-printed):
        return True
    return a is not None and bool(a) and is_positive(printed / a)


def _opposite_signs(sheet: Sheet, p: Symbol, printed: RationalFunction) -> _Signs | None:
    """Two formulas with different zeros disagree near those, so the search closes in on a change of sign."""
    last: dict[bool, _Signs] = {}
    for values in chain(sheet.case.points(), _backward_example(sheet)):
        found = _at_threshold(sheet, p, printed, values)
        if found and found.correct * found.printed <= 0:
            return found
        if found:
            last[found.correct > 0] = found
    for _ in range(_BISECTIONS if len(last) == 2 else 0):
        low, high = last[False].values, last[True].values
        middle = {x: rounded(float(low[x] * high[x]) ** 0.5, _DIGITS) for x in low}
        found = _at_threshold(sheet, p, printed, middle | _fixed(sheet))
        if found is None or found.correct * found.printed <= 0:
            return found
        last[found.correct > 0] = found
    return None


def _backward_example(sheet: Sheet) -> Iterator[Values]:
    example = sheet.case.steps.verdicts["never_backward"].counterexample
    if example:
        first = next(sheet.case.points(), {})
        yield {x: example.get(x.name, value) for x, value in first.items()} | _fixed(sheet)


def _fixed(sheet: Sheet) -> dict[Symbol, Fraction]:
    return {x: approximate(value) for x, value in sheet.case.fixed.items()}


def _at_threshold(sheet: Sheet, p: Symbol, printed: RationalFunction, values: Values) -> _Signs | None:
    """With p moved until R0 = 1. None where that leaves the premises, or where a is 0."""
    with suppress(AnalysisError, TooLarge, Undefined):
        critical = critical_point(sheet.case.steps.search, p, values)
        if critical is None or not critical.a:
            return None
        values = {**values, p: critical.value}
        stated = sheet.point(values)(printed)
        if stated is not None and sheet.case.allows(values):
            return _Signs(values, critical.a, stated)
    return None


def _corrected(finding: Finding, sheet: Sheet, printed: Expr, mender: Mender) -> Finding:
    """A slip is named if one edit gives the derived a, half of it, or its factor that changes sign."""
    a, condition = _derived(sheet, "a"), _derived(sheet, "condition")
    p = sheet.case.steps.parameter
    if p is not None and _has_same_sign(sheet, p, -sheet.function(printed)):
        return replace(
            finding, correct=-printed, causes=(Diagnosis("formula", "the sign is reversed", formula=-printed),)
        )
    if a is None:
        return finding
    for target in (a, a / 2, *([condition] if condition else [])):
        causes = mender.mend(Task(sheet, target, printed, None, sheet.written(target)))
        if causes:
            return replace(finding, correct=causes[0].formula, causes=causes)
    return replace(finding, correct=sheet.written(a))
