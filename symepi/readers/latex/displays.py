"""Where the mathematics is, in a manuscript, a Markdown page or a bare snippet."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from symepi.readers.source import Text

_ENVIRONMENTS = (
    "equation|align|aligned|alignat|alignedat|flalign|gather|gathered|multline|eqnarray|IEEEeqnarray|displaymath|dmath"
    "|split|[dr]?cases|(?:sub)?numcases|array|empheq"
)
_DISPLAY = re.compile(
    rf"""\\\\ | \\\$ | (?P<display>\$\$.*?(?:\$\$|\Z) | \\\[.*?(?:\\\]|\Z) | ```\s*\{{?math\b.*?(?:```|\Z)
      | \\begin\s*\{{(?P<name>(?:{_ENVIRONMENTS})\*?)\}}.*?(?:\\end\s*\{{(?P=name)\}}|\Z)
      | \\begin\{{subequations\}}(?:\s*\\label\{{[^{{}}]*\}})? | \\end\{{subequations\}})
      | (?P<inline>\$(?:\\.|[^$\\\n]|\n(?!\s*\n))+\$(?!\$[^$]) | \\\((?:\\[^()]|[^\\])*\\\))""",
    re.VERBOSE | re.DOTALL,
)
_HEADING = re.compile(r"\\(?:chapter|(?:sub)*section)\b|^#+ ", re.MULTILINE)
_FAR = 10_000


@dataclass(frozen=True)
class Display:
    """One formula, or several displayed ones with nothing between them."""

    text: Text
    is_inline: bool
    position: int
    """How much prose comes before it, in characters. A heading counts as a great deal."""
    span: tuple[int, int] = (0, 0)
    """Where it starts and ends in the text of the project."""


def displays(text: Text) -> list[Display]:
    """Those of a project's text. A snippet without any delimiter is one display."""
    return list(_displays(text)) or [Display(text, False, 0, (0, len(text.content)))]


def _displays(text: Text) -> Iterator[Display]:
    spans: list[tuple[int, int, bool, int]] = []
    end = position = 0
    for match in _DISPLAY.finditer(text.content):
        if not (match["display"] or match["inline"]):
            continue
        prose, is_inline = text.content[end : match.start()].strip(), bool(match["inline"])
        position += len(prose) + _FAR * bool(_HEADING.search(prose))
        start = spans.pop()[0] if spans and not (prose or is_inline or spans[-1][2]) else match.start()
        spans.append((start, end := match.end(), is_inline, position))
    return (
        Display(text.part(start, end), is_inline, position, (start, end)) for start, end, is_inline, position in spans
    )
