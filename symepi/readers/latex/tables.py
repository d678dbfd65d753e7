"""The tables of a manuscript, cut into cells: LaTeX, Markdown, HTML, and columns parted by tabs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from symepi.readers.latex.rows import GROUP
from symepi.readers.source import Text

_TABLE = re.compile(
    rf"""\\begin\{{(?P<name>(?P<wide>tabular[x*y]|xltabular)|tabular|longtable\*?|tblr|supertabular|NiceTabular)\}}
          (?(wide)\s*{GROUP}) \s*(?:\[[^\[\]]{{0,40}}\]\s*)?{GROUP}
          (?P<latex>.*?)(?:\\end\{{(?P=name)\}}|\Z)
      | <table\b(?P<html>.*?)(?:</table>|\Z)
      | (?P<pipes>(?:^[^\n|]*\|[^\n]*\n?){{3,}})
      | (?P<tabs>(?:^[^\n\t\\]*(?:\\(?!begin)[^\n\t\\]*)*\S\t[^\n]*\n{{0,2}}){{2,}})""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_RULE = re.compile(
    rf"""\\(?:hline|(?:top|mid|bottom)rule|addlinespace|end(?:first)?head|end(?:last)?foot|[bt]strut)\b(?:\[[^\]]*\])?
      | \\(?:c(?:mid)?(?:line|rule)(?:\([a-z]*\))?|rowcolor|noalign|caption|label|hhline)\s*{GROUP}""",
    re.VERBOSE,
)
_LATEX_MARK = re.compile(r"(?P<row>\\\\(?:\[[^\]]{0,20}\])?|\\tabularnewline)|\\begin\b|\\end\b|\\.|[{}&]")
_SPANNING = re.compile(rf"\\multicolumn\s*\{{(?P<count>\d)\}}\s*{GROUP}|\\multirow\s*{GROUP}\s*(?:{GROUP}|\*)")
_HTML_CELL = re.compile(r"<t[dh]\b(?P<options>[^<>]*)>(?P<cell>(?:[^<]|<(?!/?t[dhr]\b))*)|(?P<row></tr>)")
_DIVIDER = re.compile(r"[\s|:+-]*-[\s|:+-]*")
_CAPTION = re.compile(rf"\\caption\s*(?:\[[^\]]*\])?{GROUP}")
_CAPTION_REACH = 600


@dataclass(frozen=True)
class PrintedTable:
    rows: list[list[Text]]
    caption: str
    start: int
    """Where it is in the text of the project."""


def tables(document: Text) -> Iterator[PrintedTable]:
    for match in _TABLE.finditer(document.content):
        kind = next(kind for kind in ("latex", "html", "pipes", "tabs") if match[kind] is not None)
        body = document.part(*match.span(kind))
        if kind == "latex":
            rows = _latex_rows(body)
        elif kind == "html":
            rows = _html_rows(body)
        else:
            rows = _plain_rows(body, "|" if kind == "pipes" else "\t")
        rows = [row for row in rows if any(cell.content for cell in row)]
        if rows and len(rows[0]) > 1 and not any(cell.content for cell in rows[0][1:]):
            del rows[0]  # a title
        if rows:
            yield PrintedTable(rows, _caption(document.content, match), match.start())


def _caption(content: str, table: re.Match[str]) -> str:
    r"""The \caption of its float, or else the line above it."""
    before = content[max(0, table.start() - _CAPTION_REACH) : table.start()]
    if table["latex"] is None:
        return before.rstrip().rpartition("\n")[2][:200]
    after = content[table.end() : table.end() + _CAPTION_REACH].partition(r"\end{table")[0]
    caption = _CAPTION.search(before.rpartition(r"\end{table")[2]) or _CAPTION.search(after.partition(r"\begin")[0])
    return caption[0] if caption else ""


def _latex_rows(body: Text) -> list[list[Text]]:
    body = body.replaced(_RULE, lambda _: " ")
    rows: list[list[Text]] = [[]]
    start = depth = 0
    for mark in _LATEX_MARK.finditer(body.content):
        if mark[0] in ("{", r"\begin"):
            depth += 1
        elif mark[0] in ("}", r"\end"):
            depth -= 1
        elif depth <= 0 and (mark["row"] or mark[0] == "&"):
            rows[-1] += _spread(body.part(start, mark.start()).stripped())
            start = mark.end()
            if mark["row"]:
                rows.append([])
    rows[-1] += _spread(body.part(start).stripped())
    return rows


def _spread(cell: Text) -> list[Text]:
    """A cell that spans several columns stands in each."""
    match = _SPANNING.match(cell.content)
    if not match:
        return [cell]
    return [cell.part(match.end()).stripped()] * int(match["count"] or 1)


def _html_rows(body: Text) -> list[list[Text]]:
    rows: list[list[Text]] = [[]]
    for match in _HTML_CELL.finditer(body.content):
        if match["row"]:
            rows.append([])
            continue
        span = re.search(r"colspan=\W?(\d)", match["options"])
        rows[-1] += [body.part(*match.span("cell")).stripped()] * (int(span[1]) if span else 1)
    return rows


def _plain_rows(body: Text, separator: str) -> list[list[Text]]:
    rows = []
    for line in re.finditer(r"[^\n]+", body.content):
        if _DIVIDER.fullmatch(line[0]):
            continue
        row = []
        start = line.start()
        for cell in line[0].split(separator):
            row.append(body.part(start, start + len(cell)).stripped())
            start += len(cell) + 1
        rows.append(row[1:] if line[0].lstrip().startswith("|") else row)
    return rows
