"""The tables of a manuscript as a heading over rows of bare cells."""

import re
from dataclasses import dataclass

from symepi.readers.latex.tables import tables
from symepi.readers.source import Text

_LOOKS = re.compile(r"\\(?:centering|textbf|bf)\b|\$|\*\*")


@dataclass(frozen=True)
class HeadedTable:
    span: range
    caption: str
    heading: list[Text]
    rows: list[list[Text]]
    """Those with a cell for each column."""


def headed_tables(text: Text) -> list[HeadedTable]:
    """In the order of the text."""
    found = []
    for table in tables(text):
        heading, *others = ([_bare(cell) for cell in row] for row in table.rows)
        span = range(table.start, table.rows[-1][-1].offsets[-1])
        found.append(HeadedTable(span, table.caption, heading, [row for row in others if len(row) == len(heading)]))
    return found


def _bare(cell: Text) -> Text:
    return cell._replace(content=_LOOKS.sub(lambda match: " " * len(match[0]), cell.content)).stripped()
