"""Formulas as MathML. A browser does not break one, so a display is a row of pieces that can wrap."""

import re
from functools import lru_cache
from html import escape
from itertools import pairwise

from latex2mathml.converter import convert

from symepi.report.html.markup import marks, split, unwrapped

_FOR_TEX = re.compile(r"\\(?:allowbreak|displaystyle|notag)\b ?|\\penalty\d+ ?|(?<=\\\\)\[[^\]]*\]")
_SIZES = re.compile(r"\\big[lr]?(?=[()\[\]|])|\\Big(?=/)|\\Big[lr](?=\\[{}])")
_SHORT = 60


def portable(latex: str) -> str:
    """As any LaTeX with amsmath reads it."""
    return _FOR_TEX.sub("", unwrapped(unwrapped(latex, "symepifitted"), "texttt")).strip()


def inline(latex: str) -> str:
    is_display = r"\displaystyle" in latex or r"\symepifitted" in latex
    return "<wbr>".join(_mathml(piece, is_display) for piece in _pieces(portable(latex)))


def display(rows: list[str], numbers: list[str], source: str) -> str:
    """Rows may be aligned by &, or hold several equations that \\qquad parts."""
    is_aligned = any(split(row, "&")[1:] for row in rows)
    lines = []
    for row, number in zip(rows, numbers, strict=True):
        cells = split(portable(row), "&" if is_aligned else r"\\qquad\b")
        spans = "".join(f"<span>{''.join(_mathml(piece, True) for piece in _pieces(cell))}</span>" for cell in cells)
        lines.append(f'<div class="row">{spans}<span class="number">{number}</span></div>')
    button = f'<button class="copy" data-latex="{escape(portable(source))}" title="Copy the LaTeX">LaTeX</button>'
    kind = "aligned" if is_aligned else "centred"
    return f'<div class="display">{button}<div class="{kind}">{"".join(lines)}</div></div>'


def _pieces(latex: str) -> list[str]:
    """A long formula, cut before each sign and relation."""
    latex = latex.removeprefix(r"\quad ")
    cuts = [match.start() for match in marks(latex, r" (?:[-+=/]|\\le) | \\Big/")] if len(latex) > _SHORT else []
    return [latex[start:end] for start, end in pairwise([0, *cuts, len(latex)])]


@lru_cache(maxsize=4096)
def _mathml(latex: str, is_display: bool) -> str:
    """A piece that starts with a sign gets an empty left side, and so the spacing of a binary one."""
    if not latex.strip():
        return ""
    opening = "<mrow><mspace/>" if latex[0] in " =" else "<mrow>"
    markup: str = convert(_SIZES.sub("", latex).replace("'", r"{\prime}")).partition("><mrow>")[2]
    if latex[0] in " =":
        markup = markup.replace("<mo>", '<mo form="infix">', 1)
    markup = re.sub(
        r"<mo>(&#x0(?:221E|002E|002F|2032);)</mo>", r"<mtext>\1</mtext>", markup
    )  # no operators: infinity . / '
    markup = re.sub(r"<mi>(&#x003(?:9[1-9A-F]|A[0-9]);)</mi>", r'<mi mathvariant="normal">\1</mi>', markup)
    return ('<math displaystyle="true">' if is_display else "<math>") + opening + markup
