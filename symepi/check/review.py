"""From claims to verdicts."""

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


def check_claims(model: Model | Results, claims: str | os.PathLike[str] | None = None) -> Review:
    """Judge the claims in the model's spec, or those in a file instead. One that cannot be read raises InputError."""
    results = model if isinstance(model, Results) else Results(model)
    return review(results, read_claims(results.model, claims))


def review(results: Results, claims: Sequence[Claim]) -> Review:
    reviewer = _Reviewer(Cases(results), claims)
    judgements = all_of(reviewer.judge, claims)
    # A paper that has its own R0 means that one when it writes R0 on a right side.
    for claim, reading in _formulas(claims, judgements, "threshold-equivalent"):
        for n in (n for n, judgement in enumerate(judgements) if judgement.verdict == "fails" and _uses_r0(claims[n])):
            if (again := reviewer.judge(claims[n], reading)).verdict == "holds":
                note = f"Here R0 is taken to be the formula of `{claim}`."
                judgements[n] = replace(again, parts=tuple(replace(part, reason=note) for part in again.parts))
    if any(isinstance(part, NumberFinding) and part.verdict == "fails" for j in judgements for part in j.parts):
        from symepi.check.slips.search import diagnosed

        judgements = diagnosed(judgements, reviewer.cases)
    return Review(results.model, tuple(replace(j, parts=tuple(map(_plain, j.parts))) for j in judgements))


class _Reviewer:
    def __init__(self, cases: Cases, claims: Sequence[Claim]) -> None:
        self.cases, self._claims, self._mender = cases, claims, Mender()
        self._sheets: dict[tuple[object, ...], Sheet] = {}

    def judge(self, claim: Claim, reading: Expr | None = None) -> Judgement:
        assessments = [self._assessment(claim, assertion, reading) for assertion in claim.assertions]
        pairs = zip(claim.assertions, assessments, strict=True)
        parts = tuple(replace(part, setting=a.setting) for a, assessment in pairs for part in assessment.findings)
        return Judgement(
            claim.id, claim.where, parts, claim.shorthand, assessments[0].whole if len(assessments) == 1 else None
        )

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
            labels = (
                [(p.label, p.right) for p in assertion.pairs]
                if isinstance(assertion, Equalities)
                else [(_name(assertion), None)]
            )
            reason = f"It cannot be checked, since {why.message}; {why.hint}."
            return Assessment([Finding(label, "undecided", reason, printed) for label, printed in labels])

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
        found = [*(judge_numbers(sheet, numbers) if numbers else ()), *judge_formulas(sheet, pairs, self._mender)]
        order = [pair.label for pair in assertion.pairs]
        return sorted(found, key=lambda finding: order.index(finding.label))

    def _matrix(self, claim: Claim, grid: Grid, sheet: Callable[[StateName], Sheet]) -> Assessment:
        """A Jacobian without any class in it is one at an equilibrium, even if the claim does not say so."""
        partners = [
            [[without_shorthand(entry.formula, other.shorthand) for entry in row] for row in partner.rows]
            for other in self._claims
            for partner in other.assertions
            if isinstance(partner, Grid)
            and {grid.kind, partner.kind} == {"F", "V"}
            and len(partner.rows) == len(grid.rows)
        ]
        own, states = sheet(grid.at), [grid.at]
        if not grid.at and all(
            own.scope.leaves(own.function(e.formula)).isdisjoint(own.model.classes) for row in grid.rows for e in row
        ):
            states = ["dfe", "endemic"]
        assessments = []
        for at in states:
            judge = partial(judge_matrix, sheet(at), replace(grid, at=at), self._mender, partners)
            assessments.append(_either_way(judge, own.case))
            if assessments[-1].holds:
                return assessments[-1]
        return min(
            assessments, key=lambda assessment: sum(finding.verdict != "holds" for finding in assessment.findings)
        )


def _either_way(judge: Callable[[Collection[Symbol]], Assessment], case: Case) -> Assessment:
    """A paper may differentiate a conserved N, or treat it as the constant that it is."""
    if (assessment := judge(())).holds or not case.constant_totals or not (other := judge(case.constant_totals)).holds:
        return assessment
    note = f"This is with {listing(case.constant_totals)} held constant."
    return replace(other, findings=[replace(finding, reason=note) for finding in other.findings])


def _name(assertion: Assertion) -> str:
    return getattr(assertion, "wording", None) or getattr(assertion, "kind", "the inequality")


def _formulas(claims: Sequence[Claim], judgements: Sequence[Judgement], verdict: str) -> Iterator[tuple[str, Expr]]:
    for claim, judgement in zip(claims, judgements, strict=True):
        for part in judgement.parts:
            if part.verdict == verdict and part.printed:
                yield claim.id, without_shorthand(part.printed.formula, claim.shorthand)


def _uses_r0(claim: Claim) -> bool:
    rights = [a.printed for a in claim.assertions if isinstance(a, Polynomial)]
    rights += [pair.right.formula for a in claim.assertions if isinstance(a, Equalities) for pair in a.pairs]
    rights += [p.left for a in claim.assertions if isinstance(a, Equalities) for p in a.pairs if not p.left.is_Symbol]
    return any(R0 in without_shorthand(right, claim.shorthand).free_symbols for right in rights)


def _plain(part: Finding) -> Finding:
    return Finding(**{field.name: getattr(part, field.name) for field in fields(Finding)})
