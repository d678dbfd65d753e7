"""The verdict on a printed number."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction

from sympy import Expr

from symepi.algebra.point import Point, approximate
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.undefined import Undefined
from symepi.check.findings import Finding
from symepi.check.sheet import Sheet
from symepi.diagnostics import AnalysisError, listing
from symepi.model.claims import Printed

TOLERANCE = Fraction(1, 10**7)

_ROUNDING = Fraction(1, 10**40)


@dataclass(frozen=True)
class NumberClaim:
    label: str
    function: RationalFunction
    printed: Printed
    left: Expr | None = None

    def matches(self, true: Fraction) -> bool:
        """Whether it is the true value, rounded or cut at its last digit, or very near it."""
        value, unit = approximate(self.printed.formula), self.printed.unit or 0
        is_cut = value * true >= 0 and 0 <= abs(true) - abs(value) < unit
        return is_cut or abs(true - value) <= max(Fraction(unit) / 2, TOLERANCE * abs(true), _ROUNDING)


@dataclass(frozen=True)
class NumberFinding(Finding):
    """With what the search for a slip needs."""

    source: tuple[Sheet, NumberClaim] | None = field(default=None, repr=False, compare=False)


def given_points(sheet: Sheet, functions: Sequence[RationalFunction]) -> list[Point]:
    """At the claim's values, one for each endemic state if that matters. Raises AnalysisError if one is missing."""
    case, classes = sheet.case, sheet.model.classes
    is_endemic = any(map(sheet.varies, functions))
    known = {*case.values, *sheet.opaque, *(classes if is_endemic else ())}
    if missing := sorted({x.name.strip("()") for f in functions for x in sheet.scope.leaves(f) - known}):
        hint = 'give it in [parameters] or in `set`; for a class, add at = "dfe" or at = "endemic"'
        raise AnalysisError.because(f"there is no value for {listing(missing[:8])}", hint)
    if not is_endemic:
        return [sheet.point(case.values)]
    found, empty = case.states(case.values), dict.fromkeys(case.steady.classes, Fraction(0))
    if not found.states and not found.is_complete:
        raise AnalysisError.because("a numerical search found no endemic state", "check the values")
    return [sheet.point({**case.values, **empty, **state}) for state in found.states]


def judge_numbers(sheet: Sheet, numbers: Sequence[NumberClaim]) -> list[Finding]:
    """Of several endemic states, they speak of the one that most of them match."""
    points = given_points(sheet, [number.function for number in numbers])
    rows = [[_value(point, number.function) for number in numbers] for point in points] or [[None] * len(numbers)]

    def merit(row: list[Fraction | None]) -> tuple[int, Fraction]:
        pairs = [(n, true) for n, true in zip(numbers, row, strict=True) if true is not None]
        errors = (abs(approximate(n.printed.formula) - true) / (abs(true) or 1) for n, true in pairs)
        return sum(n.matches(true) for n, true in pairs), -sum(errors, Fraction(0))

    findings: list[Finding] = []
    for number, true in zip(numbers, max(rows, key=merit), strict=True):
        if true is not None:
            verdict, reason = "holds" if number.matches(true) else "fails", _caveat(sheet, number, len(points))
        else:
            verdict, reason = (
                _absence(sheet, number) if points else ("fails", "There is no endemic state at these values.")
            )
        correct = None if true is None else float(true)
        findings.append(NumberFinding(number.label, verdict, reason, number.printed, correct, source=(sheet, number)))  # type: ignore[arg-type]
    return findings


def _value(point: Point, function: RationalFunction) -> Fraction | None:
    with suppress(Undefined):
        return point(function)
    return None


def _caveat(sheet: Sheet, number: NumberClaim, states: int) -> str:
    case, leaves = sheet.case, sheet.scope.leaves(number.function)
    is_numerical = sheet.varies(number.function) and not case.states(case.values).is_complete
    if any(x.name.startswith("delay.") for x in leaves):
        is_numerical = bool(case.results.delay and case.results.delay.searched_to)
    notes = [f"It is compared with the nearest of {states} endemic states."] if states > 1 else []
    return " ".join([*notes, *(["The derived value is numerical."] if is_numerical else [])])


def _absence(sheet: Sheet, number: NumberClaim) -> tuple[str, str]:
    """Why a result has no value."""
    results, used = sheet.case.results, {x.name.partition(".")[0] for x in sheet.scope.leaves(number.function)}
    if "delay" in used and results.delay is None:
        return "fails", "The model has no delay."
    if "delay" in used and results.delay and results.delay.crossings == ():
        return "fails", "At these values no delay puts a root on the imaginary axis."
    if (
        "delay" in used
        and results.endemic.points == ()
        and results.endemic.is_complete
        and not results.model.delays[1:]
    ):
        return "undecided", "There is no endemic state at these values."
    if "bifurcation" in used and results.bifurcation.direction == "forward":
        return "fails", "At these values the bifurcation is forward, so there is no critical R0."
    return "undecided", "The derived side has no value here."
