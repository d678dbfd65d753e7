"""Guesses that printed numbers were computed with other values: another scenario's, or one parameter changed."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from sympy import Symbol

from symepi.algebra.budget import explained
from symepi.algebra.numeric.floats import Array
from symepi.check.cases import Cases
from symepi.check.findings import Diagnosis
from symepi.check.sheet import Sheet
from symepi.check.slips.evidence import MARGIN, Fact, Guess, weigh
from symepi.check.verdicts.numbers import given_points
from symepi.diagnostics import AnalysisError

_GRID = 10.0 ** np.linspace(-4, 4, 161)
_PARTS = np.linspace(0, 1, 33)
_REFINEMENTS = 8
_ANCHORS = 4
_MOST_PARAMETERS = 60
_MOST_DIGITS = 8


def other_scenarios(facts: Sequence[Fact], cases: Cases, known: Sequence[Guess]) -> Iterator[Guess]:
    """Each scenario, alone and on top of each parameter's slip that is already known."""
    model = cases.model
    options = [(name, guess) for guess in (None, *(g for g in known if g.changes)) for name in model.scenarios]
    tables = {name: replace(model, scenario=name).values for name in model.scenarios}
    freedom = math.log10(len({(frozenset(tables[name].items()), id(guess)) for name, guess in options}))
    rows = []
    for fact in facts:
        own = dict(fact.sheet.case.setting.values)
        values = [{**tables[name], **own, **dict(guess.changes if guess else ())} for name, guess in options]
        if fact.is_predictable and fact.values:
            rows.append(fact.predict({p: np.array([float(v.get(p, np.nan)) for v in values]) for p in fact.values}))
        else:
            is_worth = not fact.holds and fact.digits() - freedom >= MARGIN
            rows.append(
                np.array([_exactly(fact, name, cases) if is_worth and not g else np.nan for name, g in options])
            )
    for (name, guess), predicted in zip(options, np.transpose(rows), strict=True):
        words = f"the values are those of the scenario `{name}`"
        yield Guess(Diagnosis("scenario", words, name), *weigh(facts, predicted, freedom), given=guess)


def _exactly(fact: Fact, scenario: str, cases: Cases) -> float:
    old = fact.sheet
    with suppress(AnalysisError), explained():
        sheet = Sheet(cases(replace(old.case.setting, scenario=scenario)), old.shorthand, old.at)
        for function in [] if fact.number.left is None else [sheet.function(fact.number.left)]:
            found = (float(x) for point in given_points(sheet, [function]) if (x := point(function)) is not None)
            return min(found, key=lambda x: abs(x - fact.value), default=np.nan)
    return np.nan


def other_values(facts: Sequence[Fact]) -> Iterator[Guess]:
    """Solve one number for each parameter, round the solution in each way, and try that on all the numbers."""
    failing = sorted((f for f in facts if not f.holds and f.is_predictable and f.values), key=lambda f: -f.digits())
    by_kind = {(fact.claim, fact.number.label): fact for fact in reversed(failing)}
    anchors = [fact for fact in failing if fact is by_kind[fact.claim, fact.number.label]][:_ANCHORS]
    options: dict[tuple[Symbol, float], tuple[str, float]] = {}
    for anchor in anchors:
        for p, root in _roots(anchor):
            for text, value, digits in _roundings(root):
                if anchor.sheet.scope.domain.interval(p).closure_contains(value):  # type: ignore[arg-type]
                    cost = (
                        math.log10(len(anchor.values))
                        + digits
                        + abs(math.log10(value / (anchor.values[p] or value))) / 100
                    )
                    options.setdefault((p, value), (text, cost))
    if not options:
        return
    columns = _columns([p for p, _ in options], np.array([value for _, value in options]))
    predictions = np.transpose([fact.predict(columns) for fact in facts])
    for ((p, value), (text, freedom)), predicted in zip(options.items(), predictions, strict=True):
        found, surplus = weigh(facts, predicted, freedom)
        stated = {fact.values.get(p) for fact in found}
        instead = f", not {stated.pop():.10g}" if len(stated) == 1 and None not in stated else ""
        yield Guess(Diagnosis("parameter", f"`{p}` is {text}{instead}", p.name, value), found, surplus, ((p, value),))


def _columns(owners: Sequence[Symbol], values: Array) -> dict[Symbol, Array]:
    """In each row one parameter moves."""
    number = {p: n for n, p in enumerate(dict.fromkeys(owners))}
    positions = np.repeat([number[p] for p in owners], len(values) // len(owners))
    return {p: np.where(positions == n, values, np.nan) for p, n in number.items()}


def _roots(fact: Fact) -> list[tuple[Symbol, float]]:
    """The values of one parameter that give the printed number."""
    owners = list(fact.values)[:_MOST_PARAMETERS]
    grid = np.outer([fact.values[p] or 1 for p in owners], _GRID)
    for _ in range(_REFINEMENTS):
        errors = fact.predict(_columns(owners, grid.ravel())).reshape(grid.shape) - fact.value
        rows, starts = np.nonzero((errors[:, :-1] * errors[:, 1:] <= 0) & (errors[:, :-1] != errors[:, 1:]))
        if grid.shape[1] == len(_PARTS):  # rounding noise can cross more than once
            rows, first = np.unique(rows, return_index=True)
            starts = starts[first]
        if not len(rows) or len(rows) > 4 * _MOST_PARAMETERS:
            return []
        low, high, owners = grid[rows, starts], grid[rows, starts + 1], [owners[row] for row in rows]
        grid = low[:, None] + np.outer(high - low, _PARTS)
    return list(zip(owners, map(float, grid[:, 0]), strict=True))


def _roundings(value: float) -> Iterator[tuple[str, float, float]]:
    """As a decimal and as one over a decimal, with the digits that it takes to choose each. One is for the size."""
    for digits in range(1, _MOST_DIGITS + 1):
        yield (text := f"{float(f'{value:.{digits}g}'):.10g}"), float(text), digits + 0.5
        if digits <= 3 and value < 1:
            yield f"1/{(period := float(f'{1 / value:.{digits}g}')):.10g}", 1 / period, digits + 1
