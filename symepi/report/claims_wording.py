"""What the terminal and the LaTeX report say alike about a review of claims."""

import math
from collections.abc import Sequence

from sympy import Expr

from symepi.algebra.point import approximate
from symepi.algebra.printing.formulas import length
from symepi.check.findings import Diagnosis, Finding, Judgement
from symepi.model.claims import Printed, Setting
from symepi.model.model import DEFAULT_SCENARIO
from symepi.report.proofs import exact


def explained_by(count: int) -> str:
    """How many printed results a slip explains."""
    return f"{count} printed results" if count > 1 else f"{count} printed result"


def sentence(words: str) -> str:
    """With a capital letter and a full stop."""
    return f"{words[0].upper()}{words[1:]}."


def printed_digits(printed: Printed) -> str:
    """A number to the precision at which it was printed, with the zeros at its end."""
    if not printed.unit:
        return exact(approximate(printed.formula))
    places = -round(math.log10(printed.unit))
    digits = max(1, places + 1 + math.floor(math.log10(abs(printed.formula) or 1)))
    if -3 < places < 18 and places - digits < 6:
        return f"{float(printed.formula):.{max(places, 0)}f}"
    return f"{float(printed.formula):.{digits - 1}e}"


def derived_digits(finding: Finding) -> int:
    """Enough to compare with what is printed."""
    shown = printed_digits(finding.printed).partition("e")[0] if finding.printed else ""
    return min(12, max(6, len(shown.replace(".", "").lstrip("-0"))))


def setting_words(setting: Setting) -> str:
    """The scenario and the changed values at which a claim is made, each in backticks."""
    scenario = [f"`{setting.scenario}`"] if setting.scenario not in (None, DEFAULT_SCENARIO) else []
    return ", ".join([*scenario, *(f"`{p} = {exact(approximate(x))}`" for p, x in setting.values)])


def telling_difference(part: Finding) -> Expr | None:
    """The difference, unless the quotient or the correct formula itself says more."""
    is_telling = part.factor is None and part.difference is not None and length(part.difference) < length(part.correct)
    return part.difference if is_telling else None


def cause_numbers(part: Finding, slips: Sequence[Diagnosis]) -> str:
    """The places, in the list of slips, of those that explain this part."""
    return ", ".join(str(n) for n, slip in enumerate(slips, 1) if slip in part.causes)


def numbers_and_others(claim: Judgement) -> tuple[list[Finding], list[Finding]]:
    """The parts that do not hold: the printed numbers, and the rest."""
    parts = [part for part in claim.parts if part.verdict != "holds"]
    numbers = [part for part in parts if part.printed and part.printed.unit is not None]
    return numbers, [part for part in parts if part not in numbers]
