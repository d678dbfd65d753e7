"""The slips behind the failing numbers. The guess that explains most is taken first, and then the rest is searched."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from symepi.algebra.budget import TooLarge
from symepi.algebra.domain import Domain
from symepi.algebra.point import Point
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.undefined import Undefined
from symepi.check.cases import Cases
from symepi.check.findings import Diagnosis, Judgement
from symepi.check.sheet import without_shorthand
from symepi.check.slips.evidence import MARGIN, Fact, Guess
from symepi.check.slips.wrong_formula import PrintedFormula, other_formulas
from symepi.check.slips.wrong_values import other_scenarios, other_values
from symepi.check.verdicts.numbers import NumberFinding

_TIE = 1.5
_ALTERNATIVES = 3


def diagnosed(judgements: Sequence[Judgement], cases: Cases) -> list[Judgement]:
    facts = [
        Fact(n, k, *part.source, part.correct, part.verdict == "holds")
        for n, judgement in enumerate(judgements)
        for k, part in enumerate(judgement.parts)
        if isinstance(part, NumberFinding) and part.source and part.verdict != "undecided"
    ]
    printed = [
        PrintedFormula(j.id, part.label, without_shorthand(part.printed.formula, j.shorthand), part.verdict)
        for j in judgements
        for part in j.parts
        if part.printed and part.printed.unit is None
    ]
    taken: list[Guess] = []
    found: dict[tuple[int, int], tuple[Diagnosis, ...]] = {}
    while failing := {fact.claim for fact in facts if not fact.holds}:
        facts = [fact for fact in facts if fact.claim in failing]
        guesses = [*other_scenarios(facts, cases, taken), *other_values(facts), *other_formulas(facts, printed, cases)]
        if not (guesses := sorted((g for g in guesses if g.explained and g.surplus >= MARGIN), key=_rank)):
            break
        best = guesses[0]
        best = replace(best, diagnosis=replace(best.diagnosis, alternatives=_alternatives(best, guesses)))
        taken.append(best)
        causes = (best.diagnosis, best.given.diagnosis) if best.given else (best.diagnosis,)
        found |= {(fact.claim, fact.part): causes for fact in best.explained}
        facts = [fact for fact in facts if fact not in best.explained]
    return [
        replace(j, parts=tuple(replace(p, causes=found.get((n, k), p.causes)) for k, p in enumerate(j.parts)))
        for n, j in enumerate(judgements)
    ]


def _rank(guess: Guess) -> float:
    overrides = any(p in fact.sheet.case.fixed for p, _ in guess.changes for fact in guess.explained[:1])
    return overrides - guess.surplus - guess.plausibility


def _alternatives(best: Guess, guesses: Sequence[Guess]) -> tuple[Diagnosis, ...]:
    """The numbers cannot tell these from the best guess. Equal formulas count once."""
    rivals: dict[object, Diagnosis] = {}
    for guess in (g for g in guesses if g.explained == best.explained and _rank(g) < _rank(best) + _TIE):
        rivals.setdefault(_identity(guess.diagnosis), guess.diagnosis)
    return tuple(rivals.values())[1 : 1 + _ALTERNATIVES]


def _identity(diagnosis: Diagnosis) -> object:
    if diagnosis.formula is None:
        return diagnosis.name if diagnosis.kind == "parameter" else diagnosis.kind
    with suppress(Undefined, TooLarge, OverflowError):
        return f"{float(Point(partial(Domain().sample, draw=0), {})(RationalFunction.of(diagnosis.formula)) or 0):.12g}"
    return diagnosis.formula
