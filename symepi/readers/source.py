"""The user's text, tied to where it came from."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from symepi.diagnostics import Diagnostic, InputError, Place
from symepi.readers.limits import MAX_BYTES

_USUAL_BYTES = 50_000
"""Python sets aside as much memory as it is asked to read."""
_STRAY = re.compile("[\udc80-\udcff]")
"""What a byte that is not UTF-8 is decoded to."""
_SIGNATURES = {b"%PDF-": "a PDF", b"{\\rtf": "rich text", b"PK\x03\x04": "an archive, such as a Word document"}


class Sources(str):
    """The contents of several files, with a line end between each two, as the source of one Text."""

    files: list[tuple[str, str]]
    starts: list[int]

    @classmethod
    def of(cls, files: Sequence[tuple[str, str]]) -> "Sources":
        """From the name and the content of each file."""
        sources = cls("\n".join(content for _, content in files))
        sources.files = list(files)
        sources.starts = [0]
        for _, content in files[:-1]:
            sources.starts.append(sources.starts[-1] + len(content) + 1)
        return sources

    def place(self, start: int, end: int) -> Place:
        index = bisect_right(self.starts, start) - 1
        name, content = self.files[index]
        return Place.at(name, content, start - self.starts[index], end - self.starts[index])


class Text(NamedTuple):
    """A string, with the position in `source` of each of its characters and of its end."""

    content: str
    file: str
    source: str
    offsets: Sequence[int]

    @classmethod
    def whole(cls, content: str, file: str) -> "Text":
        return cls(content, file, content, range(len(content) + 1))

    @classmethod
    def joined(cls, texts: Sequence["Text"]) -> "Text":
        """Pieces of one source, one after the other."""
        offsets = [offset for text in texts for offset in text.offsets[:-1]]
        last = texts[-1]
        return cls("".join(text.content for text in texts), last.file, last.source, [*offsets, last.offsets[-1]])

    def part(self, start: int, end: int | None = None) -> "Text":
        content, file, source, offsets = self
        return Text(content[start:end], file, source, offsets[start : None if end is None else end + 1])

    def stripped(self) -> "Text":
        start = len(self.content) - len(self.content.lstrip())
        return self.part(start, max(start, len(self.content.rstrip())))

    def rewritten(self, pieces: Iterable[tuple[str, int]]) -> "Text":
        """Other text in the same place. Each piece comes with the position, in this text, of what it stands for."""
        listed = list(pieces)
        offsets = [self.offsets[position] for piece, position in listed for _ in piece]
        return Text("".join(piece for piece, _ in listed), self.file, self.source, [*offsets, self.offsets[-1]])

    def replaced(self, pattern: re.Pattern[str], replacement: Callable[[re.Match[str]], str]) -> "Text":
        pieces, end = [], 0
        for match in pattern.finditer(self.content):
            if (content := replacement(match)) != match[0]:
                old = self.part(*match.span())
                new = old._replace(content=content) if len(content) == len(match[0]) else old.saying(content)
                pieces += [self.part(end, match.start()), new]
                end = match.end()
        return Text.joined([*pieces, self.part(end)]) if pieces else self

    def saying(self, content: str) -> "Text":
        return self.rewritten([(content, 0)])

    @property
    def place(self) -> Place:
        if isinstance(self.source, Sources):
            return self.source.place(self.offsets[0], self.offsets[-1])
        return Place.at(self.file, self.source, self.offsets[0], self.offsets[-1])

    def error(self, message: str, hint: str) -> Diagnostic:
        """A diagnostic that underlines this text."""
        return Diagnostic(message, hint, self.place)

    def notice(self, message: str) -> str:
        """For what is no error, but should be known. The message starts in lower case."""
        place = self.place
        if place.file != self.file:
            return f"Line {place.line} of {place.file}: {message}"
        return f"Line {place.line}: {message}"


class Decoded(NamedTuple):
    text: str
    notices: tuple[str, ...] = ()


def read_text(path: Path) -> Decoded:
    """The file with one kind of line end. It is UTF-8, or as a byte-order mark says, or else in a Windows code page."""
    try:
        with path.open("rb") as file:
            data = file.read(_USUAL_BYTES)
            data += file.read(MAX_BYTES) if len(data) == _USUAL_BYTES else b""
    except OSError as error:
        raise InputError(Diagnostic(f"cannot read `{path}`: {error.strerror}", "give the path of a model")) from None
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            hint = "copy its equations into a plain .txt file, one on each line"
            raise InputError(Diagnostic(f"`{path}` is not a text file, but {kind}", hint))
    if len(data) > MAX_BYTES:
        raise InputError(Diagnostic(f"`{path}` has more than {MAX_BYTES:,} bytes", "give a file with just the model"))
    encoding = _encoding(data)
    text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "replace").removeprefix("\ufeff")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    whole = Text.whole(text, str(path))
    if (position := text.find("\0")) >= 0:
        raise InputError(whole.part(position, position + 1).error("this is not a text file", "save it as UTF-8 text"))
    if not (stray := _STRAY.search(text)):
        return Decoded(text)
    notice = "the file is not UTF-8, and is read as Windows-1252. If a letter comes out wrong, save it as UTF-8."
    text = _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)
    return Decoded(text, (whole.part(*stray.span()).notice(notice),))


def _encoding(data: bytes) -> str:
    """In UTF-16 and UTF-32 the first character, a mark or plain ASCII, shows the order of the bytes."""
    if data[:4].isascii() and 0 not in data[:4]:
        return "utf-8"
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        first = data[:4].decode(encoding, "ignore")[:1]
        if first == "\ufeff" or (first.isascii() and first.isprintable() and first) or first in ("\n", "\r"):
            return encoding
    return "utf-8"
