"""A formula in LaTeX, respelled in the syntax of a spec. Each piece keeps its place, so errors point at the LaTeX.

sum     = ["+" | "-"] product {("+" | "-") product}
product = factor {["*" | "/"] factor}
factor  = (number | name | fraction | root | function | bracket) ["^" argument]
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from symepi.algebra.notation import GREEK
from symepi.diagnostics import InputError
from symepi.readers.expression import MAX_NESTING, greek_name
from symepi.readers.source import Text

_TOKEN = re.compile(
    r"""(?P<skip>[\s~&$]+ | %[^\n]* | \\[,;:!>\s] | \\\\\*?(?:\[\s*-?[\d.]+\s*[a-z]{2}\s*\])? | \\(?:left|right)\s*\.
          | \\(?:label|tag|[hv]space|[hv]?phantom|color)\*?\s*\{(?:[^{}]|\{[^{}]*\})*\} | \\textcolor\s*\{[^{}]*\}
          | \\(?:left|right|[Bb]igg?[lrm]?|q?quad|(?:display|text|script)style|no(?:number|tag|indent)|limits|hfill
               |enspace|(?:neg)?(?:thin|med|thick)space|(?:med|small|big)skip|allowbreak|ensuremath|mathstrut
               |rm|it|bf|cal)(?![A-Za-z]))
       | \\[A-Za-z]+ | \\. | (?<=\d)\{[,.]\}(?=\d) | .""",
    re.VERBOSE | re.DOTALL,
)
_SYNONYMS = {
    **dict.fromkeys((r"\cdot", r"\times", r"\ast", r"\star", "\N{MIDDLE DOT}", "\N{MULTIPLICATION SIGN}"), "*"),
    **dict.fromkeys(("\N{MINUS SIGN}", "\N{EN DASH}"), "-"),
    **dict.fromkeys((r"\dfrac", r"\tfrac", r"\cfrac", r"\nicefrac"), r"\frac"),
    **dict.fromkeys((r"\widehat",), r"\hat"),
    **dict.fromkeys((r"\overline",), r"\bar"),
    **dict.fromkeys((r"\widetilde",), r"\tilde"),
    **dict.fromkeys(("{,}", "{.}"), "."),
    r"\div": "/",
    r"\ln": r"\log",
    r"\prime": "'",
    r"\lbrack": "[",
    r"\rbrack": "]",
    r"\lbrace": r"\{",
    r"\rbrace": r"\}",
}
_BRACKETS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
_ACCENTS = (r"\hat", r"\bar", r"\tilde")
_UPRIGHT = (r"\mathrm", r"\text", r"\textrm", r"\operatorname", r"\mbox", r"\textnormal", r"\mathit", r"\textit")
_FONTS = (*_UPRIGHT, r"\mathcal", r"\mathbf", r"\mathsf", r"\mathscr", r"\mathbb", r"\mathfrak", r"\boldsymbol", r"\bm")
_FUNCTIONS = ("exp", "log", "sin", "cos", "max", "min")
_ENDS = ("", "+", "-", ",", *_BRACKETS.values())


@dataclass
class Name:
    head: str
    accents: list[str] = field(default_factory=list)
    scripts: list[str] = field(default_factory=list)
    is_upright: bool = False

    def __str__(self) -> str:
        return "_".join([self.head, *self.accents, *self.scripts])


def respell(text: Text, is_known: Callable[[str], bool]) -> Text:
    """Letters are factors, unless together they are a known name. A starred x becomes x_star. Raises InputError."""
    return _Speller(text, is_known).spell()


class _Speller:
    def __init__(self, text: Text, is_known: Callable[[str], bool]) -> None:
        self._text, self._is_known = text, is_known
        found = [token for token in _TOKEN.finditer(text.content) if not token["skip"]]
        self._tokens = [*(_plain(token[0]) for token in found), ""]
        self._spans = [*(token.span() for token in found), (len(text.content),) * 2]
        self._position = self._depth = 0
        self._pieces: list[tuple[str, int]] = []

    def spell(self) -> Text:
        self._sum()
        if self._next:
            raise self._unexpected()
        return self._text.rewritten(self._pieces)

    @property
    def _next(self) -> str:
        return self._tokens[self._position]

    def _ahead(self, *tokens: str) -> bool:
        return tuple(self._tokens[self._position : self._position + len(tokens)]) == tokens

    def _take(self, *tokens: str) -> bool:
        is_there = self._ahead(*tokens)
        self._position += len(tokens) * is_there
        return is_there

    def _write(self, content: str, start: int | None = None) -> None:
        """For the tokens from `start` up to here. Without a start, for nothing in the source."""
        end = self._spans[max(self._position - 1, 0)][1]
        self._pieces += [(content, end if start is None else self._spans[start][0]), (" ", end)]

    def _copy(self) -> None:
        self._position += 1
        self._write(self._tokens[self._position - 1], self._position - 1)

    def _sum(self) -> None:
        while True:
            self._product()
            if self._next not in ("+", "-"):
                return
            self._copy()

    def _product(self) -> None:
        divided = None
        self._factor()
        while self._next not in _ENDS:
            if self._next in ("*", "/"):
                divided = self._position if self._next == "/" else None
                self._copy()
            elif divided is not None and self._starts_factor():
                message = "it is not clear where this denominator ends"
                raise self._error(divided, message, r"write \frac{...}{...}, or add brackets")
            else:
                self._write("*")
            self._factor()

    def _starts_factor(self) -> bool:
        return self._next[0].isalnum() or self._next[0] in "\\([{"

    def _factor(self) -> None:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self._error(self._position, f"this is nested more than {MAX_NESTING} deep", "name some parts")
        while self._next in ("+", "-"):
            self._copy()
        self._primary()
        if self._next == "^":
            self._copy()
            self._argument()
        self._depth -= 1

    def _primary(self) -> None:
        start = self._position
        if self._next.isdigit() or (self._next == "." and self._tokens[start + 1].isdigit()):
            self._number()
        elif self._take(r"\frac"):
            self._write("(", start)
            self._argument()
            self._write("/")
            self._argument()
            self._write(")")
        elif self._take(r"\sqrt"):
            self._root(start)
        elif self._next[1:] in _FUNCTIONS:
            self._position += 1
            self._function(self._tokens[start][1:], start)
        elif name := self._name():
            self._named(name, start)
        elif self._next in _BRACKETS or self._take_font():
            self._bracket()
        else:
            raise self._unexpected()

    def _take_font(self) -> bool:
        return self._next in _FONTS and self._tokens[self._position + 1] == "{" and self._take(self._next)

    def _number(self) -> None:
        start = self._position
        while self._next.isdigit() or (self._next == "." and self._tokens[self._position + 1].isdigit()):
            self._position += 1
            if self._spans[self._position][0] != self._spans[self._position - 1][1]:
                break
        if self._next.isdigit():
            raise self._error(start, "two numbers stand side by side", r"join them, or write \cdot between them")
        self._write("".join(self._tokens[start : self._position]), start)

    def _argument(self) -> None:
        """As TeX reads it: a group, or one token."""
        start = self._position
        if self._next == "{":
            self._bracket()
        elif letter := self._next if self._next.isdigit() else _letter(self._next):
            self._position += 1
            self._write(letter, start)
        else:
            raise self._unexpected()

    def _bracket(self, has_commas: bool = False) -> None:
        start, closing = self._position, _BRACKETS[self._next]
        self._position += 1
        self._write("(", start)
        self._sum()
        while has_commas and self._next == ",":
            self._copy()
            self._sum()
        if not self._take(closing):
            if self._next == ",":
                raise self._unexpected()
            raise self._error(start, "this bracket is never closed", f"add the missing {closing}", start)
        self._write(")", self._position - 1)

    def _root(self, start: int) -> None:
        index = self._tokens[self._position + 1] if self._next == "[" else None
        if index and not (index.isdigit() and self._take("[", index, "]")):
            raise self._error(start, "the index of a root must be one digit", r"write \sqrt[3]{...}")
        self._write("((" if index else "sqrt(", start)
        self._argument()
        self._write(f")^(1/{index}))" if index else ")")

    def _function(self, name: str, start: int) -> None:
        self._write(name, start)
        if self._next in _BRACKETS:
            self._bracket(has_commas=True)
            return
        self._write("(")
        self._factor()
        self._write(")")
        if self._next not in _ENDS and self._starts_factor():
            raise self._error(start, f"it is not clear where the argument of `{name}` ends", "put it in brackets")

    def _named(self, name: Name, start: int) -> None:
        if name.is_upright and str(name) in (*_FUNCTIONS, "ln"):
            self._function(_plain(f"\\{name}")[1:], start)
            return
        power = self._labels(name)
        if str(name) == "e" and self._next == "^" and self._is_euler(name):
            self._write("exp(", start)
            self._position += 1
            self._argument()
            self._write(")")
            return
        self._write(str(name), start)
        if self._ahead("(", "t", ")") or self._ahead("(", "t", "-"):
            self._bracket()
        elif power:
            self._write(f"^{power}")

    def _is_euler(self, name: Name) -> bool:
        """A class or a parameter e may be squared, but nobody raises it to anything other than a digit."""
        digit = self._tokens[self._position + 1 : self._position + 4]
        is_plain = digit[0].isdigit() or (digit[0] == "{" and digit[1].isdigit() and digit[2] == "}")
        return name.is_upright or not is_plain

    def _name(self) -> Name | None:
        """A letter or a word, with its accents and subscripts. Nothing is consumed if there is none."""
        start, name = self._position, None
        if self._next in (*_ACCENTS, *_FONTS, "{"):
            self._depth += 1
            name = self._wrapped() if self._depth <= MAX_NESTING else None
            self._depth -= 1
        elif letter := _letter(self._next):
            if known := self._known_word():
                return known
            self._position += 1
            name = Name(letter)
        if name is None:
            self._position = start
        elif self._take("_"):
            name.scripts += self._script()
        return name

    def _wrapped(self) -> Name | None:
        command = "" if self._next == "{" else self._next
        self._position += bool(command)
        is_braced = self._take("{")
        if is_braced and command in _UPRIGHT and len(word := self._word()) > 1:
            self._position += len(word)
            name: Name | None = Name(word)
        elif is_braced or not (letter := _letter(self._next)):
            name = self._name()
        else:
            self._position += 1
            name = Name(letter)
        if name is None or (is_braced and not self._take("}")):
            return None
        name.accents += [command[1:]] if command in _ACCENTS else []
        name.is_upright |= command in _UPRIGHT
        return name

    def _word(self) -> str:
        """The Latin letters from here on that no space parts."""
        match = re.compile(r"[A-Za-z][A-Za-z0-9]{0,40}").match(self._text.content, self._spans[self._position][0])
        return match[0] if match else ""

    def _known_word(self) -> Name | None:
        start, word = self._position, self._word()
        if len(word) < 2:
            return None
        self._position += len(word)
        name = Name(word, scripts=self._script() if self._take("_") else [])
        if self._is_known(str(name)):
            return name
        self._position = start
        return None

    def _script(self) -> list[str]:
        """The words of a subscript."""
        start, words, depth = self._position, [""], 0
        while True:
            token = self._next
            if token in ("{", "}"):
                depth += 1 if token == "{" else -1
            elif token in (",", "_") and depth:
                words.append("")
            elif piece := token if token.isdigit() else _letter(token):
                words[-1] += piece
            elif token not in _FONTS:
                raise self._error(start - 1, "this subscript is not part of a name", "use letters and digits")
            self._position += 1
            if depth <= 0 and token not in _FONTS:
                return list(filter(None, words))

    def _labels(self, name: Name) -> str:
        """Take the superscripts that belong to the name. A star may share its place with a power, which is returned."""
        power, marks = "", []
        while True:
            digit = self._tokens[min(self._position + 3, len(self._tokens) - 1)]
            if self._take("'") or self._take("^", "'") or self._take("^", "{", "'", "}"):
                marks.append("prime")
            elif self._take("^", "*") or self._take("^", "{", "*", "}") or self._take("^", "{", "*", "*", "}"):
                marks.append("star")
            elif digit.isdigit() and self._take("^", "{", "*", digit, "}"):
                marks.append("star")
                power = digit
            elif label := self._label(name):
                marks += label
            elif self._take("_"):
                name.scripts += self._script()
            else:
                name.scripts += marks
                return power

    def _label(self, name: Name) -> list[str]:
        start = self._position
        if self._ahead("^", "{", "(") and self._take("^", "{", "(", self._tokens[start + 3], ")", "}"):
            return [self._tokens[start + 3]]
        if not self._take("^"):
            return []
        is_word = self._next == "{" and self._tokens[start + 2] in _UPRIGHT
        try:
            words = self._script()
        except InputError:
            words = []
        end = self._position
        later = self._script() if words and self._take("_") else []
        if words and (is_word or words == ["0"] or self._is_known("_".join([str(name), *later, *words]))):
            self._position = end
            return words
        self._position = start
        return []

    def _unexpected(self) -> InputError:
        token, position = self._next, self._position
        if not token:
            return self._error(max(position - 1, 0), "the formula is incomplete", "a name or a number must follow")
        if token in _BRACKETS.values():
            return self._error(position, "this bracket closes nothing, or too early", "check the brackets", position)
        if token == ",":
            return self._error(position, "`,` cannot appear in a formula", "write a decimal point, or {,}", position)
        hint = r"a formula has names, numbers, brackets, + - / ^ \cdot \frac \sqrt \exp and \log"
        return self._error(position, f"`{token}` cannot be read as part of a formula", hint, position)

    def _error(self, first: int, message: str, hint: str, last: int | None = None) -> InputError:
        end = self._spans[max(first, self._position - 1) if last is None else last][1]
        return InputError(self._text.part(self._spans[first][0], end).error(message, hint))


def _plain(token: str) -> str:
    name = greek_name(token) if len(token) == 1 and not token.isascii() else None
    return f"\\{name}" if name else _SYNONYMS.get(token, token)


def _letter(token: str) -> str | None:
    if token.startswith("\\"):
        return token[1:] if token[1:] in GREEK or token == r"\ell" else None
    return token if token.isascii() and token.isalpha() else None
