"""The systems of differential equations in a document, and the choice of one."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

from symepi.diagnostics import Diagnostic, InputError, listing, suggest
from symepi.readers.latex.displays import Display
from symepi.readers.latex.formula import respell
from symepi.readers.latex.left_sides import has_derivative, is_fractional
from symepi.readers.latex.rows import DisplayLine, rows_of
from symepi.readers.source import Text

_BESIDE = 200
NEAR = 1_500
"""In characters of prose."""


@dataclass
class Passage:
    display: Display
    rows: list[DisplayLine]
    labels: list[Text]

    @classmethod
    def of(cls, display: Display) -> "Passage":
        return cls(display, *rows_of(display.text))


@dataclass
class DisplayedSystem:
    equations: dict[str, DisplayLine] = field(default_factory=dict)
    rows: list[DisplayLine] = field(default_factory=list)
    """All that are displayed with the equations, and those too."""
    labels: list[str] = field(default_factory=list)
    start: int = 0
    end: int = 0
    """Where it stands, as a display does."""
    span: tuple[int, int] = (0, 0)
    """From the start of its first display to the end of its last, in the text of the project."""
    mentions: set[str] = field(default_factory=set)

    def absorb(self, other: "DisplayedSystem") -> None:
        self.equations |= other.equations
        self.rows += other.rows
        self.labels += other.labels
        self.mentions |= other.mentions
        self.end = other.end
        self.span = (self.span[0], other.span[1])


def find_systems(passages: list[Passage]) -> list[DisplayedSystem]:
    """Displays are one system if one needs a class of the next. A lone equation counts only if there is no more."""
    totals = {row.left.name for p in passages for row in p.rows if row.left and summands(row)}
    for is_inline in (False, True):
        systems: list[DisplayedSystem] = []
        for part in (part for p in passages if p.display.is_inline == is_inline for part in _parts(p)):
            if systems and not part.equations.keys() <= totals and _belong_together(systems[-1], part):
                systems[-1].absorb(part)
            else:
                systems.append(part)
        if systems:
            return [system for system in systems if len(system.equations) > 1] or systems
    return []


def summands(row: DisplayLine) -> list[str]:
    """The terms of a definition such as N = S + I + R."""
    if not row.left or row.left.kind != "definition" or not 0 < len(row.sides[1].content) < 2_000:
        return []
    with suppress(InputError):
        spelled = re.sub(r"\( t \)|\s", "", respell(row.sides[1], lambda _: False).content)
        return spelled.split("+") if re.fullmatch(r"[A-Za-z]\w*(\+[A-Za-z]\w*)+", spelled) else []
    return []


def choose(
    systems: list[DisplayedSystem], wanted: Text | None, passages: list[Passage], document: Text
) -> DisplayedSystem:
    if not systems:
        raise InputError(_none_found(passages, document))
    if wanted is None and len(systems) == 1:
        return systems[0]
    numbered = {str(n): system for n, system in enumerate(systems, 1)}
    labelled = {label: system for system in reversed(systems) for label in system.labels}
    if wanted is not None and (found := numbered.get(wanted.content) or labelled.get(wanted.content)):
        return found
    lines = tuple(_summary(number, system) for number, system in numbered.items())
    hint = "pick one with --system and its number or label"
    if wanted is None:
        raise InputError(Diagnostic(f"`{document.file}` has {len(systems)} systems", hint, choices=lines))
    hint = suggest(wanted.content, labelled, hint)
    raise InputError(Diagnostic(f"`{document.file}` has no system `{wanted.content}`", hint, choices=lines))


def is_equation(row: DisplayLine) -> bool:
    """Whether it gives a derivative in terms of something other than derivatives."""
    return bool(row.left and row.left.kind == "derivative" and not all(map(has_derivative, row.sides[1:])))


def unreadable(row: DisplayLine) -> Diagnostic | None:
    """For a row with a derivative on its left that is not a first derivative in time."""
    if len(row.sides) < 2 or row.left:
        return None
    if is_fractional(row.sides[0]):
        hint = "symepi analyses ordinary and delay equations; for the model of order 1, write d/dt in its place"
        return row.sides[0].error("this is a fractional derivative", hint)
    if not (has_derivative(row.sides[0]) or "''" in row.sides[0].content):
        return None
    hint = "write one first derivative in time; higher and partial derivatives are not supported"
    return row.sides[0].error("this is not the derivative of one class", hint)


def _parts(passage: Passage) -> Iterator[DisplayedSystem]:
    """A second equation for a class starts another system."""
    position = passage.display.position
    parts = [DisplayedSystem(start=position, end=position, span=passage.display.span)]
    for row in passage.rows:
        if row.left and is_equation(row):
            if row.left.name in parts[-1].equations:
                parts.append(DisplayedSystem(start=position, end=position, span=passage.display.span))
            parts[-1].equations[row.left.name] = row
            with suppress(InputError):
                parts[-1].mentions |= set(re.findall(r"\w+", respell(row.sides[-1], lambda _: False).content))
        parts[-1].rows.append(row)
    for label in passage.labels if parts[0].equations else ():
        min(parts, key=lambda part: _distance(part, label.offsets[0])).labels.append(label.content)
    return (part for part in parts if part.equations)


def _distance(system: DisplayedSystem, offset: int) -> int:
    return max(system.rows[0].text.offsets[0] - offset, offset - system.rows[-1].text.offsets[-1])


def _belong_together(first: DisplayedSystem, second: DisplayedSystem) -> bool:
    gap, earlier, later = second.start - first.end, first.equations.keys(), second.equations.keys()
    is_needed, follows = gap < NEAR and later & first.mentions, gap < _BESIDE and earlier & second.mentions
    return bool(is_needed or follows) and earlier.isdisjoint(later)


def _summary(number: str, system: DisplayedSystem) -> str:
    line = next(iter(system.equations.values())).text.place.line
    labels = [label for label in system.labels if not label.isdigit()][:1]
    return f"{number}: line {line}, {listing(list(system.equations)[:12])}" + "".join(f", label {x}" for x in labels)


def _none_found(passages: list[Passage], document: Text) -> Diagnostic:
    rows = [row for passage in passages for row in passage.rows]
    rows.sort(key=lambda row: not (row.sides and is_fractional(row.sides[0])))
    if error := next(filter(None, map(unreadable, rows)), None):
        return error
    for left in (row.sides[0] for row in rows if len(row.sides) > 1):
        if re.fullmatch(r"[^()]{1,20}[({]\s*[tnk]\s*\+\s*1\s*[)}]", left.content):
            return left.error("this is a discrete map", "symepi analyses differential equations")
    hint = r"write each as \frac{dS}{dt} = ..., \dot S = ... or S' = ..."
    return Diagnostic(f"`{document.file}` has no differential equation", hint)
