"""The two ways to write down the dynamics: `equations` and `flows`."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from sympy import Expr, Symbol

from symepi.algebra.building import negated, plus, symbol
from symepi.diagnostics import InputError
from symepi.model.model import Flow
from symepi.readers.document import Node
from symepi.readers.expression import Parsed
from symepi.readers.fields import Fields
from symepi.readers.limits import MAX_CLASSES
from symepi.readers.source import Text
from symepi.readers.typography import WORD, name_of, plain

_LEFT_SIDE = re.compile(
    rf"""(?: (?P<prime>{WORD})\s*'(?P<script>_\w+)? | d\s*(?P<leibniz>{WORD})\s*(?:\(t\))?\s*/\s*d\s*t
         | d\s*/\s*dt\s*(?P<operated>{WORD}) | (?P<defined>{WORD}) )\s*(?:\(t\))?""",
    re.VERBOSE,
)
_LINE = re.compile(r"[^\n]+")
_FLOW = re.compile(rf"\s*(?P<source>{WORD})?\s*->\s*(?P<target>{WORD})?\s*:")
_PUNCTUATION = re.compile(
    r"(?=[,;.\s])(?:[,;]|(?<!\d)\.)?(?:(?<=[\w)\],;.])(?<!exp|log|qrt|sin|cos)\s+\(\d[\d.]*[a-z]?\))?\Z"
)
"""What ends an equation in a paper: a comma or a full stop, and its number."""


@dataclass
class Dynamics:
    written: dict[Symbol, Expr] = field(default_factory=dict)
    flows: list[Flow] = field(default_factory=list)
    definitions: dict[str, Node] = field(default_factory=dict)
    """Lines such as N = S + I + R among the equations."""
    parsed: list[Parsed] = field(default_factory=list)
    is_complete: bool = True
    """False when a line was so broken that a class may be missing."""


def read_equations(block: Text, fields: Fields) -> Dynamics:
    dynamics = Dynamics()
    rights: dict[str, Text] = {}
    for statement in _statements(plain(block)):
        equals = statement.content.partition("#")[0].find("=")
        left, right = statement.part(0, max(equals, 0)).stripped(), statement.part(equals + 1).stripped()
        right = right.replaced(_PUNCTUATION, lambda _: "")
        if not (match := _LEFT_SIDE.fullmatch(left.content)):
            hint = "write S' = ... or dS/dt = ..., one on each line; a line goes on if it starts with + or -"
            fields.error(left if equals > 0 else statement, "this is not the left side of an equation", hint)
            dynamics.is_complete = False
            continue
        name = name_of("".join(filter(None, match.groups())))
        if name in rights or name in dynamics.definitions:
            fields.error(left, f"`{name}` already has an equation", "keep one of the two")
        if match["defined"]:
            dynamics.definitions[name] = Node(right.content, left, right)
        else:
            rights[name] = right
    _declare([*rights], block, fields)
    fields.declared |= dynamics.definitions.keys()
    dynamics.parsed = [fields.parse(right) for right in rights.values()]
    dynamics.written = {symbol(name): parsed.value for name, parsed in zip(rights, dynamics.parsed, strict=True)}
    return dynamics


def _declare(classes: Collection[str], place: Text, fields: Fields) -> None:
    if len(classes) > MAX_CLASSES:
        raise InputError(place.error(f"the model has more than {MAX_CLASSES:,} classes", "merge some of them"))
    fields.declared |= set(classes)


def read_flows(lines: list[Text], fields: Fields) -> Dynamics:
    dynamics = Dynamics()
    terms: dict[Symbol, list[Expr]] = {}
    matches = [(line, _FLOW.match(line.content)) for line in map(plain, lines)]
    if ends := {name_of(end) for _, match in matches if match for end in match.groups() if end}:
        _declare(ends, lines[0], fields)
    for line, match in matches:
        if not match or match["source"] == match["target"]:
            hint = 'write "S -> I: rate", "-> S: rate" for births, or "I ->: rate" for deaths'
            fields.error(line, "this is not a flow from one place to another", hint)
            dynamics.is_complete = False
            continue
        source, target = (symbol(name_of(end)) if end else None for end in match.groups())
        parsed = fields.parse(line.part(match.end()))
        for x, term in ((source, negated(parsed.value)), (target, parsed.value)):
            if x is not None:
                terms.setdefault(x, []).append(term)
        dynamics.flows.append(Flow(source, target, parsed.value))
        dynamics.parsed.append(parsed)
    dynamics.written = {x: plus(summands) for x, summands in terms.items()}
    return dynamics


def _statements(block: Text) -> list[Text]:
    """The equations. A line without `=` continues the one before when an operator or a bracket joins them."""
    spans: list[list[int]] = []
    previous = ""
    for line in _LINE.finditer(block.content):
        if code := line[0].partition("#")[0].strip():
            end = line.start() + len(line[0].partition("#")[0])
            if spans and (code[0] == "=" or ("=" not in code and (code[0] in "+-*/^)]" or previous[-1] in "+-*/^([="))):
                spans[-1][1] = end
            else:
                spans.append([line.start(), end])
            previous = code
    return [block.part(*span).stripped() for span in spans]
