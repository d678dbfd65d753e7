"""A system that is displayed as one equation between columns, written out as an equation for each class.

The left side is a column of derivatives, or the derivative of a column of classes. The right side is a sum of columns,
each of which may have a factor or a square matrix before it. Every piece keeps its place in the source.
"""

import re
from dataclasses import replace

from symepi.readers.formulas.brackets import cut
from symepi.readers.latex.displays import Display
from symepi.readers.latex.left_sides import left_side
from symepi.readers.source import Text

_CELLS = r"(?:(?!\\begin\b|\\end\b).)*"
_MATRIX = re.compile(
    rf"""\\begin\s*\{{[pbB](?:small)?matrix\*?\}}(?:\[[lcr]\])?(?P<own>{_CELLS})\\end\s*\{{\w+\*?\}}
       | \\left\s*[(\[]\s*\\begin\s*\{{(?:array\}}\s*\{{[^{{}}]*\}}|matrix\}})
         (?P<bracketed>{_CELLS})\\end\s*\{{\w+\}}\s*\\right\s*[)\]]""",
    re.VERBOSE | re.DOTALL,
)
_ROW_END = r"\\\\(?:\s*\[[^\[\]]{0,12}\])?"
_SPACE = r"(?:[\s&~]|\\[,;:! ]|\\(?:displaystyle|nonumber|notag)\b)*"
_D = r"(?:d|\\(?:mathrm|text)\s*\{d\}|\\partial)\s*"
_OPERATOR = re.compile(rf"\\[dt]?frac\s*\{{\s*{_D}\}}\s*\{{\s*{_D}t\s*\}}{_SPACE}\Z")
_VECTOR_NAME = re.compile(rf"(?:\\dot|\\[dt]?frac|(?:\\math[a-z]+\{{\w\}}|\b\w)')[^=$]*={_SPACE}\Z")
"""The derivative of the whole vector, as in x' = (S', I') = ..."""
_EQUALS = re.compile(rf"(?P<prime>\s*(?:'|\^\{{?\\prime\}}?))?{_SPACE}=")
_TIMES = re.compile(rf"{_SPACE}(?:\\(?:cdot|times)\b{_SPACE})?")
_NEXT_TERM = re.compile(rf"{_SPACE}(?:\\\\{_SPACE})?(?P<sign>[-+])")
_FIRST_TERM = re.compile(rf"{_SPACE}(?P<sign>[-+]?)")
_FACTOR = re.compile(r"(?:(?!\\\\|\\end\b)[^-+=,&$])*")
_END = re.compile(rf"{_SPACE}(?:[.,;=$]|\\(?:\\|\]|\)|end\b|label|tag|q?quad|text|equiv)|:=|```|\Z)")
_LOOK_BACK = 80


def in_rows(display: Display) -> Display:
    """The display with its first vector equation written out. It is left as it is if it has none."""
    text = display.text
    matrices = list(_MATRIX.finditer(text.content))
    for n, matrix in enumerate(matrices):
        equals = _EQUALS.match(text.content, matrix.end())
        if not equals:
            continue
        operator = _OPERATOR.search(text.content, max(0, matrix.start() - _LOOK_BACK), matrix.start())
        lefts = _derivatives(_cells(text, matrix), is_differentiated=bool(operator or equals["prime"]))
        right = _right_sides(text, equals.end(), matrices[n + 1 :], len(lefts)) if lefts else None
        if right is None:
            continue
        rights, end = right
        start = (operator or matrix).start()
        name = _VECTOR_NAME.search(text.content, max(0, start - _LOOK_BACK), start)
        pieces = [text.part(0, name.start() if name else start)]
        for left, formula in zip(lefts, rights, strict=True):
            pieces += [left.saying(r" \\ "), left, left.saying(" = "), formula]
        return replace(display, text=Text.joined([*pieces, rights[-1].saying(r" \\ "), text.part(end)]))
    return display


def _cells(text: Text, matrix: re.Match[str]) -> list[list[Text]]:
    body = text.part(*matrix.span(matrix.lastgroup or 0))
    return [cut(line, "&")[0] for line in cut(body, _ROW_END)[0] if line.content]


def _derivatives(column: list[list[Text]], is_differentiated: bool) -> list[Text]:
    """The left side of each equation. There are none unless all are derivatives."""
    lefts = []
    for row in column:
        entry = row[0]
        if is_differentiated:
            entry = Text.joined([entry.saying(r"\frac{d}{dt} "), entry])
        left = left_side(entry)
        if len(row) > 1 or left is None or left.kind != "derivative":
            return []
        lefts.append(entry)
    return lefts


def _right_sides(text: Text, start: int, matrices: list[re.Match[str]], size: int) -> tuple[list[Text], int] | None:
    """The formula of each row, and where the sum ends. None unless the whole of it is understood."""
    rows: list[list[Text]] = [[] for _ in range(size)]
    waiting = list(matrices)
    term = _FIRST_TERM.match(text.content, start)
    while term:
        if not waiting or not _FACTOR.fullmatch(text.content, term.end(), waiting[0].start()):
            return None
        chain = [waiting.pop(0)]
        while waiting and _TIMES.fullmatch(text.content, chain[-1].end(), waiting[0].start()):
            chain.append(waiting.pop(0))
        column = _product([_cells(text, matrix) for matrix in chain], size)
        if column is None:
            return None
        multiplier = text.part(term.start("sign"), chain[0].start())
        for row, entry in zip(rows, column, strict=True):
            row += _multiplied(multiplier, entry)
        start = chain[-1].end()
        term = _NEXT_TERM.match(text.content, start)
    if not _END.match(text.content, start):
        return None
    return [Text.joined(row) for row in rows], start


def _multiplied(multiplier: Text, entry: Text) -> list[Text]:
    """The multiplier is a sign, a factor, both or nothing. A factor gets a dot, lest it be taken for a function."""
    if not multiplier.content.strip():
        return [entry]
    if multiplier.content.strip().endswith(("+", "-", r"\cdot", r"\times")):
        return [multiplier, _bracketed(entry)]
    return [multiplier, multiplier.saying(r" \cdot "), _bracketed(entry)]


def _product(matrices: list[list[list[Text]]], size: int) -> list[Text] | None:
    """The entries of a column, or of a square matrix times one. None if the shapes are not those."""
    *squares, last = matrices
    if [len(row) for row in last] != [1] * size:
        return None
    column = [row[0] for row in last]
    if len(squares) > 1 or any([len(row) for row in square] != [size] * size for square in squares):
        return None
    return [_scalar_product(row, column) for row in squares[0]] if squares else column


def _scalar_product(row: list[Text], column: list[Text]) -> Text:
    pieces = []
    for entry, factor in zip(row, column, strict=True):
        if entry.content not in ("", "0"):
            pieces += [entry.saying(" + "), _bracketed(entry), entry.saying(r" \cdot "), _bracketed(factor)]
    return Text.joined(pieces[1:]) if pieces else row[0].saying("0")


def _bracketed(formula: Text) -> Text:
    """Not in plain brackets, since (1) at the end of a row is the number of its equation."""
    return Text.joined([formula.saying(r" \left( "), formula, formula.saying(r" \right)")])
