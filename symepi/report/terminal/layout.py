"""Plain text set in columns, wrapped or cut short."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

GLANCE = 240
"""The number of characters that a reader takes in at a glance."""
_WIDTH = 110


def aligned(rows: Iterable[Sequence[str]]) -> Iterator[str]:
    """The rows as an indented table. A column that is empty throughout takes no room."""
    table = list(rows)
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True) if width]
        yield "  " + "  ".join(cells).rstrip()


def indented(lines: Iterable[str]) -> list[str]:
    """The lines as they stand under a heading."""
    return [f"  {line}" for line in lines]


def shortened(listed: str) -> str:
    """A list with commas, cut after a whole entry if it is too long for a glance."""
    if len(listed) <= GLANCE:
        return listed
    return listed[: GLANCE // 2].rpartition(", ")[0] + ", ..."


def wrapped(text: str, indent: str) -> list[str]:
    """A paragraph with a hanging indent. Names and formulas are never broken."""
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=f"{indent}   ",
        break_long_words=False,
        break_on_hyphens=False,
    )
