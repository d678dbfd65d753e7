"""Cutting up the LaTeX that the templates write. It is well formed, and a user's text in it is escaped."""

import re
from collections.abc import Iterator

_NESTING = r"(?P<opening>\{|\\begin\b|\\left\b)|(?P<closing>\}|\\end\b|\\right\b)|(?P<dollar>\$)|\\."


def group(text: str, start: int) -> tuple[str, int]:
    """What stands in the braces that open at `start` or after spaces, and the position after them."""
    depth, first = 0, text.index("{", start)
    for match in re.compile(r"\\.|[{}]", re.DOTALL).finditer(text, first):
        depth += (match[0] == "{") - (match[0] == "}")
        if not depth:
            return text[first + 1 : match.start()], match.end()
    raise ValueError("a brace is never closed")


def marks(text: str, pattern: str) -> Iterator[re.Match[str]]:
    """The matches outside all groups, environments and inline formulas."""
    depth, is_inline = 0, False
    for match in re.finditer(f"(?P<mark>{pattern})|{_NESTING}", text, re.DOTALL):
        depth += bool(match["opening"]) - bool(match["closing"])
        is_inline ^= bool(match["dollar"])
        if match["mark"] and not depth and not is_inline:
            yield match


def split(text: str, pattern: str) -> list[str]:
    cuts = [0, *(edge for match in marks(text, pattern) for edge in match.span()), len(text)]
    return [text[start:end].strip() for start, end in zip(cuts[::2], cuts[1::2], strict=True)]


def unwrapped(text: str, command: str) -> str:
    """With each use of the command replaced by its argument."""
    while (start := text.find(f"\\{command}{{")) >= 0:
        inside, end = group(text, start)
        text = text[:start] + inside + text[end:]
    return text
