"""What a verdict on R0 may say when the rates depend on time."""

from collections.abc import Callable
from fractions import Fraction

from sympy import Expr

from symepi.algebra.proofs.identities import is_identity
from symepi.algebra.rational.function import RationalFunction
from symepi.check.findings import Finding
from symepi.check.sheet import Sheet
from symepi.diagnostics import AnalysisError
from symepi.model.claims import R0, Printed


def unrefuted(finding: Finding, sheet: Sheet, derived: RationalFunction) -> Finding:
    """A claim does not fail against a result that is only for the rates of one moment, or for their means."""
    model = sheet.model
    if finding.verdict != "fails" or not model.time:
        return finding
    if model.is_periodic and _is_about_r0(sheet, derived):
        return finding
    if model.averaged and _is_about_a_resting_state(sheet, derived):
        return finding
    rates = model.stand_in_rates
    reason = f"It does not agree with the result for the {rates}. As the rates depend on time, that does not refute it."
    return Finding(finding.label, "undecided", reason, finding.printed, finding.correct)


def require_one_r0(sheet: Sheet, function: RationalFunction) -> None:
    """Raises AnalysisError if the function holds an R0 that is for t = 0 alone, and so is no threshold."""
    if sheet.model.time and not sheet.model.is_periodic and _is_about_r0(sheet, function):
        raise AnalysisError.because("the rates depend on time and are not periodic", "R0 is known for t = 0 only")


def _is_about_r0(sheet: Sheet, function: RationalFunction) -> bool:
    names = {*function.symbols, *sheet.scope.abbreviations_behind(function.symbols)}
    return R0 in names or any(name.name.startswith("sensitivity.") for name in names)


def _is_about_a_resting_state(sheet: Sheet, function: RationalFunction) -> bool:
    """Whether it is a class at a disease-free state that the seasons leave in place."""
    seasons = sheet.case.steps.seasons
    classes = {f"dfe.{x}" for x in sheet.model.classes}
    return seasons is not None and seasons.linear.is_at_rest and str(function.generator) in classes


def as_averaged(label: str, printed: Expr, sheet: Sheet) -> Finding | None:
    """The verdict on a formula that is the R0 of the averaged model, or its square, where R0 itself is numerical."""
    r0 = sheet.case.steps.r0
    averaged, formula = r0.averaged, r0.averaged_formula
    if averaged is None or formula is None:
        return None
    for power, name in ((1, "R0"), (2, "square of the R0")):
        if is_identity(sheet.function(printed) - sheet.function(formula**power), sheet.scope):
            reason = f"It is the {name} of the time-averaged model, which need not be the threshold of this one."
            if averaged.value is not None and r0.value is not None:
                reason += f" That R0 is {averaged.value:.6g} here, and the periodic R0 is {r0.value:.6g} (numerical)."
            return Finding(label, "undecided", reason, Printed(printed))
    return None


def as_averaged_number(finding: Finding, sheet: Sheet, matches: Callable[[Fraction], bool]) -> Finding:
    """A printed number that is not the periodic R0 may be that of the averaged model."""
    averaged = sheet.case.steps.r0.averaged
    if finding.verdict != "fails" or not (averaged and averaged.value and matches(Fraction(averaged.value))):
        return finding
    reason = "It is the R0 of the time-averaged model. The periodic R0, which is numerical, is another number."
    return Finding(finding.label, "undecided", reason, finding.printed, finding.correct)
