"""From a text file to the cells of its table. The header is the first row that holds the columns that are wanted."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from symepi.diagnostics import Diagnostic, InputError, Place, listing, suggest
from symepi.readers.limits import MAX_BYTES
from symepi.readers.source import read_text

MAX_ROWS = 50_000

_SEPARATORS = ("\t", ";", ",", "|", " ")
_TITLE_ROWS = 100
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u202a\u202c\u2060\x1a"))
_EXCEL_TEXT = re.compile(r"""="(.*)"|'([-+\d].*)""")
"""How a spreadsheet is told that a cell is text."""


class Cell(NamedTuple):
    """The content of a cell, and the line that it stands in."""

    content: str
    file: str
    line: int
    source: str

    def error(self, message: str, hint: str) -> InputError:
        whole = re.search(rf"(?<![\w.]){re.escape(self.content)}(?!\w)", self.source)
        column = whole.start() if whole else 0
        place = Place(self.file, self.line, column + 1, max(1, len(self.content)), self.source)
        return InputError(Diagnostic(message, hint, place))


@dataclass(frozen=True)
class Table:
    """The rows under the header that are not empty, each at least as long as the header."""

    header: list[Cell]
    rows: list[list[Cell]]
    separator: str
    notices: tuple[str, ...]

    def position(self, name: str) -> int:
        """That of a wanted column."""
        first, *others = _positions(name, self.header)
        if others:
            raise self.header[others[0]].error(f"two columns are named `{name}`", "rename one of them")
        return first


def read_table(path: Path, wanted: Sequence[str]) -> Table:
    """Raises InputError."""
    _require_text(path)
    text, notices = read_text(path)
    text = text.translate(_INVISIBLE)
    for separator in _SEPARATORS:
        rows = _rows(text, separator, str(path))
        for header in islice(rows, _TITLE_ROWS):
            if _is_header(header, separator, wanted):
                return Table(header, _body(rows, header), separator, notices)
    raise InputError(_no_header(text, path, wanted))


def _is_header(row: Sequence[Cell], separator: str, wanted: Sequence[str]) -> bool:
    """Spaces separate the cells only of a line without any other separator."""
    if separator == " " and any(mark in row[0].source for mark in ",;|"):
        return False
    return len(row) > 1 and all(_positions(name, row) for name in wanted)


def _require_text(path: Path) -> None:
    try:
        if not path.is_file():
            raise InputError(Diagnostic(f"the data `{path}` are not a file", "give the path of a .csv file"))
        size = path.stat().st_size
        with path.open("rb") as file:
            opening = file.read(4)
    except OSError as error:
        raise InputError(Diagnostic(f"cannot read `{path}`: {error.strerror}", "give a .csv file")) from None
    if opening in _WORKBOOKS:
        raise InputError(Diagnostic(f"`{path}` is a workbook, and not text", "save the sheet as CSV"))
    if size > MAX_BYTES:
        raise InputError(Diagnostic(f"`{path}` has more than {MAX_BYTES:,} bytes", "keep only the columns to fit"))


def _rows(text: str, separator: str, file: str) -> Iterator[list[Cell]]:
    """Those that are not empty."""
    lines = text.split("\n")
    if separator == " ":
        text = "\n".join(" ".join(line.split()) for line in lines)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ")
    first = 1
    try:
        for contents in reader:
            row = [Cell(_cleaned(content), file, first, lines[first - 1]) for content in contents]
            first = reader.line_num + 1
            if any(cell.content for cell in row):
                yield row
    except csv.Error:
        raise Cell("", file, first, lines[first - 1]).error("a cell here has no end", "close its quotes") from None


def _cleaned(content: str) -> str:
    content = " ".join(content.split())
    as_text = _EXCEL_TEXT.fullmatch(content)
    return as_text[as_text.lastindex or 0] if as_text else content


def _body(rows: Iterator[list[Cell]], header: list[Cell]) -> list[list[Cell]]:
    names = [cell.content for cell in header]
    width = max(n for n, name in enumerate(names) if name) + 1
    body: list[list[Cell]] = []
    for row in rows:
        if row[0].content.startswith("#") or [cell.content for cell in row] == names:
            continue
        if len(body) == MAX_ROWS:
            raise row[0].error(f"the table has more than {MAX_ROWS:,} rows", "add them up by day or by week")
        surplus = [cell for cell in row[width:] if cell.content[:1].isdigit()]
        if surplus and any(cell.content[:1].isdigit() for cell in row[: width - 1]):
            hint = "name every column; and put a number that holds the separator in quotes"
            raise surplus[0].error("this row has more cells than the header", hint)
        body.append(row + [row[0]._replace(content="")] * (len(header) - len(row)))
    return body


def _positions(name: str, header: Sequence[Cell]) -> list[int]:
    """The columns with that very name, or else with it in another case or spacing."""
    exact = [n for n, cell in enumerate(header) if cell.content == name]
    return exact or [n for n, cell in enumerate(header) if _loosely(cell.content) == _loosely(name)]


def _loosely(name: str) -> str:
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", name).casefold()).strip()


def _no_header(text: str, path: Path, wanted: Sequence[str]) -> Diagnostic:
    """The likeliest header is the widest row of words."""
    header: list[Cell] = []
    for separator in _SEPARATORS[:-1]:
        for row in islice(_rows(text, separator, str(path)), _TITLE_ROWS):
            words = [cell for cell in row if cell.content[:1].isalpha()]
            if len(row) > 1 and len(words) > len(header):
                header = words
    if not header:
        hint = f"name a column of times and the observed ones above the numbers, as in: day,{wanted[0]}"
        return Diagnostic(f"`{path}` has no header with `{wanted[0]}`", hint)
    absent = next((name for name in wanted if not _positions(name, header)), wanted[0])
    names = [cell.content for cell in header]
    return Diagnostic(f"`{path}` has no column `{absent}`", suggest(absent, names, f"it has {listing(names[:20])}"))
