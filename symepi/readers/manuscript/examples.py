"""The parameter values that a printed number is for.

They are the model's own, from the paper's table, with what the same paragraph changes. A paper may also mean the
values of its last example, or another column of its table. A number that holds for any of these is right.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from sympy import Symbol

from symepi.model.model import Model
from symepi.readers.claims.wording import Wording
from symepi.readers.formulas.expression import parse_expression
from symepi.readers.manuscript.found import Found, Reading, first_doubt, unique
from symepi.readers.manuscript.paper import Paper
from symepi.readers.source import Text

_FEWEST_DIGITS = 3
"""A number with fewer is more often assumed or quoted than computed."""
_INTRODUCTION = 500
"""The characters before a table that say what it is about."""
_MIXED_UNITS = "units of time are mixed"


def number_claim(paper: Paper, about: str, sentences: Sequence[str], numbers: Sequence[str], span: range) -> Found:
    """For numbers in the running text, in the display at `span`."""
    prose, stated = paper.prose, paper.stated
    sentence = prose.sentence(span.start, span.stop)
    paragraph = prose.paragraph(span.start, span.stop)
    before = stated.numbers(range(paragraph.start, span.stop))
    after = stated.numbers(range(span.stop, sentence.stop))
    readings = _readings(paper, sentences, span.start, [{**after, **before}, {**before, **after}, before, {}], {})

    doubt = ""
    words = prose.text[sentence.start : sentence.stop]
    last_words = {statement.parameter: statement for statement in stated.within(range(paragraph.start, sentence.stop))}
    if not all(statement.value and statement.is_number for statement in last_words.values()):
        doubt = "the text around it may change a parameter"
    if prose.speaks_of_figure(sentence) and not before and not after and "table" not in words.lower():
        doubt = "the values of its figure are not known"
    if prose.quotes(sentence):
        doubt = "it may be quoted from another paper"
    if prose.speaks_of_bifurcation(sentence) and not before:
        doubt = "it may be the value at a bifurcation"
    if paper.is_in_table(span.start):
        doubt = "the values of its row are not known"
    if max(map(significant_digits, numbers)) < _FEWEST_DIGITS:
        doubt = "so short a number may be assumed, and not computed"
    doubt = first_doubt(_doubt(paper, span.start), doubt)
    return Found(about, "number", span.start, readings, doubt, paper.at_initial_values(readings[0]))


def row_claim(paper: Paper, about: str, says: str, values: Mapping[str, str], start: int, table: range) -> Found:
    """For a number in a table, whose row gives these values."""
    introduction = paper.stated.numbers(range(paper.prose.paragraph(table.start, table.start).start, table.start))
    readings = _readings(paper, [says], table.start, [introduction, {}], values)
    doubt = _doubt(paper, start)
    if paper.prose.speaks_of_bifurcation(range(max(0, table.start - _INTRODUCTION), table.start)):
        doubt = doubt or "it may be the value at a bifurcation"
    return Found(about, "number", start, readings, doubt, paper.at_initial_values(readings[0]), chain=table.start)


def significant_digits(number: str) -> int:
    mantissa = re.split(r"[eE*]", number)[0]
    return len(re.sub(r"\D", "", mantissa).lstrip("0"))


def _readings(
    paper: Paper, sentences: Sequence[str], start: int, changes: Sequence[Mapping[str, str]], own: Mapping[str, str]
) -> tuple[Reading, ...]:
    model = paper.model
    given = {symbol.name for symbol in model.changes.values}
    so_far = paper.stated.numbers(range(start))
    missing = {p: value for p, value in so_far.items() if Symbol(p) not in model.values}
    options: list[tuple[str | None, dict[str, str]]] = []
    for change in changes:
        options.append((None, {**missing, **change}))
    options.append((None, {**so_far, **changes[0]}))
    for column in model.scenarios:
        if column != model.scenario and not own and not changes[0]:
            options.append((column, missing))

    readings = []
    for says in sentences:
        for scenario, values in options:
            # What the user gives with --set wins over the text, but not over the row of a table.
            kept = {p: value for p, value in values.items() if p not in given}
            kept = _changes(kept, replace(model, scenario=scenario or model.scenario))
            readings.append(Reading(Wording(says, scenario=scenario, set={**kept, **own})))
    return unique(readings)


def _changes(values: Mapping[str, str], model: Model) -> dict[str, str]:
    """Those that the model does not have anyway."""
    changed = {}
    for p, value in values.items():
        if parse_expression(Text.whole(value, "")).value != model.values.get(Symbol(p)):
            changed[p] = value
    return changed


def _doubt(paper: Paper, start: int) -> str:
    """What keeps any number of this paper from being called wrong."""
    doubt = paper.doubt_at(start)
    if any(_MIXED_UNITS in notice for notice in paper.model.notices):
        doubt = doubt or "the paper's values have different units of time"
    return doubt
