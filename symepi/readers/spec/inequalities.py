"""The spec's keys `assume` and `region`: lists of inequalities, each read as its larger side minus its smaller one."""

import re
from collections.abc import Callable
from itertools import pairwise

from sympy import Expr

from symepi.algebra.rational.expressions import minus, symbol
from symepi.diagnostics import suggest
from symepi.readers.formulas.expression import Parsed
from symepi.readers.source import Text
from symepi.readers.spec.document import Node
from symepi.readers.spec.namespace import Namespace

_RELATION = re.compile("[<>]=?|=[<>]|[≤≥⩽⩾]")
_ABOVE = ">≥⩾"


def read_assumptions(node: Node | None, space: Namespace) -> tuple[Expr, ...]:
    """The formulas in the parameters that are to be positive."""

    def judge(text: Text, margin: Expr) -> None:
        if space.varies(margin):
            space.fields.error(text, "this assumption depends on a class", "an inequality on classes goes in `region`")

    return _margins(node, space, judge, example="r > mu")


def read_region(node: Node | None, space: Namespace) -> tuple[Expr, ...]:
    """The formulas in the classes that are to be non-negative."""

    def judge(text: Text, margin: Expr) -> None:
        if not space.varies(margin):
            space.fields.error(text, "this inequality has no class", "an inequality on parameters goes in `assume`")

    return _margins(node, space, judge, example="s + i <= 1")


def _margins(
    node: Node | None, space: Namespace, judge: Callable[[Text, Expr], None], example: str
) -> tuple[Expr, ...]:
    """One margin for each link of a chain such as 0 < a < b. A link that always holds says nothing, and is left out."""
    fields = space.fields
    if node is None or node.value == []:
        return ()
    margins = []
    for text in fields.strings(node):
        relations = list(_RELATION.finditer(text.content))
        if not relations:
            fields.error(text, "this is not an inequality", f'write it with < or >, as in "{example}"')
            continue
        sides = _sides(text, relations, space)
        if sides is None:
            continue
        for relation, (left, right) in zip(relations, pairwise(sides), strict=True):
            is_above = any(mark in relation[0] for mark in _ABOVE)
            margin = minus(left, right) if is_above else minus(right, left)
            if margin in space.parameters or margin in space.classes:
                continue
            if margin.free_symbols:
                judge(text, margin)
                margins.append(margin)
            elif not margin.is_positive:
                fields.error(text, "this inequality is false, or has equal sides", "check its direction and its sides")
    return tuple(dict.fromkeys(margins))


def _sides(text: Text, relations: list[re.Match[str]], space: Namespace) -> list[Expr] | None:
    """The formulas between the relations. None if one of them has an error."""
    starts = [0, *(relation.end() for relation in relations)]
    ends = [*(relation.start() for relation in relations), len(text.content)]
    sides = []
    for start, end in zip(starts, ends, strict=True):
        part = text.part(start, end)
        if not part.content.strip():
            space.fields.error(text, "a side of this inequality is missing", "write a formula on each side")
            return None
        parsed = space.fields.parse(part)
        if parsed.errors or not _has_known_names(parsed, space):
            return None
        sides.append(parsed.value)
    return sides


def _has_known_names(parsed: Parsed, space: Namespace) -> bool:
    """A premise speaks of the model's own names, so it never brings in a parameter."""
    known = [*space.parameters, *space.classes, *space.definitions]
    for name in parsed.names:
        if symbol(name.content) not in known:
            hint = suggest(name.content, map(str, known), "use the model's parameters, classes and definitions")
            space.fields.error(name, f"`{name.content}` is not a name of this model", hint)
            return False
    for name, _ in parsed.timed:
        space.fields.error(name, "a premise holds at all times", f"write `{name.content}` without its time")
    return not parsed.timed
