"""The values of a sweep: `a,b,c`, or `FIRST:LAST:COUNT` for evenly spaced ones."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import prod
from typing import Any

from sympy import Symbol

from symepi.algebra.point import approximate
from symepi.diagnostics import listing, suggest
from symepi.model.model import Model, Parameter
from symepi.readers.formulas.typography import TIMES_SIGNS
from symepi.readers.source import Text
from symepi.readers.spec.document import Node
from symepi.readers.spec.fields import Fields
from symepi.readers.spec.parameters import read_value

MOST_POINTS = 1_000_000

_DECIMAL_COMMA = re.compile(rf"^\s*\d+,\d+(?:,\s+\d+,\d+)+\s*$|(?:^|,)\s*\d,\d+\s*[x{TIMES_SIGNS}]\s*10")
"""As in `0,1, 0,2`, and before a power of ten."""
_FORMS = "write a,b,c for a list, or FIRST:LAST:COUNT for a range"


def read_given(values: Mapping[Any, object], model: Model, is_grid: bool) -> dict[Symbol, list[Fraction]]:
    """The columns for values from Python: a list, an array or a text for each parameter."""
    table = {p: x if isinstance(x, str) or not isinstance(x, Iterable) else list(x) for p, x in values.items()}
    return read_settings(Node.of(table, "<values>"), model, is_grid)


def read_settings(table: Node, model: Model, is_grid: bool) -> dict[Symbol, list[Fraction]]:
    """A column for each parameter, with a row for each point. Raises InputError with everything that is wrong."""
    fields = Fields()
    columns = read_columns(table, {p.symbol: p for p in model.parameters}, is_grid, MOST_POINTS, fields)
    fields.finish()
    return columns


def read_columns(
    table: Node, parameters: Mapping[Symbol, Parameter], is_grid: bool, limit: int, fields: Fields
) -> dict[Symbol, list[Fraction]]:
    """The columns of a sweep with at most `limit` points. What is wrong is recorded in `fields`."""
    nodes = fields.table(table)
    known = [p.name for p in parameters]
    for name, node in nodes.items():
        if name not in known:
            hint = suggest(name, known, f"choose from {listing(known[:20])}")
            fields.error(node.key, f"`{name}` is not a parameter", hint)
    columns = {Symbol(p): _values(parameters[Symbol(p)], node, fields) for p, node in nodes.items() if p in known}
    if not nodes:
        fields.error(table.text, "a sweep needs a parameter", _FORMS)
        return {}

    last = list(nodes.values())[-1].text
    sizes = [len(column) for column in columns.values() if column]
    if not is_grid and len(set(sizes)) > 1:
        fields.error(last, "parameters that move together need equally many values", "a grid takes all combinations")
        return {}
    points = prod(sizes) if is_grid else max(sizes, default=0)
    if points > limit:
        fields.error(last, f"the sweep has more than {limit} points", "take fewer values")
        return {}
    return _grid(columns) if is_grid else columns


def _values(parameter: Parameter, node: Node, fields: Fields) -> list[Fraction]:
    """One parameter's values, from an array, a list with commas, or a range."""

    def number(item: Node) -> Fraction:
        value = read_value(parameter, item, fields)
        return Fraction(0) if value is None else approximate(value)

    if isinstance(node.value, list) and node.value:
        return [number(item) for item in node.value]
    if not isinstance(node.value, str):
        fields.error(node.text, "values are expected here", _FORMS)
        return []
    if ":" not in node.value and _DECIMAL_COMMA.search(node.value):
        fields.error(node.text, "a comma here may mark decimals or part the values", "write a decimal point")
        return []
    if ":" not in node.value:
        return [number(item) for item in _parts(node.text, ",")]
    *ends, count = _parts(node.text, ":")
    is_count = re.fullmatch(r"[0-9]{1,7}", count.text.content) and 2 <= int(count.text.content) <= MOST_POINTS
    if len(ends) != 2 or not is_count:
        fields.error(node.text, f"a range has two ends, and a count from 2 to {MOST_POINTS}", _FORMS)
        return []
    first, last = map(number, ends)
    gaps = int(count.text.content) - 1
    step = (last - first) / gaps
    return [first + step * n for n in range(gaps + 1)]


def _parts(text: Text, separator: str) -> list[Node]:
    """The pieces between the separators, each with its own place."""
    parts = []
    for match in re.finditer(rf"(?:^|(?<={separator}))[^{separator}]*", text.content):
        part = text.part(*match.span()).stripped()
        parts.append(Node(part.content, part, part))
    return parts


def _grid(axes: Mapping[Symbol, list[Fraction]]) -> dict[Symbol, list[Fraction]]:
    """All combinations of the values, as columns. The last parameter changes fastest."""
    sizes = [len(axis) for axis in axes.values()]
    columns = {}
    for n, (parameter, axis) in enumerate(axes.items()):
        one_round = []
        for value in axis:
            one_round += [value] * prod(sizes[n + 1 :])
        columns[parameter] = one_round * prod(sizes[:n])
    return columns
