"""The user's text, tied to where it came from."""

import codecs
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from symepi.diagnostics import Diagnostic, InputError, Place

MAX_BYTES = 5_000_000


@dataclass(frozen=True)
class Text:
    """A string, with the position in `source` of each of its characters and of its end."""

    content: str
    file: str
    source: str
    offsets: Sequence[int]

    @classmethod
    def whole(cls, content: str, file: str) -> "Text":
        return cls(content, file, content, range(len(content) + 1))

    def part(self, start: int, end: int | None = None) -> "Text":
        end = len(self.content) if end is None else end
        return Text(self.content[start:end], self.file, self.source, self.offsets[start : end + 1])

    def stripped(self) -> "Text":
        start = len(self.content) - len(self.content.lstrip())
        return self.part(start, max(start, len(self.content.rstrip())))

    def rewritten(self, pieces: Iterable[tuple[str, int]]) -> "Text":
        """Other text in the same place. Each piece comes with the position, in this text, of what it stands for."""
        listed = list(pieces)
        offsets = [self.offsets[position] for piece, position in listed for _ in piece]
        return Text("".join(piece for piece, _ in listed), self.file, self.source, [*offsets, self.offsets[-1]])

    def saying(self, content: str) -> "Text":
        return self.rewritten([(content, 0)])

    @property
    def place(self) -> Place:
        return Place.at(self.file, self.source, self.offsets[0], self.offsets[-1])

    def error(self, message: str, hint: str) -> Diagnostic:
        """A diagnostic that underlines this text."""
        return Diagnostic(message, hint, self.place)


def read_text(path: Path) -> str:
    """The file as UTF-8, or in the encoding that its byte-order mark names, with one kind of line end."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(Diagnostic(f"cannot read `{path}`: {error.strerror}", "give the path of a spec")) from None
    if len(data) > MAX_BYTES:
        raise InputError(Diagnostic(f"`{path}` has more than {MAX_BYTES:,} bytes", "give the path of a spec"))
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8"
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        text = data.decode(encoding)
        position = text.find("\0")
    except UnicodeDecodeError:
        text = data.decode(encoding, "replace")
        position = text.find("\N{REPLACEMENT CHARACTER}")
    if position >= 0:
        place = Text.whole(text, str(path)).part(position, position + 1)
        raise InputError(place.error("the file is not UTF-8 text", "save it with the encoding UTF-8"))
    return text.replace("\r\n", "\n").replace("\r", "\n")
