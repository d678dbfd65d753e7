"""A table [sweeps.NAME]: the values that the report tabulates, and how it draws their family of curves."""

from collections.abc import Collection
from dataclasses import replace

from symepi.diagnostics import listing, suggest
from symepi.model.model import Study
from symepi.readers.formulas.typography import name_of
from symepi.readers.spec.document import Node
from symepi.readers.spec.fields import Fields
from symepi.readers.spec.namespace import Namespace
from symepi.readers.spec.sweeps import read_columns

_REPORTED_POINTS = 100


def read_study(node: Node, space: Namespace, scenarios: Collection[str]) -> Study:
    """A parameter that is named like one of the settings keeps its name."""
    fields = space.fields
    table = fields.table(node)
    parameters = [p.name for p in space.parameters]
    about = fields.prose(fields.take(table, "about", parameters))
    scenario = _scenario(fields.take(table, "scenario", parameters), scenarios, fields)
    classes = _classes(fields.take(table, "classes", parameters), space)
    until = _until(fields.take(table, "until", parameters), fields)
    columns = read_columns(replace(node, value=table), space.parameters, False, _REPORTED_POINTS, fields)
    return Study(columns, about, scenario, classes, until)


def _scenario(node: Node | None, known: Collection[str], fields: Fields) -> str | None:
    text = fields.string(node)
    if text is None:
        return None
    if text.content not in known:
        hint = suggest(text.content, known, f"choose from {listing(known)}")
        fields.error(text, f"`{text.content}` is not a scenario", hint)
    return text.content


def _classes(node: Node | None, space: Namespace) -> tuple[str, ...]:
    known = [x.name for x in space.classes]
    names = []
    for text in space.fields.strings(node):
        name = name_of(text.content)
        if name not in known:
            hint = suggest(name, known, f"choose from {listing(known[:20])}")
            space.fields.error(text, f"`{name}` is not a class", hint)
        names.append(name)
    return tuple(dict.fromkeys(names))


def _until(node: Node | None, fields: Fields) -> float | None:
    time = fields.number(node)
    if node is None or time is None:
        return None
    if time == 0:
        fields.error(node.text, "the curves cannot end at 0", "give a positive time, or leave `until` out")
    return float(time)
