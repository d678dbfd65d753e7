"""The equations of a manuscript, each cut into its sides.

Every text here has the positions of the manuscript's typeset text for its offsets, so that an equation, the prose
around it and a table can be compared by where they stand.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from symepi.readers.formulas.brackets import cut, inside
from symepi.readers.latex.displays import Display, displays
from symepi.readers.latex.left_sides import Left, left_side
from symepi.readers.latex.rows import rows_of
from symepi.readers.latex.tokens import FONTS, Cursor
from symepi.readers.source import Text

_COVER = "\ue000"
"""Stands for each character of a matrix, whose rows and cells would otherwise be taken for those of its display."""
_INSIDE = r"(?:(?!\\begin\b|\\end\b).)*"
_MATRIX = re.compile(
    rf"""\\begin\s*\{{[pbBvV](?:small)?matrix\*?\}}(?P<own>{_INSIDE})\\end\s*\{{\w+\*?\}}
       | \\left\s*[(\[|]\s*\{{?\s*\\begin\s*\{{(?:array\}}\s*\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}}|(?:small)?matrix\}})
         (?P<bracketed>{_INSIDE})\\end\s*\{{\w+\}}\s*\}}?\s*\\right\s*[)\]|]""",
    re.VERBOSE | re.DOTALL,
)
_DETERMINANT = re.compile(r"\\begin\s*\{[vV]|\\left\s*\|")
_ROW_END = r"\\\\(?:\s*\[[^\[\]]{0,12}\])?|\\cr\b"
_BOX = re.compile(
    r"\\penalty\s*-?\d+"
    r"|\\(?:resizebox\*?\s*\{[^{}]*\}\s*\{[^{}]*\}|(?:scale|adjust)box\s*\{[^{}]*\}|small|footnotesize)"
)
_APPROXIMATE = ("≈", r"\approx", r"\simeq", r"\cong")
_EQUAL = ("=", ":=", "=:", r"\equiv", r"\coloneqq", r"\triangleq", *_APPROXIMATE)
_RELATION = (
    r":=|=:?|[<>≈≤≥≠∈]|\\(?:equiv|coloneqq|triangleq|approx|simeq|cong|[lgn]eq?|[lg]eqslant|[lg]t|in|sim|to"
    r"|(?:Long)?[lL]eftrightarrow|(?:Long)?[rR]ightarrow)(?![A-Za-z])"
)
_WORTH_READING = re.compile(r"[=≈]|\\(?:equiv|coloneqq|triangleq|approx|simeq|cong)|\^\{?[2-9].*\+", re.DOTALL)
_EXTREMUM = re.compile(r"m(?:ax|in)\}?\s*(?:\\[A-Za-z]+\s*)?\\\{(?:(?!\\begin\b)[^=$]){0,2000}\\\}", re.DOTALL)
_BROKEN_LIST = re.compile(r"[()=]|,(?:\s|\\right\.|\\nonumber|\\notag)*\\\\")
_TRAILING = re.compile(r"[\s.,;]*\Z")


@dataclass(frozen=True, eq=False)
class Side:
    """What stands on one side of an equals sign."""

    text: Text
    cells: tuple[tuple[Text, ...], ...] = ()
    """Its rows, if it is a matrix and nothing else."""
    is_approximate: bool = False
    """Whether the sign before it is one."""

    @property
    def start(self) -> int:
        return self.text.offsets[0]

    @property
    def has_matrix(self) -> bool:
        return _COVER in self.text.content

    @cached_property
    def compact(self) -> str:
        r"""Without spaces, braces and fonts, so that `\mathbf{J}(E_{0})` is `J(E_0)`."""
        return "".join(token for token in Cursor(self.text).tokens if token not in (*FONTS, "{", "}"))

    @cached_property
    def entries(self) -> list[Text]:
        """Those of a tuple. A comma between two digits is a decimal one, if another comma has a space after it."""
        content = inside(self.text)
        if content is None:
            return []
        has_spaces = re.search(r",\s", content.content)
        entries = cut(content, r";|(?<!\d),|,(?!\d)" if has_spaces else r"[,;]")[0]
        return entries if len(entries) > 1 else []


@dataclass(frozen=True, eq=False)
class Equation:
    """A run of equal sides. Of `0 < a = b < 1` that is `a = b`, and a formula on its own has one side."""

    sides: tuple[Side, ...]
    display: Display

    @property
    def start(self) -> int:
        return self.sides[0].start

    @property
    def end(self) -> int:
        return self.sides[-1].text.offsets[-1]

    @cached_property
    def left(self) -> Left | None:
        return left_side(self.sides[0].text) if len(self.sides) > 1 else None


def equations_in(text: Text) -> list[Equation]:
    """In the order of the text."""
    found: list[Equation] = []
    for display in displays(text):
        if _WORTH_READING.search(display.text.content):
            found += _equations(display)
    return found


def _equations(display: Display) -> Iterator[Equation]:
    matrices = {}
    for match in _MATRIX.finditer(display.text.content):
        if not _DETERMINANT.match(match[0]):
            body = display.text.part(*match.span(match.lastgroup or 0))
            matrices[display.text.offsets[match.start()]] = _cells(body)
    covered = _MATRIX.sub(lambda match: _COVER * len(match[0]), display.text.content)
    covered = _BOX.sub(lambda match: " " * len(match[0]), covered)
    covered = _EXTREMUM.sub(lambda match: match[0].replace("\\{", " (").replace("\\}", " )"), covered)

    for row in rows_of(display.text._replace(content=_with_tuples_joined(covered)))[0]:
        pieces, relations = cut(row.text, _RELATION)
        runs: list[list[Side]] = [[]]
        for piece, relation in zip(pieces, ["=", *(mark.content for mark in relations)], strict=True):
            if relation not in _EQUAL:
                runs.append([])
            piece = piece.part(0, len(_TRAILING.sub("", piece.content)))
            if piece.content:
                cells = () if piece.content.strip(_COVER) else matrices.get(piece.offsets[0], ())
                runs[-1].append(Side(piece, cells, relation in _APPROXIMATE))
        for run in runs:
            if len(run) > 1 or (run and not relations):
                yield Equation(tuple(run), display)


def _with_tuples_joined(content: str) -> str:
    """Without the ends of rows that follow a comma inside brackets."""
    depth = 0

    def joined(mark: re.Match[str]) -> str:
        nonlocal depth
        depth = 0 if mark[0] == "=" else depth + (mark[0] == "(") - (mark[0] == ")")
        return ",".ljust(len(mark[0])) if mark[0].startswith(",") and depth > 0 else mark[0]

    return _BROKEN_LIST.sub(joined, content)


def _cells(body: Text) -> tuple[tuple[Text, ...], ...]:
    rows = []
    for line in cut(body, _ROW_END)[0]:
        if line.content:
            rows.append(tuple(cut(line, "&")[0]))
    return tuple(rows)
