"""A formula cut into numbers, names and marks."""

import re
from collections.abc import Callable
from typing import NamedTuple

from symepi.readers.formulas.typography import WORD, factors, name_of
from symepi.readers.source import Text

BRACKETS = {"(": ")", "[": "]", "{": "}"}
POWER_MARKS = ("^", "**")

_TOKEN = r"""(?:\s+|\#[^\n]*)*+
    (?: (?P<number>(?:{comma}[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<name>{name})
      | (?P<mark>\*\*|[-+*/^()\[\]{{}}])
      | (?P<other>.)
      | (?P<end>\Z) )"""
_FLAGS = re.VERBOSE | re.DOTALL
_IN_SPEC = re.compile(_TOKEN.format(name=WORD, comma="[0-9]+,[0-9]+|"), _FLAGS)
_IN_CLAIM = re.compile(_TOKEN.format(name=rf"{WORD}(?:\.{WORD})?", comma=""), _FLAGS)


class Token(NamedTuple):
    """A name, a number or a sign, with its place in the formula."""

    kind: str
    content: str
    start: int
    end: int

    @property
    def starts_factor(self) -> bool:
        return self.kind in ("name", "number") or self.content in BRACKETS

    @property
    def ends_factor(self) -> bool:
        return self.kind in ("name", "number") or self.content in BRACKETS.values()

    def within(self, text: Text) -> Text:
        """The token in its place. A Greek letter is spelled out."""
        part = text.part(self.start, self.end)
        return part if part.content == self.content else part.saying(self.content)


def tokens_of(formula: str, in_claim: bool, is_known: Callable[[str], bool]) -> tuple[list[Token], list[str]]:
    """The tokens, of which the last is the end; and the words that were read as several names."""
    tokens, runs = [], []
    for match in (_IN_CLAIM if in_claim else _IN_SPEC).finditer(formula):
        kind = match.lastgroup or ""
        word, (start, end) = match[kind], match.span(kind)
        if kind != "name" or word.isascii():
            tokens.append(Token(kind, word, start, end))
        elif names := _names_in(word, formula.startswith(POWER_MARKS, end), is_known):
            runs += [word] if names[1:] else []
            tokens += [Token(kind, name, start, end) for name in names]
        else:
            tokens.append(Token("ambiguous", word, start, end))
    return tokens, runs


def _names_in(word: str, is_raised: bool, is_known: Callable[[str], bool]) -> list[str] | None:
    """For a word with a Greek letter. Before an exponent its last letter may be Euler's e."""
    if "." in word:
        return [name_of(word)]
    names = factors(word, is_known)
    if names is None and is_raised and word.endswith("e") and (others := factors(word[:-1], is_known)):
        return [*others, "e"]
    return names
