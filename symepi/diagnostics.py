"""Errors as data: what is wrong, where, and what to do about it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TypeVar

_EXCERPT_WIDTH = 100

S = TypeVar("S")
T = TypeVar("T")


@dataclass(frozen=True)
class Place:
    """A stretch of one line of the user's text. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    length: int
    text: str

    @classmethod
    def at(cls, file: str, source: str, start: int, end: int) -> "Place":
        """The place of `source[start:end]`, cut at the end of its first line."""
        first = source.rfind("\n", 0, start) + 1
        text = source[first:].partition("\n")[0]
        length = max(1, min(end, first + len(text)) - start)
        return cls(file, source.count("\n", 0, start) + 1, start - first + 1, length, text)


@dataclass(frozen=True)
class Diagnostic:
    """One thing that is wrong."""

    message: str
    hint: str
    place: Place | None = None
    choices: tuple[str, ...] = ()
    """Lines that list what the user can choose from."""

    def __str__(self) -> str:
        place = self.place
        if place is None:
            lines = [f"error: {self.message}", *(f"    {line}" for line in self.choices), f"  hint: {self.hint}"]
            return "\n".join(map(printable, lines))
        skipped = max(0, place.column - _EXCERPT_WIDTH)
        excerpt = place.text[skipped : place.column + _EXCERPT_WIDTH]
        underline = " " * (place.column - 1 - skipped) + "^" * min(place.length, _EXCERPT_WIDTH)
        number = f"{place.line:>2}"
        gutter = " " * len(number)
        lines = [
            f"error: {self.message}",
            f"{gutter}--> {place.file}:{place.line}:{place.column}",
            f"{gutter} |",
            f"{number} | {excerpt}",
            f"{gutter} | {underline} {self.hint}",
        ]
        return "\n".join(map(printable, lines))


class SymepiError(Exception):
    """Anything that a user can cause. Every other exception is a bug."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.diagnostics))


class InputError(SymepiError):
    """The spec, an option or a file is bad."""


class AnalysisError(SymepiError):
    """The model is well formed, but the result does not exist or is out of reach."""

    @classmethod
    def because(cls, message: str, hint: str) -> "AnalysisError":
        return cls(Diagnostic(message, hint))


def all_of(read: Callable[[S], T], items: Iterable[S]) -> list[T]:
    """Read every item, and raise the errors of all of them at once."""
    found, errors = [], list[Diagnostic]()
    for item in items:
        try:
            found.append(read(item))
        except InputError as error:
            errors += error.diagnostics
    if errors:
        raise InputError(*errors)
    return found


def suggest(name: str, known: Iterable[str], otherwise: str) -> str:
    """A hint that offers the nearest known name, if one is near."""
    options = list(known)
    near = [option for option in options if option.lower() == name.lower()] or get_close_matches(name, options, 1)
    return f"did you mean `{near[0]}`?" if near else otherwise


def listing(items: Iterable[object]) -> str:
    """Names as prose: `a`, `b` and `c`."""
    *others, last = [f"`{item}`" for item in items] or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def printable(line: str) -> str:
    """A spec must not be able to send control codes to the terminal."""
    return "".join(character if character.isprintable() else " " for character in line)
