"""Columns of numbers, with a decimal point or a decimal comma, and with or without thousands separators.

A cell such as 1,234 has two readings. The other cells of its column decide between them, or else those of the table.
"""

import math
import re
import unicodedata
from collections.abc import Sequence

from symepi.readers.data.cells import Cell

_MARKS = {"point": ".", "comma": ","}
_MISSING = {"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", ".", "..", "...", "?", "\\n"}
_MISSING |= {"na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "missing"}


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    """Digits are grouped in threes, or as in India: 12,34,567."""
    gap = rf"[{thousands} '\u2019_]"
    whole = rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+|[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}|\d*"
    return re.compile(rf"([-+]?)({whole})(?:[{decimal}](\d*))?([eE][-+]?\d+)?")


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def is_missing(cell: Cell) -> bool:
    return cell.content.casefold() in _MISSING


def number_in(content: str, mark: str) -> float | None:
    """The number under that decimal mark, or None if it is none."""
    plain = unicodedata.normalize("NFKC", content).replace("\N{MINUS SIGN}", "-")
    match = _PATTERNS[mark].fullmatch(plain)
    if match is None or any(unicodedata.category(character) == "No" for character in content):
        return None
    sign, whole, decimals, exponent = match.groups("")
    digits = re.sub(r"\D", "", whole)
    if not digits + decimals:
        return None
    value = float(f"{sign}{digits}.{decimals}{exponent}")
    return value if abs(value) < 1e100 else None


class Numbers:
    """Reads the columns of one table. What it had to assume is in `notices`."""

    def __init__(self, rows: Sequence[Sequence[Cell]], separator: str, mark: str | None) -> None:
        self._rows, self._separator, self._mark = rows, separator, mark
        self.notices: list[str] = []

    def column(self, cells: Sequence[Cell]) -> list[float]:
        """NaN where a value is missing. Raises InputError."""
        filled = [cell for cell in cells if not is_missing(cell)]
        mark = self._mark_of(filled)
        values = [None if is_missing(cell) else number_in(cell.content, mark) for cell in cells]
        return [math.nan if value is None else value for value in values]

    def _mark_of(self, cells: Sequence[Cell]) -> str:
        possible = [self._mark] if self._mark else list(_MARKS)
        doubtful = None
        for cell in cells:
            readings = _readings(cell)
            if not readings:
                raise cell.error(f"`{cell.content}` is not a number", "write a plain number, or leave the cell empty")
            if readings.keys().isdisjoint(possible):
                message = f"`{cell.content}` is not a number with a decimal {possible[0]}"
                raise cell.error(message, "use one decimal mark throughout the column")
            possible = [mark for mark in possible if mark in readings]
            if doubtful is None and len(set(readings.values())) > 1:
                doubtful = cell
        if doubtful is None or len(possible) == 1:
            return possible[0]
        return self._mark_of_table(doubtful, cells)

    def _mark_of_table(self, doubtful: Cell, column: Sequence[Cell]) -> str:
        """Commas between the cells suggest a decimal point. That is said, unless every number has three decimals."""
        shown: set[str] = set()
        for row in self._rows:
            for cell in row:
                readings = _readings(cell)
                if len(readings) == 1:
                    shown.update(readings)
        if len(shown) == 1:
            return shown.pop()
        as_point, as_comma = _readings(doubtful).values()
        if self._separator != ",":
            message = f"`{doubtful.content}` may be {as_point:g} or {as_comma:g}"
            raise doubtful.error(message, "name the decimal mark: --decimal point, or --decimal comma")
        if not all("." in cell.content for cell in column):
            self.notices.append(
                f"Line {doubtful.line}: `{doubtful.content}` is read as {as_point:g}. "
                f"If it is {as_comma:g}, use `--decimal comma`."
            )
        return "point"


def _readings(cell: Cell) -> dict[str, float]:
    readings = {mark: number_in(cell.content, mark) for mark in _MARKS}
    return {mark: value for mark, value in readings.items() if value is not None}
