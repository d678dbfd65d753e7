"""The expression parser. It builds SymPy objects directly, so no text is ever evaluated and every name is a symbol.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} primary [("^" | "**") signed]
primary = number | name | function "(" sum ")" | name "(" "t" ["-" ...] ")" | "(" sum ")"
"""

import re
import unicodedata
from dataclasses import dataclass
from fractions import Fraction

import sympy
from sympy import Expr, Symbol

from symepi.diagnostics import Diagnostic, InputError, suggest
from symepi.model.lag import Lag
from symepi.readers.source import Text

NAME = r"[A-Za-z][A-Za-z0-9_]*"
TIME = Symbol("t")
FUNCTIONS = {"exp": sympy.exp, "log": sympy.log, "sqrt": sympy.sqrt, "sin": sympy.sin, "cos": sympy.cos}

MAX_NESTING = 40
MAX_EXPONENT = 100
MAX_DIGITS = 300

_CHOICES = {"max": sympy.Max, "min": sympy.Min}

_TOKEN = r"""(?P<skip>\s+|\#[^\n]*)
    | (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?P<scale>[-+]?[0-9]+))?)
    | (?P<name>{name})
    | (?P<mark>\*\*|[-+*/^()])
    | (?P<other>.)
    | (?P<end>\Z)"""
_MISTYPED = {
    ",": "write a decimal point, not a comma; a function takes one argument",
    "=": "write one equation on each line",
    **dict.fromkeys("[]{}", "use round brackets"),
    **dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", "type the minus sign as -"),
    **dict.fromkeys("\N{MIDDLE DOT}\N{MULTIPLICATION SIGN}\N{DOT OPERATOR}", "write a product with *"),
    "\\": "write names without a backslash, as in beta",
}


@dataclass(frozen=True)
class Parsed:
    """An expression, with the places of what only the rest of the spec can judge."""

    value: Expr
    text: Text
    names: tuple[Text, ...]
    timed: tuple[tuple[Text, Expr], ...]
    """Each name that is written with a time, and its delay."""
    errors: tuple[Diagnostic, ...] = ()
    """With an error the value is 0, and the names are those that came before it."""


def parse_expression(text: Text, in_claim: bool = False) -> Parsed:
    """A claim may also use `max`, `min`, and the names of results, such as dfe.S."""
    return _Parser(text, in_claim).parse()


def greek_name(character: str) -> str | None:
    letter = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if not letter:
        return None
    name = letter[2].lower().replace("lamda", "lambda")
    return name if letter[1] == "SMALL" else name.capitalize()


