"""From claims to verdicts.

Each assertion goes to the judge of its kind in `verdicts`. Then `slips` looks for the causes of the failing numbers,
among all the claims at once, since one slip often spoils several.
"""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import assert_never

from sympy import Expr, Symbol

from symepi.algebra.budget import explained
from symepi.analysis.results import Results
from symepi.check.cases import Case, Cases
from symepi.check.findings import Assessment, Finding, Judgement, Review
from symepi.check.sheet import Sheet, without_shorthand
from symepi.check.slips.mending import Mender
from symepi.check.verdicts.formulas import Pair, judge_formulas
from symepi.check.verdicts.inequalities import judge_criterion, judge_inequality
from symepi.check.verdicts.matrices import judge_matrix
from symepi.check.verdicts.numbers import NumberClaim, NumberFinding, judge_numbers
from symepi.check.verdicts.polynomials import judge_polynomial
from symepi.check.verdicts.theorems import judge_theorem
from symepi.diagnostics import AnalysisError, all_of, listing
from symepi.model.claims import (
    R0,
    Assertion,
    Claim,
    Criterion,
    Equalities,
    Grid,
    Inequality,
    Polynomial,
    StateName,
    Theorem,
)
from symepi.model.model import Model
from symepi.readers.claims.reading import read_claims

_ZERO_DELAY = (
    "The model has a delay. Jacobians, characteristic polynomials and the statements on local stability "
    "for all parameter values are taken at zero delay."
)


def check_claims(model: Model | Results, claims: str | os.PathLike[str] | None = None) -> Review:
    """Judge the claims in the model's spec, or those in a file instead. One that cannot be read raises InputError."""
    results = model if isinstance(model, Results) else Results(model)
    return review(results, read_claims(results.model, claims))


def review(results: Results, claims: Sequence[Claim]) -> Review:
    """Judge claims that have been read."""
    reviewer = _Reviewer(Cases(results), claims)
    judgements = all_of(reviewer.judge, claims)
    for source, reading in _equivalent_formulas(claims, judgements):
        for n, claim in enumerate(claims):
            judgements[n] = _with_own_r0(reviewer, claim, judgements[n], source, reading)
    if any(map(_has_wrong_number, judgements)):
        from symepi.check.slips.search import diagnosed

        judgements = diagnosed(judgements, reviewer.cases)
    return Review(results.model, tuple(map(_plain, judgements)), results.premises, reviewer.warnings())


def _with_own_r0(reviewer: "_Reviewer", claim: Claim, judgement: Judgement, source: str, reading: Expr) -> Judgement:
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


