"""Cutting text at the marks that stand outside all brackets."""

import re

from symepi.readers.source import Text

_SIZE = r"(?:\\(?:left|right|[Bb]igg?[lr]?)\s*)?"
_OPENING, _CLOSING = r"\\begin\b|[(\[{]", r"\\end\b|[)\]}]"
_ENCLOSED = re.compile(rf"{_SIZE}[(\[](.*?){_SIZE}[)\]]", re.DOTALL)


def cut(text: Text, separator: str) -> tuple[list[Text], list[Text]]:
    """The stripped pieces, and the separators between them."""
    pieces, marks, depth, start = [], [], 0, 0
    for match in re.finditer(
        rf"(?P<mark>{separator})|(?P<opening>{_OPENING})|(?P<closing>{_CLOSING})|\\[,;]", text.content
    ):
        depth += bool(match["opening"]) - bool(match["closing"])
        if match["mark"] is not None and depth <= 0:
            pieces.append(text.part(start, match.start()).stripped())
            marks.append(text.part(*match.span()))
            start = match.end()
    return [*pieces, text.part(start).stripped()], marks


def inside(text: Text) -> Text | None:
    """What stands between the brackets, if one pair encloses the whole text."""
    match = _ENCLOSED.fullmatch(text.content)
    if not match:
        return None
    depth = 0
    for bracket in re.findall(r"[()\[\]]", match[1]):
        depth += 1 if bracket in "([" else -1
        if depth < 0:  # as in (a + b) (c + d)
            return None
    return text.part(*match.span(1)).stripped()
