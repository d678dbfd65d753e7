r"""Sensitivity indices of R0: in equations such as \Upsilon_\beta^{R_0} = 1, and in tables."""

import re
from collections.abc import Iterator
from dataclasses import replace

from symepi.readers.claims.wording import Wording
from symepi.readers.manuscript.equations import Equation
from symepi.readers.manuscript.examples import row_claim, significant_digits
from symepi.readers.manuscript.found import Found, Skipped, Unreadable, first_doubt
from symepi.readers.manuscript.glossary import R_LETTER, is_number
from symepi.readers.manuscript.headed_tables import HeadedTable
from symepi.readers.manuscript.paper import Paper

_OF_R0 = re.compile(rf"\^\s*\{{\s*{R_LETTER}\s*_\s*\{{?[0o]\}}?\s*\}}")
_SUBSCRIPT = re.compile(r"[^_]{1,30}_(.+)", re.DOTALL)
_TITLE = re.compile(r"ind[ei][cxk]|[ií]ndice|sensiti|sensibil|elastic|\\Upsilon", re.IGNORECASE)
_FEWEST_DIGITS = 2
_ALL_EQUATED = -1
"""The indices in equations belong together, as the rows of one table do."""


def find(paper: Paper) -> Iterator[Found | Skipped]:
    for equation in paper.equations:
        parameter = _parameter(paper, equation)
        if parameter:
            try:
                yield _equated(paper, equation, f"sensitivity.{parameter}")
            except Unreadable as why:
                yield Skipped(equation.start, f"the index of `{parameter}` was not read: {why}")
    for table in paper.tables:
        if paper.prose.speaks_of_sensitivity(table.span, table.caption):
            yield from _rows(paper, table)


def _parameter(paper: Paper, equation: Equation) -> str | None:
    left = equation.sides[0].text
    rest, count = _OF_R0.subn("", left.content)
    subscript = _SUBSCRIPT.fullmatch(rest)
    if len(equation.sides) < 2 or not count or not subscript:
        return None
    return paper.glossary.parameter(paper.glossary.name_of(left.saying(subscript[1])))


def _equated(paper: Paper, equation: Equation, about: str) -> Found:
    """The sides before the last are the definition of an index, and steps."""
    last = equation.sides[-1]
    if is_number(last) and re.search(r"\d[.,]\d", last.compact):
        says = f"{about} = {paper.glossary.spelled(last.text)}"
        claim = row_claim(paper, about, says, {}, last.start, range(*equation.display.span))
    else:
        claim = paper.formula_claim(
            about, "formula", [last.text], equation, lambda formulas, _: [Wording(f"{about} = {formulas[0]}")]
        )
    return replace(claim, chain=_ALL_EQUATED)


def _rows(paper: Paper, table: HeadedTable) -> Iterator[Found]:
    """Each column of parameters goes with the next column of indices, so that two tables may stand side by side."""
    titled = [n for n, title in enumerate(table.heading) if _TITLE.search(title.content)]
    for row in table.rows:
        parameter = None
        for column, cell in enumerate(row):
            number = paper.glossary.number_in(cell)
            if parameter and number and column in titled:
                about = f"sensitivity.{parameter}"
                claim = row_claim(paper, about, f"{about} = {number}", {}, cell.offsets[0], table.span)
                doubt = "so short a number may be rounded" if significant_digits(number) < _FEWEST_DIGITS else ""
                yield replace(claim, doubt=first_doubt(claim.doubt, doubt))
                parameter = None
            elif column not in titled:
                parameter = paper.glossary.parameter(paper.glossary.name_of(cell)) or parameter
