"""The values of a sweep: `a,b,c`, or `FIRST:LAST:COUNT` for evenly spaced ones."""

import re
from collections.abc import Mapping
from fractions import Fraction
from math import prod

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


def read_settings(table: Node, model: Model, is_grid: bool) -> dict[Symbol, list[Fraction]]:
    """A column for each parameter, with a row for each point. Raises InputError with everything that is wrong."""
    fields = Fields()
    columns = read_columns(table, {p.symbol: p for p in model.parameters}, is_grid, MOST_POINTS, fields)
    fields.finish()
    return columns


def read_columns(
    table: Node, parameters: Mapping[Symbol, Parameter], is_grid: bool, limit: int, fields: Fields
) -> dict[Symbol, list[Fraction]]:
    nodes, known = fields.table(table), [p.name for p in parameters]
    for name in (name for name in nodes if name not in known):
        hint = suggest(name, known, f"choose from {listing(known[:20])}")
        fields.error(nodes[name].key, f"`{name}` is not a parameter", hint)
    columns = {Symbol(p): _values(parameters[Symbol(p)], node, fields) for p, node in nodes.items() if p in known}
    sizes, last = [len(column) for column in columns.values() if column], [table, *nodes.values()][-1].text
    if not nodes:
        fields.error(last, "a sweep needs a parameter", _FORMS)
    elif not is_grid and len(set(sizes)) > 1:
        fields.error(last, "parameters that move together need equally many values", "a grid takes all combinations")
    elif (prod(sizes) if is_grid else max(sizes, default=0)) > limit:
        fields.error(last, f"the sweep has more than {limit} points", "take fewer values")
    else:
        return _grid(columns) if is_grid else columns
    return {}


def _values(parameter: Parameter, node: Node, fields: Fields) -> list[Fraction]:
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
    if (
        len(ends) != 2
        or not re.fullmatch(r"[0-9]{1,7}", count.text.content)
        or not 2 <= int(count.text.content) <= MOST_POINTS
    ):
        fields.error(node.text, f"a range has two ends, and a count from 2 to {MOST_POINTS}", _FORMS)
        return []
    (first, last), gaps = map(number, ends), int(count.text.content) - 1
    step = (last - first) / gaps
    return [first + step * n for n in range(gaps + 1)]


def _parts(text: Text, separator: str) -> list[Node]:
    spans = re.finditer(rf"(?:^|(?<={separator}))[^{separator}]*", text.content)
    return [Node(part.content, part, part) for part in (text.part(*span.span()).stripped() for span in spans)]


def _grid(axes: Mapping[Symbol, list[Fraction]]) -> dict[Symbol, list[Fraction]]:
    """The last parameter changes fastest."""
    sizes = [len(axis) for axis in axes.values()]
    return {
        p: [value for value in axis for _ in range(prod(sizes[n + 1 :]))] * prod(sizes[:n])
        for n, (p, axis) in enumerate(axes.items())
    }