class _Reviewer:
    """Keeps what the claims share: their sheets, and the slips that were found in the shorthand."""

    def __init__(self, cases: Cases, claims: Sequence[Claim]) -> None:
        self.cases = cases
        self._claims = claims
        self._mender = Mender()
        self._sheets: dict[tuple[object, ...], Sheet] = {}

    def judge(self, claim: Claim, reading: Expr | None = None) -> Judgement:
        """With a `reading`, R0 stands for that formula."""
        parts = []
        whole = None
        for assertion in claim.assertions:
            assessment = self._assessment(claim, assertion, reading)
            parts += [replace(part, setting=assertion.setting) for part in assessment.findings]
            if len(claim.assertions) == 1:
                whole = assessment.whole
        return Judgement(claim.id, claim.where, tuple(parts), claim.shorthand, whole)

    def warnings(self) -> tuple[str, ...]:
        """What the verdicts so far rest on: how the model was taken, its R0, and the indices if a claim uses them."""
        own, *others = self.cases.analyses
        sections = ["r0"]
        for sheet in self._sheets.values():
            if any(name.name.startswith("sensitivity.") for name in (*sheet.scope.definitions, *sheet.opaque)):
                sections = ["r0", "sensitivity"]
        warnings = dict.fromkeys(own.warnings_of(sections))
        for other in others:
            new = [warning for warning in other.warnings_of([]) if warning not in warnings]
            warnings |= dict.fromkeys(f"For a claim with other values: {warning}" for warning in new)
        if own.model.delays:
            warnings[_ZERO_DELAY] = None
        return tuple(warnings)

    def _assessment(self, claim: Claim, assertion: Assertion, reading: Expr | None) -> Assessment:
        def sheet(at: StateName) -> Sheet:
            key = id(claim.shorthand), assertion.setting, at, reading
            if key not in self._sheets:
                self._sheets[key] = Sheet(self.cases(assertion.setting), claim.shorthand, at, reading)
            return self._sheets[key]

        try:
            with explained():
                return self._dispatch(claim, assertion, sheet)
        except AnalysisError as error:
            why = error.diagnostics[0]
            reason = f"It cannot be checked, since {why.message}; {why.hint}."
            if isinstance(assertion, Equalities):
                return Assessment([Finding(pair.label, "undecided", reason, pair.right) for pair in assertion.pairs])
            return Assessment([Finding(_name(assertion), "undecided", reason)])

    def _dispatch(self, claim: Claim, assertion: Assertion, sheet: Callable[[StateName], Sheet]) -> Assessment:
        match assertion:
            case Equalities():
                return Assessment(self._equalities(sheet(assertion.at), assertion))
            case Polynomial():
                judge = partial(judge_polynomial, sheet(assertion.at), assertion, self._mender)
                return _either_way(judge, self.cases(assertion.setting))
            case Grid():
                return self._matrix(claim, assertion, sheet)
            case Theorem():
                return Assessment([judge_theorem(self.cases(assertion.setting), assertion.wording)])
            case Inequality():
                return Assessment([judge_inequality(sheet(assertion.at), assertion)])
            case Criterion():
                return Assessment([judge_criterion(sheet(None), assertion, claim.symbols)])
            case _:
                assert_never(assertion)

    def _equalities(self, sheet: Sheet, assertion: Equalities) -> list[Finding]:
        """A whole number is a formula too, where there are no values to put in."""
        numbers, pairs = [], []
        for pair in assertion.pairs:
            function, unit = sheet.function(pair.left), pair.right.unit
            has_values = bool(sheet.case.values) or not sheet.scope.leaves(function).isdisjoint(sheet.opaque)
            if unit or (unit is not None and has_values):
                numbers.append(NumberClaim(pair.label, function, pair.right, pair.left))
            else:
                pairs.append(Pair(pair.label, function, pair.right.formula, pair.left))
        found = judge_numbers(sheet, numbers) if numbers else []
        found += judge_formulas(sheet, pairs, self._mender)
        order = [pair.label for pair in assertion.pairs]
        return sorted(found, key=lambda finding: order.index(finding.label))

    def _matrix(self, claim: Claim, grid: Grid, sheet: Callable[[StateName], Sheet]) -> Assessment:
        """A Jacobian without any class in it is one at an equilibrium, even if the claim does not say so."""
        partners = self._partners(grid)
        own = sheet(grid.at)
        states = [grid.at]
        if not grid.at and not _has_class(own, grid):
            states = ["dfe", "endemic"]
        assessments = []
        for at in states:
            judge = partial(judge_matrix, sheet(at), replace(grid, at=at), self._mender, partners)
            assessment = _either_way(judge, own.case)
            if assessment.holds:
                return assessment
            assessments.append(assessment)
        return min(assessments, key=_open_findings)

    def _partners(self, grid: Grid) -> list[list[list[Expr]]]:
        """For a printed F, each printed V of its size, without shorthand; and the other way round."""
        partners = []
        for claim in self._claims:
            for other in claim.assertions:
                if not isinstance(other, Grid) or {grid.kind, other.kind} != {"F", "V"}:
                    continue
                if len(other.rows) == len(grid.rows):
                    partners.append(_written_out(other, claim))
        return partners


def _written_out(grid: Grid, claim: Claim) -> list[list[Expr]]:
    rows = []
    for row in grid.rows:
        rows.append([without_shorthand(entry.formula, claim.shorthand) for entry in row])
    return rows


def _has_class(sheet: Sheet, grid: Grid) -> bool:
    for row in grid.rows:
        for entry in row:
            if not sheet.scope.leaves(sheet.function(entry.formula)).isdisjoint(sheet.model.classes):
                return True
    return False


def _open_findings(assessment: Assessment) -> int:
    return sum(finding.verdict != "holds" for finding in assessment.findings)


def _either_way(judge: Callable[[Collection[Symbol]], Assessment], case: Case) -> Assessment:
    """A paper may differentiate a conserved N, or treat it as the constant that it is."""
    differentiated = judge(())
    if differentiated.holds or not case.constant_totals:
        return differentiated
    held = judge(case.constant_totals)
    if not held.holds:
        return differentiated
    note = f"This is with {listing(case.constant_totals)} held constant."
    return replace(held, findings=[replace(finding, reason=note) for finding in held.findings])


def _name(assertion: Assertion) -> str:
    return getattr(assertion, "wording", None) or getattr(assertion, "kind", "the inequality")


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