class _Parser:
    def __init__(self, text: Text, in_claim: bool) -> None:
        self._text, self._in_claim = text, in_claim
        pattern = _TOKEN.format(name=rf"{NAME}(?:\.{NAME})?" if in_claim else NAME)
        self._tokens = [t for t in re.finditer(pattern, text.content, re.VERBOSE | re.DOTALL) if not t["skip"]]
        self._position = self._depth = 0
        self._names: list[Text] = []
        self._timed: list[tuple[Text, Expr]] = []

    def parse(self) -> Parsed:
        try:
            value = self._sum()
            if self._next["end"] is None:
                raise self._unexpected()
        except InputError as error:
            return Parsed(sympy.S.Zero, self._text.stripped(), tuple(self._names), (), error.diagnostics)
        return Parsed(value, self._text.stripped(), tuple(self._names), tuple(self._timed))

    @property
    def _next(self) -> re.Match[str]:
        return self._tokens[self._position]

    def _take(self, *marks: str) -> str | None:
        if (mark := self._next["mark"]) in marks:
            self._position += 1
            return mark
        return None

    def _sum(self) -> Expr:
        terms = [self._product(1)]
        while mark := self._take("+", "-"):
            terms.append(self._product(1 if mark == "+" else -1))
        return sympy.Add(*terms)

    def _product(self, direction: int) -> Expr:
        # One call to Mul, with the sign as a factor: SymPy would turn -(a + b) into -a - b.
        factors = [sympy.Integer(direction), *self._signed()]
        while mark := self._take("*", "/"):
            start = self._next
            factor = self._signed()
            if mark == "/" and factor[-1] == 0:
                raise self._error(start, "this divides by zero", "check the denominator")
            factors += factor if mark == "*" else [part**-1 for part in factor]
        return sympy.Mul(*factors)

    def _signed(self) -> list[Expr]:
        start, direction = self._next, 1
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self._error(start, f"this is nested more than {MAX_NESTING} deep", "name parts in [definitions]")
        while mark := self._take("+", "-"):
            direction *= 1 if mark == "+" else -1
        value = self._primary()
        if self._take("^", "**"):
            value = self._power(value, sympy.Mul(*self._signed()), start)
        self._depth -= 1
        return [value] if direction > 0 else [sympy.S.NegativeOne, value]

    def _power(self, base: Expr, exponent: Expr, start: re.Match[str]) -> Expr:
        if exponent.is_number:
            digits = max((max(abs(n.p), n.q).bit_length() for n in base.atoms(sympy.Rational)), default=0) / 3
            too_fine = exponent.is_Rational and exponent.q > 10**6
            if too_fine or abs(exponent) > MAX_EXPONENT or digits * abs(exponent) > 2 * MAX_DIGITS:
                raise self._error(start, "this power is too large", f"exponents go up to {MAX_EXPONENT}")
        return self._real(base**exponent, start)

    def _primary(self) -> Expr:
        token = self._next
        if self._take("("):
            return self._enclosed(token)
        if not (token["number"] or token["name"]):
            raise self._unexpected()
        self._position += 1
        if token["number"]:
            if len(token[0]) > MAX_DIGITS or abs(int(token["scale"] or 0)) > MAX_DIGITS:
                raise self._error(token, "this number is too long", f"numbers have at most {MAX_DIGITS} digits")
            return sympy.Rational(Fraction(token[0]))
        opening = self._next
        if self._take("("):
            return self._call(token, opening)
        self._names.append(self._text.part(*token.span()))
        return Symbol(token[0])

    def _call(self, name: re.Match[str], opening: re.Match[str]) -> Expr:
        if name[0] in FUNCTIONS:
            argument = self._enclosed(opening)
            if name[0] != "log" and argument.is_number and abs(argument) > (MAX_DIGITS if name[0] == "exp" else 1e50):
                raise self._error(name, "this number is too large", "rescale the model")
            return self._real(FUNCTIONS[name[0]](argument), name)
        if name[0] in _CHOICES and self._in_claim:
            options = [self._sum()]
            while self._next[0] == ",":
                self._position += 1
                options.append(self._sum())
            self._close(opening)
            return _CHOICES[name[0]](*options, evaluate=False) if options[1:] else options[0]
        if self._next[0] != TIME.name:
            hint = suggest(name[0], FUNCTIONS, f"write {name[0]}*(...) for a product")
            hint = "did you mean `log`?" if name[0] == "ln" else hint
            raise self._error(name, f"`{name[0]}` is not a function", hint, alone=True)
        time = len(self._names)
        delay = TIME - self._enclosed(opening)
        del self._names[time]
        if TIME in delay.free_symbols or all(c.as_coeff_Mul()[0] < 0 for c in sympy.Add.make_args(delay)):
            raise self._error(name, "this is not a time in the past", f"write a delay as {name[0]}(t - tau)")
        self._timed.append((self._text.part(*name.span()), delay))
        return Lag(Symbol(name[0]), delay)

    def _enclosed(self, opening: re.Match[str]) -> Expr:
        value = self._sum()
        self._close(opening)
        return value

    def _close(self, opening: re.Match[str]) -> None:
        if self._take(")"):
            return
        if self._next["end"] is None:
            raise self._unexpected()
        raise self._error(opening, "this bracket is never closed", "add the missing )", alone=True)

    def _real(self, value: Expr, start: re.Match[str]) -> Expr:
        if value.is_number and not value.is_real:
            raise self._error(start, "this is not a real number", "check the argument")
        return value

    def _unexpected(self) -> InputError:
        token, before = self._next, self._tokens[max(self._position - 1, 0)]
        if token["end"] is not None:
            return self._error(before, "the expression is incomplete", "a name or a number must follow", alone=True)
        if token["other"]:
            hint = _MISTYPED.get(token[0], "expressions use names, numbers, + - * / ^ and round brackets")
            hint = f"spell the letter out: {name}" if (name := greek_name(token[0])) else hint
            return self._error(token, f"`{token[0]}` cannot appear in an expression", hint)
        if token[0] == ")" and before["mark"] in (None, ")"):
            return self._error(token, "this bracket was never opened", "remove it, or add the missing (")
        if token["mark"] in (None, "("):
            return self._error(token, f"an operator is missing before `{token[0]}`", "write a product with *")
        return self._error(token, f"`{token[0]}` is out of place", "a name or a number must come first")

    def _error(self, start: re.Match[str], message: str, hint: str, alone: bool = False) -> InputError:
        end = start.end() if alone else max(start.end(), self._tokens[max(self._position - 1, 0)].end())
        return InputError(self._text.part(start.start(), end).error(message, hint))
