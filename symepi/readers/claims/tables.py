"""A printed table as one claim. A column holds a parameter's values, scenarios, or a result."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from symepi.diagnostics import InputError, listing, suggest
from symepi.model.claims import Assertion, Setting, Theorem
from symepi.readers.claims.assertions import Sentences, theorem_in
from symepi.readers.source import Text
from symepi.readers.spec.document import Node
from symepi.readers.spec.fields import Fields
from symepi.readers.spec.parameters import read_value

_RULE = re.compile(r"[-=+:|\s]*|\s*\\(?:hline|\w+rule)\s*")
_BLANK = ("", "-", "--")


def read_table(text: Text, sentences: Sentences, fields: Fields) -> Iterator[Assertion]:
    lines = [text.part(*line.span()) for line in re.finditer(r"[^\n]+", text.content) if not _RULE.fullmatch(line[0])]
    if len(lines) < 2:
        raise InputError(
            text.error("a table needs a heading and a row", "write the names of the columns, then the rows")
        )
    heading = _cells(lines[0])
    for line in lines[1:]:
        with fields.collecting():
            if len(row := _cells(line)) != len(heading):
                hint = "part the cells with | if some hold spaces; write - for an empty one"
                raise InputError(line.stripped().error(f"this row has {len(row)} cells, not {len(heading)}", hint))
            yield from _row(line, list(zip(heading, row, strict=True)), sentences, fields)


def _row(line: Text, cells: list[tuple[Text, Text]], sentences: Sentences, fields: Fields) -> Iterator[Assertion]:
    names, setting = sentences.names, sentences.setting
    model, scenario, values = names.model, setting.scenario, dict(setting.values)
    parameters = {p.symbol: p for p in model.parameters}
    named = next((cell for title, cell in cells if title.content == "parameter"), None)
    pairs, theorems = [], []
    for title, cell in cells:
        if cell is named or cell.content in _BLANK:
            continue
        if title.content == "scenario":
            if (scenario := cell.content) not in model.scenarios:
                hint = suggest(scenario, model.scenarios, f"choose from {listing(model.scenarios)}")
                raise InputError(cell.error(f"there is no scenario `{scenario}`", hint))
        elif title.content in ("dfe", "endemic"):
            if not (wording := theorem_in(cell.saying(f"{title.content} {cell.content}"))):
                raise InputError(cell.error("this is not a kind of stability", "write stable or unstable"))
            theorems.append(wording)
        elif title.content == "sensitivity" and named:
            pairs.append((title.saying(f"sensitivity.{names.member(named, parameters, 'a parameter')}"), cell))
        elif (p := names.find(names.spelled(title).content)) in parameters:
            number = names.spelled(cell)
            values[p] = read_value(parameters[p], Node(number.content, title, number), fields)
        else:
            pairs.append((title, cell))
    if not pairs and not theorems:
        raise InputError(line.stripped().error("this row has no result", "add a column such as R0 or endemic.I"))
    setting = Setting(scenario, tuple(values.items()))
    yield from [replace(sentences, setting=setting).equalities(pairs)] if pairs else []
    yield from (Theorem(wording, setting) for wording in theorems)


def _cells(line: Text) -> list[Text]:
    content = re.sub(r"\\\\\s*(\\hline)?\s*$", "", line.content)
    if not (separator := re.search(r"[|&\t]", content.strip())):
        return [line.part(*cell.span()) for cell in re.finditer(r"\S+", content)]
    start, end = len(content) - len(content.lstrip("| \t")), len(content.rstrip("| \t"))
    edges = [start - 1, *(n for n in range(start, end) if content[n] == separator[0]), end]
    return [_bare(line.part(a + 1, b).stripped()) for a, b in pairwise(edges)]


def _bare(cell: Text) -> Text:
    return cell.part(1, len(cell.content) - 1).stripped() if re.fullmatch(r"\$.*\$", cell.content) else cell
