"""The slips behind the failing numbers. The guess that explains most is taken first, and then the rest is searched."""

from collections.abc import Sequence
from dataclasses import replace

from symepi.check.cases import Cases
from symepi.check.evidence import MARGIN, Fact, Guess
from symepi.check.findings import Diagnosis, Judgement
from symepi.check.formula_slips import PrintedFormula, other_formulas
from symepi.check.numbers import NumberFinding
from symepi.check.sheet import without_shorthand
from symepi.check.value_slips import other_scenarios, other_values

_TIE = 0.5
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
        best = max(guesses, key=lambda guess: guess.surplus)
        if best.surplus < MARGIN or not best.explained:
            break
        best = replace(best, diagnosis=replace(best.diagnosis, alternatives=_alternatives(best, guesses)))
        taken.append(best)
        causes = (best.diagnosis, best.given.diagnosis) if best.given else (best.diagnosis,)
        found |= {(fact.claim, fact.part): causes for fact in best.explained}
        facts = [fact for fact in facts if fact not in best.explained]
    return [
        replace(j, parts=tuple(replace(p, causes=found.get((n, k), p.causes)) for k, p in enumerate(j.parts)))
        for n, j in enumerate(judgements)
    ]


def _alternatives(best: Guess, guesses: Sequence[Guess]) -> tuple[str, ...]:
    """Other parameters that would do as well. Equal formulas and equal scenarios are no news."""
    rivals = (g for g in guesses if g.changes and g.explained == best.explained and g.surplus > best.surplus - _TIE)
    others = {g.diagnosis.name: g.diagnosis.edit for g in rivals if g.diagnosis.name != best.diagnosis.name}
    return tuple(others.values())[:_ALTERNATIVES]
