"""The tables of a manuscript as rows of cells: in LaTeX, between pipes, or parted by tabs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from symepi.readers.formulas.brackets import cut
from symepi.readers.source import Text

_TABULAR = re.compile(
    r"\\begin\{(?P<name>tabular[x*y]?|longtable)\}(?:\[\w\])?(?:\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}){1,2}"
    r"(?P<body>.*?)(?:\\end\{(?P=name)\}|\Z)",
    re.DOTALL,
)
_LINES = re.compile(r"(?:^(?:[ ]*\|[^\n]*|[^\s][^\n\t]*\t[^\n]*)(?:\n|\Z)){2,}", re.MULTILINE)
_LAYOUT = re.compile(
    r"\\(?:hline|\w+rule|addlinespace|end(?:first|last)?(?:head|foot)|centering|textbf|bf)\b|\\cline\{[^{}]*\}|\$|\*\*"
)


@dataclass(frozen=True)
class Table:
    span: range
    heading: list[Text]
    rows: list[list[Text]]
    """Those with a cell for each column."""


def tables_in(text: Text, is_markdown: bool) -> list[Table]:
    """In the order of the text."""
    grids = [(match, _tabular(text.part(*match.span("body")))) for match in _TABULAR.finditer(text.content)]
    if is_markdown:
        grids += [(match, _lines(text.part(*match.span()))) for match in _LINES.finditer(text.content)]
    tables = []
    for match, grid in grids:
        rows = [[_bare(cell) for cell in row] for row in grid if len(row) > 1]
        if rows:
            heading, *others = rows
            tables.append(Table(range(*match.span()), heading, [row for row in others if len(row) == len(heading)]))
    return sorted(tables, key=lambda table: table.span.start)


def _tabular(body: Text) -> Iterator[list[Text]]:
    start = 0
    for end in re.finditer(r"\\\\\*?(?:\[[^\[\]]{0,12}\])?|\Z", body.content):
        yield cut(body.part(start, end.start()), r"(?<!\\)&")[0]
        start = end.end()


def _lines(block: Text) -> Iterator[list[Text]]:
    for line in re.finditer(r"[^\n]+", block.content):
        row = block.part(*line.span())
        if line[0].lstrip().startswith("|"):
            yield [row.part(*cell.span()) for cell in re.finditer(r"(?<=\|)[^|]+", line[0].rstrip())]
        else:
            yield [row.part(*cell.span()) for cell in re.finditer(r"(?:^|(?<=\t))[^\t]*", line[0])]


def _bare(cell: Text) -> Text:
    return cell._replace(content=_LAYOUT.sub(lambda match: " " * len(match[0]), cell.content)).stripped()
