"""From claims to verdicts.

The reviewer judges each claim, or the referee those of a manuscript. Then `slips` looks for the causes of the failing
numbers, among all the claims at once, since one slip often spoils several.
"""

import os
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace

from sympy import Expr

from symepi.analysis.results import Results
from symepi.check.cases import Cases
from symepi.check.findings import Finding, Judgement, Review
from symepi.check.reviewer import Reviewer
from symepi.check.sheet import without_shorthand
from symepi.check.slips.mending import Mender
from symepi.check.verdicts.numbers import NumberFinding
from symepi.diagnostics import all_of
from symepi.model.claims import R0, Claim, Equalities, LyapunovClaim, Polynomial
from symepi.model.model import Model
from symepi.readers.claims.reading import read_claims
from symepi.readers.manuscript.origin import manuscript_path


def check_claims(model: Model | Results, claims: str | os.PathLike[str] | None = None) -> Review:
    """Judge the claims in the model's spec or manuscript, or those in a file instead.

    A written claim that cannot be read raises InputError. What cannot be read in a manuscript goes into `unread`.
    """
    results = model if isinstance(model, Results) else Results(model)
    path = manuscript_path(results.model) if claims is None else None
    if path is None:
        return review(results, read_claims(results.model, claims))

    from symepi.check.manuscript.referee import referee

    cases = Cases(results)
    outcome = referee(cases, path)
    completed = _completed(results, [*(entry.judgement for entry in outcome.entries), *outcome.on_control], cases)
    return replace(completed, warnings=outcome.warnings, unread=outcome.unread, is_of_manuscript=True)


def review(results: Results, claims: Sequence[Claim]) -> Review:
    """Judge claims that have been read."""
    reviewer = Reviewer(Cases(results), claims, Mender())
    judgements = all_of(reviewer.judge, claims)
    for source, reading in _equivalent_formulas(claims, judgements):
        for n, claim in enumerate(claims):
            judgements[n] = _with_own_r0(reviewer, claim, judgements[n], source, reading)
    return replace(_completed(results, judgements, reviewer.cases), warnings=reviewer.warnings())


def _completed(results: Results, judgements: list[Judgement], cases: Cases) -> Review:
    """With the causes of the failing numbers."""
    if any(map(_has_wrong_number, judgements)):
        from symepi.check.slips.search import diagnosed

        judgements = diagnosed(judgements, cases)
    return Review(results.model, tuple(map(_plain, judgements)), results.premises)


def _with_own_r0(reviewer: Reviewer, claim: Claim, judgement: Judgement, source: str, reading: Expr) -> Judgement:
    """A paper that has its own R0, in the claim `source`, means that one when it writes R0 on a right side."""
    if judgement.verdict != "fails" or not _uses_r0(claim):
        return judgement
    again = reviewer.judge(claim, reading)
    if again.verdict != "holds":
        return judgement
    note = f"Here R0 is taken to be the formula of `{source}`."
    return replace(again, parts=tuple(replace(part, reason=note) for part in again.parts))


def _has_wrong_number(judgement: Judgement) -> bool:
    return any(isinstance(part, NumberFinding) and part.verdict == "fails" for part in judgement.parts)


def _equivalent_formulas(claims: Sequence[Claim], judgements: Sequence[Judgement]) -> Iterator[tuple[str, Expr]]:
    """Each printed formula that is not R0 but crosses 1 with it, and the id of its claim."""
    for claim, judgement in zip(claims, judgements, strict=True):
        for part in judgement.parts:
            if part.verdict == "threshold-equivalent" and part.printed:
                yield claim.id, without_shorthand(part.printed.formula, claim.shorthand)


def _uses_r0(claim: Claim) -> bool:
    """Whether R0 occurs in one of its formulas, other than as a whole left side."""
    formulas = []
    for assertion in claim.assertions:
        if isinstance(assertion, Polynomial):
            formulas.append(assertion.printed)
        elif isinstance(assertion, LyapunovClaim):
            formulas += [formula for formula in (assertion.function, assertion.derivative) if formula is not None]
        elif isinstance(assertion, Equalities):
            formulas += [pair.right.formula for pair in assertion.pairs]
            formulas += [pair.left for pair in assertion.pairs if not pair.left.is_Symbol]
    return any(R0 in without_shorthand(formula, claim.shorthand).free_symbols for formula in formulas)


def _plain(judgement: Judgement) -> Judgement:
    """Without the sheets that only the search for slips needs."""
    parts = []
    for part in judgement.parts:
        values = {field.name: getattr(part, field.name) for field in fields(Finding)}
        parts.append(Finding(**values))
    return replace(judgement, parts=tuple(parts))
