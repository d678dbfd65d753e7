"""A review of claims as plain data and as text for a terminal. docs/claims.md describes the keys."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from sympy import Expr

from symepi.algebra.point import approximate
from symepi.algebra.printing.formulas import length
from symepi.check.findings import VERDICTS, Diagnosis, Finding, Judgement, Review
from symepi.diagnostics import printable
from symepi.model.claims import Printed, Setting
from symepi.model.model import DEFAULT_SCENARIO, Model
from symepi.report.proofs import exact, fractions
from symepi.report.terminal import aligned

_COUNTS = {"holds": "hold", "fails": "fail", "threshold-equivalent": "threshold-equivalent", "undecided": "undecided"}
_WIDTH = 110


def review_data(review: Review) -> dict[str, Any]:
    def value(x: Expr | float | None) -> str | float | None:
        return x if x is None or isinstance(x, float) else review.model.text(x)

    def diagnosis(found: Diagnosis | None) -> dict[str, Any] | None:
        if found is None:
            return None
        given = {"name": found.name, "value": found.value, "formula": value(found.formula)}
        details = {key: x for key, x in given.items() if x is not None}
        return {
            "kind": found.kind,
            **details,
            "edit": found.edit,
            "alternatives": list(map(diagnosis, found.alternatives)),
        }

    def part(finding: Finding) -> dict[str, Any]:
        printed, witness = finding.printed, finding.witness
        return {
            "label": finding.label,
            "scenario": finding.setting.scenario,
            "set": {p.name: float(x) for p, x in finding.setting.values},
            "verdict": finding.verdict,
            "reason": finding.reason,
            "printed": printed and value(printed.formula if printed.unit is None else float(printed.formula)),
            "correct": value(finding.correct),
            "difference": value(finding.difference),
            "factor": value(finding.factor),
            "counterexample": witness and fractions(witness.values),
            "at_counterexample": witness
            and {"printed": witness.printed, "correct": witness.correct, "state": witness.state},
            "causes": list(map(diagnosis, finding.causes)),
        }

    claims = [
        {
            "id": claim.id,
            "where": claim.where,
            "verdict": claim.verdict,
            "reason": claim.reason,
            "correct": value(claim.correct),
            "counterexample": fractions(claim.counterexample),
            "diagnosis": diagnosis(claim.diagnosis),
            "parts": list(map(part, claim.parts)),
        }
        for claim in review.claims
    ]
    slips = [{"diagnosis": diagnosis(s.diagnosis), "claims": list(s.claims), "count": s.count} for s in review.slips]
    return {"claims": claims, "slips": slips}


def review_text(review: Review) -> str:
    """What does not hold comes first, and the likely slips last, where the eye rests."""
    slips = [slip.diagnosis for slip in review.slips]
    blocks = [[review.model.name]]
    blocks += (list(_claim(claim, review.model, slips)) for claim in review.claims if claim.verdict != "holds")
    if holding := [claim.id for claim in review.claims if claim.verdict == "holds"]:
        blocks.append(_wrapped(f"These hold: {', '.join(holding)}", ""))
    if slips:
        blocks.append(["Likely slips"])
    for n, slip in enumerate(review.slips, 1):
        reach = f"This explains {explained_by(slip.count)}, in {', '.join(slip.claims)}."
        others = (f"So would this: {other.edit}." for other in slip.diagnosis.alternatives)
        blocks[-1] += _wrapped(" ".join([f"{n}. {sentence(slip.diagnosis.edit)}", reach, *others]), "  ")
    counts = (f"{review.count(verdict)} {_COUNTS[verdict]}" for verdict in VERDICTS[::-1] if review.count(verdict))
    blocks.append([f"Claims: {', '.join(counts)}"])
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks)


def explained_by(count: int) -> str:
    return f"{count} printed result{'s' * (count > 1)}"


def sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def printed_digits(printed: Printed) -> str:
    """With the zeros at its end."""
    if not printed.unit:
        return exact(approximate(printed.formula))
    places = -round(math.log10(printed.unit))
    digits = max(1, places + 1 + math.floor(math.log10(abs(printed.formula) or 1)))
    return (
        f"{float(printed.formula):.{max(places, 0)}f}"
        if -3 < places < 18 and places - digits < 6
        else f"{float(printed.formula):.{digits - 1}e}"
    )


def derived_digits(finding: Finding) -> int:
    """Enough to compare with what is printed."""
    shown = printed_digits(finding.printed).partition("e")[0] if finding.printed else ""
    return min(12, max(6, len(shown.replace(".", "").lstrip("-0"))))


def setting_words(setting: Setting) -> str:
    scenario = [f"`{setting.scenario}`"] if setting.scenario not in (None, DEFAULT_SCENARIO) else []
    return ", ".join([*scenario, *(f"`{p} = {exact(approximate(x))}`" for p, x in setting.values)])


def telling_difference(part: Finding) -> Expr | None:
    """The difference, unless the quotient or the correct formula itself says more."""
    is_telling = part.factor is None and part.difference is not None and length(part.difference) < length(part.correct)
    return part.difference if is_telling else None


def cause_numbers(part: Finding, slips: Sequence[Diagnosis]) -> str:
    return ", ".join(str(n) for n, slip in enumerate(slips, 1) if slip in part.causes)


def numbers_and_others(claim: Judgement) -> tuple[list[Finding], list[Finding]]:
    """The parts that do not hold."""
    parts = [part for part in claim.parts if part.verdict != "holds"]
    numbers = [part for part in parts if part.printed and part.printed.unit is not None]
    return numbers, [part for part in parts if part not in numbers]


def _claim(claim: Judgement, model: Model, slips: Sequence[Diagnosis]) -> Iterator[str]:
    def cause(part: Finding) -> str:
        return f"slip {cause_numbers(part, slips)}" if part.causes else ""

    numbers, others = numbers_and_others(claim)
    yield f"{claim.id}{f', {claim.where}' if claim.where else ''}: {claim.verdict}"
    yield from aligned(
        (
            part.label.replace("`", ""),
            setting_words(part.setting).replace("`", ""),
            f"printed {printed_digits(part.printed)}" if part.printed else "",
            "" if part.correct is None else f"derived {part.correct:.{derived_digits(part)}g}",
            cause(part),
        )
        for part in numbers
    )
    for reason in dict.fromkeys(part.reason for part in numbers if part.reason):
        yield from _wrapped(reason, "  ")
    for part in others:
        where = f" ({words})" if (words := setting_words(part.setting)) else ""
        heading = f"{part.label}{where}{'' if part.verdict == claim.verdict else f', {part.verdict}'}"
        yield from _wrapped(f"{heading}{f': {part.reason}' if part.reason else ''}".replace("`", ""), "  ")
        rows = [("printed", part.printed and part.printed.formula), ("derived", part.correct)]
        rows += [("derived/printed", part.factor), ("derived - printed", telling_difference(part))]
        lines = [(f"  {name}", model.text(formula)) for name, formula in rows if formula is not None]
        if witness := part.witness:
            lines.append(("  at", ", ".join(f"{p} = {exact(x)}" for p, x in witness.relevant.items())))
            if witness.printed is not None:
                lines.append(("", f"printed gives {witness.printed:.7g}, derived {witness.correct:.7g}"))
        yield from aligned([*lines, *([("  cause", cause(part))] if part.diagnosis else [])])
    if holding := len(claim.parts) - len(numbers) - len(others):
        yield f"  The other {'part holds' if holding == 1 else f'{holding} parts hold'}."


def _wrapped(text: str, indent: str) -> list[str]:
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=f"{indent}   ",
        break_long_words=False,
        break_on_hyphens=False,
    )
