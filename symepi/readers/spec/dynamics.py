"""The two ways to write down the dynamics: `equations` and `flows`."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from sympy import Expr, Symbol

from symepi.algebra.rational.expressions import negated, plus, symbol
from symepi.diagnostics import InputError
from symepi.model.model import Flow
from symepi.readers.formulas.expression import Parsed
from symepi.readers.formulas.typography import WORD, name_of, plain
from symepi.readers.limits import MAX_CLASSES
from symepi.readers.source import Text
from symepi.readers.source_code import refuse_code
from symepi.readers.spec.document import Node
from symepi.readers.spec.equation_lines import bad_left_side, classes_of, lines_of, mistaken_derivatives, statements_in
from symepi.readers.spec.fields import Fields

_FLOW = re.compile(rf"\s*(?P<source>{WORD})?\s*->\s*(?P<target>{WORD})?\s*:")
_DERIVATIVE = re.compile(rf"\bd({WORD})\s*/\s*dt\b|\bd({WORD})_?dt\b")


@dataclass
class WrittenDynamics:
    """The right side of each class as the spec writes it, and the flows if it gives those."""

    written: dict[Symbol, Expr] = field(default_factory=dict)
    flows: list[Flow] = field(default_factory=list)
    definitions: dict[str, Node] = field(default_factory=dict)
    """Lines such as N = S + I + R among the equations."""
    parsed: list[Parsed] = field(default_factory=list)
    is_complete: bool = True
    """False when a line was so broken that a class may be missing."""


def read_equations(block: Text, fields: Fields) -> WrittenDynamics:
    """Lines such as S' = ..., among which definitions may stand."""
    dynamics = WrittenDynamics()
    rights: dict[str, Text] = {}
    statements = statements_in(lines_of(block))
    classes = classes_of(statements, fields.declared)
    if not all(classes):
        refuse_code(block)
    if not any(classes):
        fields.record(mistaken_derivatives(statements))
    for statement, differentiated in zip(statements, classes, strict=True):
        name = differentiated or statement.defined
        if name is None:
            fields.record([bad_left_side(statement)])
            dynamics.is_complete = False
            continue
        if name in rights or name in dynamics.definitions:
            fields.error(statement.left, f"`{name}` already has an equation", "keep one of the two")
        if differentiated:
            rights[name] = statement.right
        else:
            dynamics.definitions[name] = Node(statement.right.content, statement.left, statement.right)
    if not rights:
        fields.finish()
    _declare([*rights], block, fields)
    fields.declared |= dynamics.definitions.keys()
    for right in rights.values():
        _refuse_derivatives(right, rights, fields)
    dynamics.parsed = [fields.parse(right) for right in rights.values()]
    dynamics.written = {symbol(name): parsed.value for name, parsed in zip(rights, dynamics.parsed, strict=True)}
    return dynamics


def _refuse_derivatives(right: Text, classes: Collection[str], fields: Fields) -> None:
    """On a right side, dS/dt would be a quotient of two new parameters."""
    for match in _DERIVATIVE.finditer(right.content):
        is_declared = not fields.declared.isdisjoint(("dt", match[0]))
        if (match[1] or match[2] or "").rstrip("_") in classes and not is_declared:
            hint = "write out the right side of that equation in its place"
            fields.error(right.part(*match.span()), "a derivative cannot stand on the right side", hint)


def _declare(classes: Collection[str], place: Text, fields: Fields) -> None:
    if len(classes) > MAX_CLASSES:
        raise InputError(place.error(f"the model has more than {MAX_CLASSES:,} classes", "merge some of them"))
    fields.declared |= set(classes)


def read_flows(lines: list[Text], fields: Fields) -> WrittenDynamics:
    """Lines such as `S -> I: rate`. The rate is taken from its source and given to its target."""
    dynamics = WrittenDynamics()
    terms: dict[Symbol, list[Expr]] = {}
    matches = [(line, _FLOW.match(plain(line).content)) for line in lines]
    ends: set[str] = set()
    for _, match in matches:
        if match:
            ends.update(name_of(end) for end in match.groups() if end)
    if ends:
        _declare(ends, lines[0], fields)
    for line, match in matches:
        if not match or match["source"] == match["target"]:
            hint = 'write "S -> I: rate", "-> S: rate" for births, or "I ->: rate" for deaths'
            fields.error(line, "this is not a flow from one place to another", hint)
            dynamics.is_complete = False
            continue
        source, target = (symbol(name_of(end)) if end else None for end in match.groups())
        before_colon = re.split("[:\N{FULLWIDTH COLON}]", line.content)[0]
        parsed = fields.parse(line.part(len(before_colon) + 1))
        for x, term in ((source, negated(parsed.value)), (target, parsed.value)):
            if x is not None:
                terms.setdefault(x, []).append(term)
        dynamics.flows.append(Flow(source, target, parsed.value))
        dynamics.parsed.append(parsed)
    dynamics.written = {x: plus(summands) for x, summands in terms.items()}
    return dynamics
