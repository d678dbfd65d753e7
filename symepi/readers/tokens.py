"""A formula cut into numbers, names and marks."""

import re
from collections.abc import Callable
from typing import NamedTuple

from symepi.readers.source import Text
from symepi.readers.typography import WORD, factors, name_of

_TOKEN = r"""(?:\s+|\#[^\n]*)*+
    (?: (?P<number>(?:{comma}[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
      | (?P<name>{name})
      | (?P<mark>\*\*|[-+*/^()\[\]])
      | (?P<other>.)
      | (?P<end>\Z) )"""
_FLAGS = re.VERBOSE | re.DOTALL
_IN_SPEC = re.compile(_TOKEN.format(name=WORD, comma="[0-9]+,[0-9]+|"), _FLAGS)
_IN_CLAIM = re.compile(_TOKEN.format(name=rf"{WORD}(?:\.{WORD})?", comma=""), _FLAGS)


class Token(NamedTuple):
    kind: str
    content: str
    start: int
    end: int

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
        elif names := [name_of(word)] if "." in word else factors(word, is_known):
            runs += [word] if names[1:] else []
            tokens += [Token(kind, name, start, end) for name in names]
        else:
            tokens.append(Token("ambiguous", word, start, end))
    return tokens, runs
