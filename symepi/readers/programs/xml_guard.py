"""A first pass over XML, so that libSBML sees nothing that reads a file, expands without end or overflows a stack."""

import re
from functools import lru_cache
from itertools import pairwise
from xml.parsers import expat

from symepi.diagnostics import InputError
from symepi.readers.source import Text

MAX_DEPTH = 200
MAX_OPERANDS = 2_000

_ASIDES = ("annotation", "notes")


def guarded(document: Text) -> str:
    """The XML in UTF-8, with its lines where they were, and without its notes and annotations. Raises InputError."""
    content = document.content
    if declaration := re.match(r"\s*<\?xml[^>]*>", content):
        content = "\n" * declaration[0].count("\n") + content[declaration.end() :]
    data = content.encode()
    parser = expat.ParserCreate("UTF-8")
    children, asides = [0], list[int]()
    depth_of_aside = 0

    def refuse(message: str, hint: str) -> InputError:
        return InputError(line_of(document, parser.CurrentLineNumber).error(message, hint))

    def declared(*_: object) -> None:
        raise refuse("a DOCTYPE, and the entities in one, are not read", "SBML needs neither; remove it")

    def opened(name: str, _: object) -> None:
        nonlocal depth_of_aside
        children[-1] += name.rpartition(":")[2] in ("apply", "ci", "cn")
        children.append(0)
        if len(children) > MAX_DEPTH or children[-2] > MAX_OPERANDS:
            raise refuse(f"this is nested more than {MAX_DEPTH} deep, or has over {MAX_OPERANDS:,} terms", "split it")
        if not depth_of_aside and name.rpartition(":")[2] in _ASIDES:
            depth_of_aside = len(children)
            asides.append(parser.CurrentByteIndex)

    def closed(_: str) -> None:
        nonlocal depth_of_aside
        if depth_of_aside == len(children):
            depth_of_aside, at = 0, parser.CurrentByteIndex
            is_empty = data[at - 2 : at] == b"/>" and data.find(b"<", asides[-1] + 1, at) < 0
            asides.append(at if is_empty else data.index(b">", at) + 1)
        children.pop()

    parser.StartDoctypeDeclHandler, parser.StartElementHandler, parser.EndElementHandler = declared, opened, closed
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise refuse(f"this is not well-formed XML: {expat.ErrorString(error.code)}", "is the file complete?") from None
    return '<?xml version="1.0" encoding="UTF-8"?>' + _blanked(data, asides).decode()


def _blanked(data: bytes, edges: list[int]) -> bytes:
    """With only the line breaks of some stretches. `edges` holds the start and the end of each, in turn."""
    pieces = [data[start:end] for start, end in pairwise([0, *edges, len(data)])]
    pieces[1::2] = [b"\n" * piece.count(b"\n") for piece in pieces[1::2]]
    return b"".join(pieces)


def line_of(document: Text, number: int) -> Text:
    """The start of a line. Lines count from 1."""
    starts = _starts(document.content)
    start = starts[min(max(number, 1), len(starts)) - 1]
    return document.part(start, start + len(document.content[start : start + 100].partition("\n")[0])).stripped()


@lru_cache(maxsize=1)
def _starts(content: str) -> list[int]:
    return [0, *(match.end() for match in re.finditer("\n", content))]
