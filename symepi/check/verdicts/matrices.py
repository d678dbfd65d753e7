"""The verdict on a printed F, V, next-generation matrix or Jacobian, entry by entry."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from operator import neg

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.proofs.identities import is_identity
from symepi.algebra.proofs.signs import is_non_negative
from symepi.algebra.rational.function import ONE, ZERO, total
from symepi.algebra.solving.linear import Matrix, eliminate
from symepi.algebra.stability.spectrum import prove_stable
from symepi.algebra.undefined import Undefined
from symepi.analysis.results import Results
from symepi.check.findings import Assessment, Finding
from symepi.check.sheet import Sheet
from symepi.check.slips.mending import Mender
from symepi.check.verdicts.formulas import Pair, judge_formulas
from symepi.check.verdicts.numbers import NumberClaim, judge_numbers
from symepi.diagnostics import Diagnostic, InputError, listing
from symepi.model.claims import Grid


def judge_matrix(
    sheet: Sheet, claim: Grid, mender: Mender, partners: Sequence[Sequence[Sequence[Expr]]], held: Collection[Symbol]
) -> Assessment:
    """`partners` are the printed matrices that could go with this one as F and V."""
    true = _derived(sheet, claim, held)
    name = claim.kind if claim.kind != "jacobian" or not claim.at else f"{claim.at}.jacobian"
    cells = [
        (f"entry (`{i}`, `{j}`) of {name}", true[i, j], printed)
        for i, row in zip(true.labels, claim.rows, strict=True)
        for j, printed in zip(true.labels, row, strict=True)
    ]
    if claim.rows[0][0].unit is not None:
        return Assessment(judge_numbers(sheet, [NumberClaim(*cell) for cell in cells]))
    findings = judge_formulas(sheet, [Pair(label, f, printed.formula) for label, f, printed in cells], mender)
    size, entries = len(claim.rows), [finding.correct for finding in findings]
    whole = None
    if all(entry is not None for entry in entries):
        whole = sympy.Tuple(*(sympy.Tuple(*entries[n : n + size]) for n in range(0, len(entries), size)))
    if not (open_ := [finding for finding in findings if finding.verdict != "holds"]):
        return Assessment([Finding(name, "holds")], whole)
    for partner in partners:
        with suppress(TooLarge, Undefined):
            if finding := _other_split(sheet, claim, true.labels, partner):
                return Assessment([finding], whole)
    return Assessment(open_, whole)


def _derived(sheet: Sheet, claim: Grid, held: Collection[Symbol] = ()) -> Matrix:
    steps, size = sheet.case.steps, len(claim.rows)
    if claim.kind == "jacobian":
        system = steps.system
        labels = _labels(claim, size, system.classes, [x for x in system.classes if x not in system.counters])
        return sheet.jacobian(labels, (), held)
    matrices = steps.r0.matrices
    labels = _labels(claim, size, matrices.F.labels, matrices.active)
    if not set(labels) <= set(matrices.F.labels):
        infected = tuple(x for x in sheet.model.classes if x in labels)
        matrices = Results(replace(sheet.model, infected=infected)).derivation.r0.matrices
        expanded = (m.map(matrices.scope.expand) for m in (matrices.F, matrices.V))  # its names are not ours
        matrices = replace(matrices, **dict(zip("FV", expanded, strict=True)))  # type: ignore[arg-type]
    F, V = (m.restricted(labels).map(lambda e: sheet.adopt(e, matrices.scope)) for m in (matrices.F, matrices.V))
    if claim.kind != "K":
        return F if claim.kind == "F" else V
    inverse = eliminate((V.rows[x] | {x.name: -ONE} for x in labels), labels, sheet.scope).solved
    if len(inverse) < size:
        raise Undefined("V is singular")
    rows = {i: {j: total(F[i, k] * inverse[k].get(j.name, ZERO) for k in labels) for j in labels} for i in labels}
    return Matrix(rows)


def _labels(claim: Grid, size: int, *options: Sequence[Symbol]) -> Sequence[Symbol]:
    options = (claim.classes,) if claim.classes else options
    if found := next((option for option in options if len(option) == size), None):
        return found
    message = f"this matrix has {size} rows, and the classes are {listing(options[0])}"
    raise InputError(
        Diagnostic(message, f"name those that it is about, in its order: {claim.kind}(A, B) = ...", claim.place)
    )


def _other_split(
    sheet: Sheet, claim: Grid, labels: Sequence[Symbol], partner: Sequence[Sequence[Expr]]
) -> Finding | None:
    """Any F - V with F non-negative and V a non-singular M-matrix gives the same threshold."""

    def matrix(rows: Sequence[Sequence[Expr]]) -> Matrix:
        dense = {
            i: dict(zip(labels, map(sheet.function, row), strict=True)) for i, row in zip(labels, rows, strict=True)
        }
        return Matrix(dense).map(scope.cleaned)

    scope, true_f, true_v = sheet.scope, *(_derived(sheet, replace(claim, kind=k)) for k in ("F", "V"))
    pair = matrix([[entry.formula for entry in row] for row in claim.rows]), matrix(partner)
    F, V = pair if claim.kind == "F" else pair[::-1]
    cells = [(i, j) for i in labels for j in labels]
    if not all(is_identity(F[c] - V[c] - true_f[c] + true_v[c], scope) for c in cells):
        return None
    signed = [*(e for _, _, e in F.entries()), *(-e for i, j, e in V.entries() if i != j)]
    proofs = [prove_stable(block, scope) for block in V.map(neg).blocks()]
    opening = "With the printed F and V, F - V is right, so this is another split."
    if all(is_non_negative(e, scope) for e in signed) and all(p.provisos == () and not p.zeros for p in proofs):
        return Finding(claim.kind, "threshold-equivalent", f"{opening} F is non-negative and V is an M-matrix.")
    return Finding(claim.kind, "undecided", f"{opening} F was not proved non-negative, or V an M-matrix.")
