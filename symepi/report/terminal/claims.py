"""A review of claims as text for a terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from symepi.check.findings import VERDICTS, Diagnosis, Finding, Judgement, Review
from symepi.diagnostics import printable
from symepi.model.claims import Setting
from symepi.model.model import Model
from symepi.report.claims_wording import (
    cause_numbers,
    derived_digits,
    explained_by,
    numbers_and_others,
    printed_digits,
    sentence,
    setting_words,
    telling_difference,
)
from symepi.report.proofs import exact
from symepi.report.terminal.layout import aligned, wrapped
from symepi.report.terminal.premises import premise_lines

_COUNTS = {"holds": "hold", "fails": "fail", "threshold-equivalent": "threshold-equivalent", "undecided": "undecided"}
_VALUES_IN_A_ROW = 4


def review_text(review: Review) -> str:
    """What does not hold comes first, and the likely slips last, where the eye rests."""
    slips = [slip.diagnosis for slip in review.slips]
    blocks = [[review.model.name]]
    if review.premises:
        blocks.append(premise_lines(review.premises, review.model))
    if review.warnings:
        blocks.append(list(_notes(review)))
    holding = []
    for claim in review.claims:
        if claim.verdict == "holds":
            holding.append(claim)
        else:
            blocks.append(list(_claim(claim, review.model, slips)))
    if holding and review.is_of_manuscript:
        blocks.append(["These hold", *aligned((claim.id, claim.where, claim.reason) for claim in holding)])
    elif holding:
        blocks.append(wrapped(f"These hold: {', '.join(claim.id for claim in holding)}", ""))
    if review.unread:
        blocks.append(list(_unread(review)))
    if slips:
        blocks.append(list(_likely_slips(review)))
    blocks.append([_counts(review)])
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks)


def _counts(review: Review) -> str:
    counts = [f"{review.count(verdict)} {_COUNTS[verdict]}" for verdict in VERDICTS[::-1] if review.count(verdict)]
    if review.unread:
        counts.append(f"{len(review.unread)} unread")
    return f"Claims: {', '.join(counts) or 'none was found; write them in a file, and give it with --claims'}"


def _unread(review: Review) -> Iterator[str]:
    yield "Not judged"
    for item in review.unread:
        yield from wrapped(f"{item.where}: {item.why}", "  ")


def _notes(review: Review) -> Iterator[str]:
    yield "Please note"
    for warning in review.warnings:
        yield from wrapped(warning, "  ")


def _likely_slips(review: Review) -> Iterator[str]:
    yield "Likely slips"
    for n, slip in enumerate(review.slips, 1):
        reach = f"This explains {explained_by(slip.count)}, in {', '.join(slip.claims)}."
        others = (f"So would this: {other.edit}." for other in slip.diagnosis.alternatives)
        yield from wrapped(" ".join([f"{n}. {sentence(slip.diagnosis.edit)}", reach, *others]), "  ")


def _claim(claim: Judgement, model: Model, slips: Sequence[Diagnosis]) -> Iterator[str]:
    """The parts of a claim that do not hold: its numbers in one table, then each of the others."""
    numbers, others = numbers_and_others(claim)
    where = f", {claim.where}" if claim.where else ""
    yield f"{claim.id}{where}: {claim.verdict}"
    yield from _numbers(numbers, slips)
    for reason in dict.fromkeys(part.reason for part in numbers if part.reason):
        yield from wrapped(reason, "  ")
    for part in others:
        yield from wrapped(_heading(part, claim), "  ")
        yield from aligned(_evidence(part, model, slips))
    holding = len(claim.parts) - len(numbers) - len(others)
    if holding == 1:
        yield "  The other part holds."
    elif holding:
        yield f"  The other {holding} parts hold."


def _numbers(parts: Sequence[Finding], slips: Sequence[Diagnosis]) -> Iterator[str]:
    """A long list of values that all rows share stands once, above them."""
    if len({part.setting for part in parts}) == 1 and len(parts[0].setting.values) > _VALUES_IN_A_ROW:
        yield from wrapped(f"For {setting_words(parts[0].setting)}".replace("`", ""), "  ")
        parts = [replace(part, setting=Setting()) for part in parts]
    yield from aligned(_number_row(part, slips) for part in parts)


def _number_row(part: Finding, slips: Sequence[Diagnosis]) -> tuple[str, ...]:
    return (
        part.label.replace("`", ""),
        setting_words(part.setting).replace("`", ""),
        f"printed {printed_digits(part.printed)}" if part.printed else "",
        "" if part.correct is None else f"derived {part.correct:.{derived_digits(part)}g}",
        _cause(part, slips),
    )


def _heading(part: Finding, claim: Judgement) -> str:
    heading = part.label
    setting = setting_words(part.setting)
    if setting:
        heading += f" ({setting})"
    if part.verdict != claim.verdict:
        heading += f", {part.verdict}"
    if part.reason:
        heading += f": {part.reason}"
    return heading.replace("`", "")


def _evidence(part: Finding, model: Model, slips: Sequence[Diagnosis]) -> list[tuple[str, str]]:
    """The printed and the derived formula, how and where they differ, and the slips that would explain it."""
    formulas = {
        "printed": part.printed and part.printed.formula,
        "derived": part.correct,
        "derived/printed": part.factor,
        "derived - printed": telling_difference(part),
    }
    rows = [(f"  {name}", model.text(formula)) for name, formula in formulas.items() if formula is not None]
    witness = part.witness
    if witness:
        rows.append(("  at", ", ".join(f"{p} = {exact(x)}" for p, x in witness.relevant.items())))
        if witness.printed is not None:
            rows.append(("", f"printed gives {witness.printed:.7g}, derived {witness.correct:.7g}"))
    if part.diagnosis:
        rows.append(("  cause", _cause(part, slips)))
    return rows


def _cause(part: Finding, slips: Sequence[Diagnosis]) -> str:
    return f"slip {cause_numbers(part, slips)}" if part.causes else ""
