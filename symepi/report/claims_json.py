"""A review of claims as plain data. docs/claims.md describes the keys."""

from typing import Any

from sympy import Expr

from symepi.check.findings import Diagnosis, Finding, Review
from symepi.report.premises import premises_data
from symepi.report.proofs import fractions


def review_data(review: Review) -> dict[str, Any]:
    """The claims and the likely slips, with each formula as text in the model's notation."""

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
            "about": claim.about,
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
    premises = premises_data(review.premises, review.model)
    unread = [{"where": item.where, "why": item.why} for item in review.unread]
    return {"claims": claims, "unread": unread, "slips": slips, "premises": premises, "warnings": list(review.warnings)}
