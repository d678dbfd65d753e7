"""The author's macros, written out. Nothing is run."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from symepi.diagnostics import InputError
from symepi.readers.limits import MAX_EXPANSION
from symepi.readers.source import Text

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\#[1-9]|\s+|[^\\{}\[\]#\s]+|.", re.DOTALL)
_COMMANDS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand", r"\DeclareMathOperator")
_PRIMITIVES = (r"\def", r"\gdef", r"\let")
_STRUCTURAL = re.compile(
    r"\\(?:begin|end|label|tag|[dt]?frac|left|right|dot|text|cite[a-z]*|caption|(?:sub)*section|chapter|hline|item|[][\\])"
)
"""A style may change how these look, but not what they mean."""
_DEFINING = re.compile("|".join(map(re.escape, (*_COMMANDS, *_PRIMITIVES))))


class _Token(NamedTuple):
    content: str
    position: int
    within: frozenset[str] = frozenset()
    """The macros that it came from. None of them expands inside itself, so none loops."""


@dataclass(frozen=True)
class _Macro:
    body: list[_Token]
    arguments: int = 0
    default: list[_Token] | None = None


def expanded(text: Text) -> Text:
    """What a macro brings has the place of its use."""
    return _Expander(text).run() if _DEFINING.search(text.content) else text


def _in_math_mode(body: list[_Token]) -> list[_Token]:
    r"""Of \ifmmode A \else B \fi, only A."""
    kept = []
    branch = None
    for token in body:
        if token.content == r"\ifmmode":
            branch = "math"
        elif branch and token.content == r"\else":
            branch = "text"
        elif branch and token.content == r"\fi":
            branch = None
        elif branch != "text" and token.content != r"\expandafter":
            kept.append(token)
    return kept


class _Expander:
    def __init__(self, text: Text) -> None:
        self._text = text
        self._stack = [_Token(match[0], match.start()) for match in _TOKEN.finditer(text.content)][::-1]
        self._macros: dict[str, _Macro] = {}
        self._budget = MAX_EXPANSION + 4 * len(text.content)

    def run(self) -> Text:
        pieces: list[str] = []
        offsets: list[int] = []
        while self._stack:
            token = self._stack.pop()
            if token.content in self._macros and token.content not in token.within:
                self._expand(token)
                continue
            content = self._output(token)
            pieces.append(content)
            if token.within or content != token.content:
                offsets += [self._text.offsets[token.position]] * len(content)
            else:
                offsets += self._text.offsets[token.position : token.position + len(content)]
        return Text("".join(pieces), self._text.file, self._text.source, [*offsets, self._text.offsets[-1]])

    def _output(self, token: _Token) -> str:
        """A definition leaves a space. So does a command, if a letter would otherwise run into it."""
        if token.content in _COMMANDS or token.content in _PRIMITIVES:
            self._define(token)
            return " "
        is_command = token.content[0] == "\\" and token.content[-1].isalpha()
        if is_command and self._stack and self._stack[-1].content[0].isalpha():
            return f"{token.content} "
        return token.content

    def _expand(self, use: _Token) -> None:
        macro = self._macros[use.content]
        arguments = []
        if macro.default is not None:
            given = self._optional()
            arguments.append(self._placed(macro.default, use) if given is None else given)
        while len(arguments) < macro.arguments:
            arguments.append(self._argument())
        numbered = {f"#{n}": argument for n, argument in enumerate(arguments, 1)}
        result = []
        for token in self._placed(macro.body, use):
            added = numbered.get(token.content, [token])
            result += added
            self._budget -= 1 + len(token.within) + sum(len(each.content) for each in added)
            if self._budget < 0:
                place = self._text.part(use.position, use.position + 1)
                raise InputError(place.error("the macros grow too long when written out", "copy out the equations"))
        self._stack += reversed(result)

    @staticmethod
    def _placed(tokens: list[_Token], use: _Token) -> list[_Token]:
        within = use.within | {use.content}
        return [_Token(token.content, use.position, within) for token in tokens]

    def _define(self, command: _Token) -> None:
        self._take("*")
        name = "".join(token.content for token in self._argument()).strip()
        count = 0
        default = None
        if command.content in _COMMANDS:
            digits = "".join(token.content for token in self._optional() or ()).strip()
            count = int(digits) if re.fullmatch("[1-9]", digits) else 0
            default = self._optional()
        self._take("=")
        while command.content != r"\let" and self._take(f"#{count + 1}"):
            count += 1
        body = self._argument()
        if command.content == r"\DeclareMathOperator":
            body = [*(_Token(piece, 0) for piece in (r"\mathrm", "{")), *body, _Token("}", 0)]
        if not name.startswith("\\") or _STRUCTURAL.fullmatch(name):
            return
        if command.content != r"\providecommand" or name not in self._macros:
            self._macros[name] = _Macro(_in_math_mode(body), count, default)

    def _take(self, content: str) -> bool:
        """Spaces before it go too, but only if it is there."""
        gap = int(bool(self._stack) and self._stack[-1].content.isspace())
        if len(self._stack) <= gap or self._stack[-1 - gap].content != content:
            return False
        del self._stack[-1 - gap :]
        return True

    def _optional(self) -> list[_Token] | None:
        return self._until("]") if self._take("[") else None

    def _argument(self) -> list[_Token]:
        if self._take("{"):
            return self._until("}")
        while self._stack and self._stack[-1].content.isspace():
            self._stack.pop()
        if not self._stack:
            return []
        token = self._stack.pop()
        if token.content[0] in "\\#" or len(token.content) == 1:
            return [token]
        # Of a run of letters, the argument is only the first.
        rest = token.position if token.within else token.position + 1
        self._stack.append(_Token(token.content[1:], rest, token.within))
        return [token._replace(content=token.content[0])]

    def _until(self, closing: str) -> list[_Token]:
        """The tokens up to the closing one outside all braces, which is dropped."""
        tokens = []
        depth = 0
        while self._stack:
            token = self._stack.pop()
            if token.content == closing and depth <= 0:
                break
            if token.content == "{":
                depth += 1
            elif token.content == "}":
                depth -= 1
            tokens.append(token)
        return tokens
