"""The [parameters] table, and the values that scenarios put in its place."""

from dataclasses import replace

from sympy import Expr

from symepi.algebra.rational.expressions import symbol
from symepi.model.model import Parameter
from symepi.readers.spec.document import Node
from symepi.readers.spec.fields import Fields


def read_parameter(name: str, node: Node, fields: Fields) -> Parameter:
    """From a bare value, or from a table that may also give bounds, a range and a description."""
    entry = (
        fields.table(node, ("value", "min", "max", "about", "range"))
        if isinstance(node.value, dict)
        else {"value": node}
    )
    low, high = fields.number(entry.get("min")), fields.number(entry.get("max"))
    if high is not None and high <= (low or 0):
        fields.error(entry["max"].text, f"the range of `{name}` is empty", "`max` must be above `min`, and above 0")
        high = None
    value, about = fields.number(entry.get("value")), fields.prose(entry.get("about"))
    parameter = Parameter(symbol(name), value, low, high, about)
    if value is not None:
        _check_bounds(parameter, value, entry["value"], fields)
    return replace(parameter, range=_range(parameter, entry["range"], fields)) if "range" in entry else parameter


def _range(parameter: Parameter, node: Node, fields: Fields) -> tuple[Expr, Expr] | None:
    ends = [read_value(parameter, end, fields) for end in node.value] if isinstance(node.value, list) else []
    if None in ends:
        return None
    if len(ends) != 2 or not ends[0] < ends[1]:  # type: ignore[operator]
        fields.error(node.text, "a `range` is two rising numbers", "write range = [0.1, 0.5]")
        return None
    return ends[0], ends[1]


def read_value(parameter: Parameter, node: Node, fields: Fields) -> Expr | None:
    """A number within the bounds of the parameter."""
    if (value := fields.number(node)) is not None:
        _check_bounds(parameter, value, node, fields)
    return value


def _check_bounds(parameter: Parameter, value: Expr, node: Node, fields: Fields) -> None:
    for key, bound, direction in (("min", parameter.low, -1), ("max", parameter.high, 1)):
        if bound is not None and (value - bound) * direction > 0:
            message = f"this value of `{parameter.symbol}` is {'above' if direction > 0 else 'below'} its `{key}`"
            fields.error(node.text, f"{message}, {float(bound):g}", f"change the value or the `{key}`")
