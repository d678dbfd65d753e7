"""The systems of differential equations in a document."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.undefined import Undefined
from symepi.diagnostics import Diagnostic, InputError
from symepi.model.lag import lags_in
from symepi.readers.formulas.expression import parse_expression
from symepi.readers.latex.displays import Display
from symepi.readers.latex.formula import Speller, respell
from symepi.readers.latex.left_sides import has_derivative, is_fractional, left_side
from symepi.readers.latex.rows import DisplayLine, rows_of
from symepi.readers.source import Text

BESIDE = 200
NEAR = 1_500
"""In characters of prose."""
_LONGEST = 2_000
_FUNCTION_NAME = re.compile(r"[fghFGHPQ](_\w+)?")
_MULTIPLIER = re.compile(r"(lambda|psi|xi|p)_\w+")


@dataclass
class Passage:
    display: Display
    rows: list[DisplayLine]
    labels: list[Text]

    @classmethod
    def of(cls, display: Display) -> "Passage":
        rows, labels = rows_of(display.text)
        return cls(display, [_without_naming(row) for row in rows], labels)


@dataclass(eq=False)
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
    """The names in its right sides."""
    is_inline: bool = False
    borrowed: list[str] = field(default_factory=list)
    """The classes whose equations were taken from another display, to complete it."""

    def absorb(self, other: "DisplayedSystem") -> None:
        self.equations |= other.equations
        self.rows += other.rows
        self.labels += other.labels
        self.mentions |= other.mentions
        self.end = other.end
        self.span = (self.span[0], other.span[1])

    def holds(self, row: DisplayLine) -> bool:
        """Whether the row, or the one that it was made from, is displayed with the equations."""
        return id(row.text) in self._row_texts

    def is_near(self, position: int) -> bool:
        return self.start - NEAR // 3 <= position <= self.end + NEAR

    def gap_to(self, other: "DisplayedSystem") -> int:
        return max(other.start - self.end, self.start - other.end, 0)

    @property
    def is_at_rest(self) -> bool:
        """Whether every derivative is said to be 0."""
        return all(row.sides[-1].content == "0" or row.sides[1].content == "0" for row in self.equations.values())

    @cached_property
    def rates(self) -> dict[str, Expr | None]:
        """The right sides as they stand, without definitions. None for one that cannot be read so."""
        return {name: formula_in(row.sides[1], self.equations) for name, row in self.equations.items()}

    @cached_property
    def _row_texts(self) -> set[int]:
        return {id(row.text) for row in self.rows}


def find_parts(passages: list[Passage]) -> list[DisplayedSystem]:
    """The groups of equations, the displayed ones first. Displays are one group if one needs a class of the next."""
    totals = {row.left.name for passage in passages for row in passage.rows if row.left and summands(row)}
    found: list[DisplayedSystem] = []
    for is_inline in (False, True):
        groups: list[DisplayedSystem] = []
        for passage in passages:
            if passage.display.is_inline != is_inline:
                continue
            for part in parts_of(passage):
                if groups and not part.equations.keys() <= totals and _belong_together(groups[-1], part):
                    if not _are_adjoint(part, groups[-1]):
                        groups[-1].absorb(part)
                else:
                    groups.append(part)
        found += groups
    return found


def systems_among(parts: list[DisplayedSystem]) -> list[DisplayedSystem]:
    """Those that get a number. A lone equation counts only if there is no more."""
    displayed = [part for part in parts if not part.is_inline]
    return [part for part in parts if len(part.equations) > 1] or displayed or parts


class _NameCollector(Speller):
    """Reads a formula only for its names, so that f(S, I) needs no definition."""

    def is_call(self, name: str) -> bool:
        return self.next == "(" and "," in self.tokens[self.position : self.position + 8]

    def called(self, name: str, arguments: Collection[str], place: Text) -> str:
        return " * ".join([name, *arguments])


def names_in(formula: Text, known: Collection[str] = ()) -> set[str] | None:
    """None if it cannot be read."""
    try:
        spelled = _NameCollector(formula, known.__contains__).spell()
    except InputError:
        return None
    return set(re.findall(r"\b[A-Za-z]\w*", spelled.content))


def formula_in(text: Text, known: Collection[str]) -> Expr | None:
    """None if it cannot be read without the definitions of its functions."""
    if len(text.content) > _LONGEST:
        return None
    try:
        parsed = parse_expression(respell(text, known.__contains__))
    except InputError:
        return None
    return None if parsed.errors else parsed.value


def is_zero(formula: Expr) -> bool:
    try:
        return not RationalFunction.of(formula.xreplace({lag: Symbol(str(lag)) for lag in lags_in(formula)}))
    except (TooLarge, Undefined):
        return False


def summands(row: DisplayLine) -> list[str]:
    """The terms of a definition such as N = S + I + R."""
    if not row.left or row.left.kind != "definition":
        return []
    right = row.sides[1]
    if "+" not in right.content or len(right.content) > _LONGEST:
        return []
    try:
        # Each term of such a sum is one name, even if it has several letters or a superscript.
        spelled = respell(right, lambda name: "_" in name or name.isupper())
    except InputError:
        return []
    terms = re.sub(r"\( t \)|\s", "", spelled.content)
    if "*" not in terms and "-" not in terms:
        terms = re.sub(r"(?<!\w)\(|\)", "", terms)
    return terms.split("+") if re.fullmatch(r"[A-Za-z]\w*(\+[A-Za-z]\w*)+", terms) else []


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


def why_none(passages: list[Passage], document: Text) -> Diagnostic:
    """The error for a document without a system, which points at what comes closest."""
    rows = [row for passage in passages for row in passage.rows if len(row.sides) > 1]
    for row in sorted(rows, key=lambda row: not is_fractional(row.sides[0])):
        if error := unreadable(row):
            return error
    for row in rows:
        if re.fullmatch(r"[^()]{1,20}[({]\s*[tnk]\s*\+\s*1\s*[)}]", row.sides[0].content):
            return row.sides[0].error("this is a discrete map", "symepi analyses differential equations")
    hint = r"write each as \frac{dS}{dt} = ..., \dot S = ... or S' = ..."
    return Diagnostic(f"`{document.file}` has no differential equation", hint)


def _without_naming(row: DisplayLine) -> DisplayLine:
    """In S' = f_1 = a - b S, and in S' = a - b S =: P(S, I), one side only gives the other a name."""
    if len(row.sides) < 3 or not row.left or row.left.kind != "derivative":
        return row
    rights = []
    for side in row.sides[1:]:
        named = left_side(side)
        if not (named and named.kind == "definition" and _FUNCTION_NAME.fullmatch(named.name)):
            rights.append(side)
    return replace(row, sides=(row.sides[0], *rights)) if rights else row


def _are_adjoint(part: DisplayedSystem, state: DisplayedSystem) -> bool:
    """Whether these are the multipliers of a control problem, which follow the model but are no part of it."""
    are_multipliers = all(_MULTIPLIER.fullmatch(name) for name in part.equations)
    return are_multipliers and state.mentions.isdisjoint(part.equations)


def parts_of(passage: Passage) -> Iterator[DisplayedSystem]:
    """The groups of equations in one passage. A second equation for a class starts another group."""
    display = passage.display

    def empty() -> DisplayedSystem:
        position = display.position
        return DisplayedSystem(start=position, end=position, span=display.span, is_inline=display.is_inline)

    parts = [empty()]
    for row in passage.rows:
        if row.left and is_equation(row):
            if row.left.name in parts[-1].equations:
                parts.append(empty())
            parts[-1].equations[row.left.name] = row
        parts[-1].rows.append(row)
    if not parts[0].equations:
        return
    for label in passage.labels:
        nearest = min(parts, key=lambda part: _distance(part, label.offsets[0]))
        nearest.labels.append(label.content)
    for part in parts:
        for row in part.equations.values():
            right = row.sides[1] if row.sides[-1].content == "0" else row.sides[-1]
            part.mentions |= names_in(right, part.equations) or set()
        yield part


def _distance(system: DisplayedSystem, offset: int) -> int:
    return max(system.rows[0].text.offsets[0] - offset, offset - system.rows[-1].text.offsets[-1])


def _belong_together(first: DisplayedSystem, second: DisplayedSystem) -> bool:
    if not first.equations.keys().isdisjoint(second.equations):
        return False
    gap = second.start - first.end
    is_needed = gap < NEAR and not first.mentions.isdisjoint(second.equations)
    follows = gap < BESIDE and not second.mentions.isdisjoint(first.equations)
    return is_needed or follows
