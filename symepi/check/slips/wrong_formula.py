"""Guesses that printed numbers were computed with another formula: the paper's own, or the true one with one edit."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np
import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import explained
from symepi.algebra.numeric.floats import Array
from symepi.algebra.printing.formulas import length
from symepi.algebra.undefined import Undefined
from symepi.check.cases import Case, Cases
from symepi.check.findings import Diagnosis
from symepi.check.sheet import Sheet
from symepi.check.slips.edits import KINDS, Circuit
from symepi.check.slips.evidence import MARGIN, Fact, Guess, weigh
from symepi.check.verdicts.formulas import Pair, explicit
from symepi.check.verdicts.numbers import given_points
from symepi.diagnostics import AnalysisError
from symepi.model.claims import R0, StateName

_STEP = 1e-30
_LONGEST = 400
_MOST_SYMBOLS = 60
_WEIGHED = 200
_PLAUSIBILITY = {"sign": 1.0, "drop": 1.0, "swap": 1.0, "factor": -0.5, "term": -0.5}
"""A dropped factor looks like a parameter that is 1, and is the likelier of the two. An added piece is less likely."""


@dataclass(frozen=True)
class PrintedFormula:
    claim: str
    label: str
    formula: Expr
    """Without shorthand."""
    verdict: str


def other_formulas(facts: Sequence[Fact], printed: Sequence[PrintedFormula], cases: Cases) -> Iterator[Guess]:
    """R0 and its indices come from one formula. Every other result has its own."""
    families: dict[str, list[Fact]] = {}
    for fact in (fact for fact in facts if fact.number.left is not None and fact.number.left.is_Symbol):
        families.setdefault("R0" if _index(fact) else fact.number.label, []).append(fact)
    for label, family in families.items():
        if not all(fact.holds for fact in family):
            with suppress(AnalysisError), explained(), np.errstate(all="ignore"):
                yield from _guesses(label, family, [p for p in printed if p.label == label], cases)


def _index(fact: Fact) -> Symbol | None:
    result, _, name = fact.number.label.partition(".")
    return Symbol(name) if result == "sensitivity" else None


def _guesses(label: str, facts: list[Fact], printed: list[PrintedFormula], cases: Cases) -> Iterator[Guess]:
    first = facts[0].sheet
    left = R0 if label == "R0" else facts[0].number.left
    sheet = Sheet(cases(replace(first.case.setting, values=())), {}, first.at if label != "R0" else "dfe")
    is_index = np.array([bool(_index(fact)) for fact in facts])

    @cache
    def leaf(x: Expr) -> Array:
        """An index is a derivative, which a tiny imaginary step gives exactly."""
        return np.array([_value(fact, x) * (1 + 1j * _STEP * (x == _index(fact))) for fact in facts])

    def numbers(values: Array) -> Array:
        return np.where(
            is_index, values.imag / (values.real * _STEP), np.where(abs(values.imag) < 1e-20, values.real, np.nan)
        )

    own = {p.claim: _in_parameters(sheet, p.formula) for p in printed}
    for p in (p for p in printed if p.verdict != "holds"):
        words = f"the numbers come from the formula of `{p.claim}`"
        words += ", which is threshold-equivalent" if p.verdict == "threshold-equivalent" else ""
        predicted = numbers(Circuit(own[p.claim], {}, leaf).value)
        yield Guess(Diagnosis("formula", words, formula=own[p.claim]), *weigh(facts, predicted, -1.0))

    bases = [own[p.claim] for p in printed if p.verdict == "holds"]
    if left not in first.shorthand:
        bases += _derived(sheet.case, sheet.at, label, left)
    circuits = [
        Circuit(base, {}, leaf) for base in dict.fromkeys(bases) if base is not None and length(base) <= _LONGEST
    ]
    counts: Counter[str] = Counter()
    promising = []
    for circuit in circuits:
        if not (families := list(circuit.families(list(facts[0].values)[:_MOST_SYMBOLS]))):
            continue
        places = [(family, row) for family in families for row in range(len(family.operands))]
        counts.update(family.kind for family, _ in places)
        predicted = numbers(np.vstack([family.values for family in families if family.operands]))
        digits = np.sum([f.fits(predicted[:, n]) * f.digits() for n, f in enumerate(facts) if not f.holds], axis=0)
        promising += [
            (digits[n], circuit, places[n][0].edit(places[n][1]), predicted[n]) for n in np.flatnonzero(digits)
        ]
    for _, circuit, edit, row in sorted(promising, key=lambda option: -option[0])[:_WEIGHED]:
        found, surplus = weigh(facts, row, math.log10(len(KINDS) * counts[edit.kind]))
        if surplus >= MARGIN:
            words = (
                f"in the formula of `{label.rpartition('.')[2]}`, {circuit.words(edit, sheet.model.text, is_slip=True)}"
            )
            yield Guess(
                Diagnosis("formula", words, formula=circuit.applied(edit)[0]),
                found,
                surplus,
                plausibility=_PLAUSIBILITY[edit.kind],
            )


@lru_cache(maxsize=32)
def _derived(case: Case, at: StateName, label: str, left: Expr) -> list[Expr | None]:
    """The true formula, and for R0 also its sum over the routes."""
    sheet = Sheet(case, {}, at)
    face = next(iter(case.faces), None) if at == "endemic" else None
    true = explicit(sheet, Pair(label, sheet.function(left), left, left), face)
    forms = [] if true is None else [sheet.written(true)]
    if label == "R0" and len((r0 := case.steps.r0).routes) > 1 and len(r0.cycles) == 1:
        forms.append(sympy.Add(*(sheet.written(sheet.adopt(route.compact, r0.scope)) or 0 for route in r0.routes)))
    return forms


def _in_parameters(sheet: Sheet, formula: Expr) -> Expr:
    """Only endemic values stay, so that a derivative sees every parameter."""
    hidden = formula.free_symbols - {p.symbol for p in sheet.model.parameters}
    return formula.xreplace({x: written for x in hidden if (written := sheet.written(sheet.function(x))) is not None})


def _value(fact: Fact, x: Expr) -> float:
    if x.is_number or x in fact.values:
        return fact.values.get(x) or float(x.xreplace(fact.values))
    with suppress(AnalysisError, Undefined):
        function = fact.sheet.function(x)
        for point in given_points(fact.sheet, [function])[-1:]:
            return math.nan if (value := point(function)) is None else float(value)
    return math.nan
