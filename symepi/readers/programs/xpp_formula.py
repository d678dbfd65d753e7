"""The formulas of XPP as trees."""

import re
from collections.abc import Callable, Collection

from symepi.diagnostics import InputError
from symepi.readers.limits import MAX_NESTING
from symepi.readers.programs.program import Call, Identifier, Numeral, Operation, Tree
from symepi.readers.source import Text
from symepi.readers.spec.fields import Fields

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NAME = r"[A-Za-z_][A-Za-z0-9_]*"

_TOKEN = re.compile(rf"(?P<number>{NUMBER})|(?P<name>{NAME})|\*\*|[<>=!]=|\S|\Z")
_COMPARISONS = {"<": "lt", ">": "gt", "<=": "leq", ">=": "geq", "==": "eq", "!=": "neq"}
_SAME = ("exp", "ln", "sin", "cos", "tan", "sinh", "cosh", "tanh", "abs", "min", "max", "mod", "sign", "not", "delay")
_OPERATORS = {**{name: name for name in _SAME}, "log": "ln", "flr": "floor", "ceil": "ceiling"}


def parse_formula(text: Text, spelling: Callable[[str], str], fields: Fields, arguments: Collection[str]) -> Tree:
    """`spelling` gives the declared form of a name in lower case, since XPP ignores case. Raises InputError.

    In the body of a function, its `arguments` hide every other name, t and pi too.
    """
    return _Parser(text, spelling, fields, arguments).parse()


def _is_compound(tree: Tree) -> bool:
    """Whether it is a sum or a product without brackets around it."""
    return isinstance(tree, Operation) and tree.operator in ("plus", "times") and len(tree.arguments) > 1


class _Parser:
    def __init__(self, text: Text, spelling: Callable[[str], str], fields: Fields, arguments: Collection[str]) -> None:
        self._text, self._spelling, self._depth = text, spelling, 0
        self._fields, self._bound = fields, arguments
        self._tokens = list(_TOKEN.finditer(text.content))[::-1]

    def parse(self) -> Tree:
        tree = self._logic()
        self._expect("")
        return tree

    @property
    def _place(self) -> Text:
        return self._text.part(*self._tokens[-1].span())

    def _take(self, *tokens: str) -> str | None:
        return self._tokens.pop()[0] if self._tokens[-1][0].lower() in tokens else None

    def _expect(self, token: str) -> None:
        if self._tokens[-1][0].lower() != token:
            raise self._unexpected(f"`{token}` is expected here" if token else "an operator is expected here")
        self._tokens.pop()

    def _unexpected(self, hint: str) -> InputError:
        found = self._tokens[-1][0]
        return InputError(
            self._place.error(f"`{found}` is out of place" if found else "the formula is incomplete", hint)
        )

    def _logic(self, marks: str = "|&") -> Tree:
        if not marks:
            return self._comparison()
        parts = [self._logic(marks[1:])]
        while self._take(marks[0]):
            parts.append(self._logic(marks[1:]))
        if parts[1:] and any(map(_is_compound, parts)):
            message = f"`{marks[0]}` is applied after the arithmetic beside it, but XPPAUT ranks & with * and | with +."
            self._fields.notice(parts[0].place, f"{message} Put each side in brackets.")
        return Operation("or" if marks[0] == "|" else "and", tuple(parts), parts[0].place) if parts[1:] else parts[0]

    def _comparison(self) -> Tree:
        """So that nothing rests on how XPP ranks a comparison, a side of one must be a single term or in brackets."""
        left = self._sum()
        place = self._place
        if not (mark := self._take(*_COMPARISONS)):
            return left
        right = self._primary()
        if _is_compound(left) or self._tokens[-1][0] in ("+", "-", "*", "/", "^", "**"):
            raise InputError(place.error("it is not clear what is compared here", "put each side in brackets"))
        return Operation(_COMPARISONS[mark], (left, right), place)

    def _sum(self) -> Tree:
        place, terms = self._place, [self._product()]
        while self._tokens[-1][0] in ("+", "-"):
            terms.append(self._product())
        return Operation("plus", tuple(terms), place) if terms[1:] else terms[0]

    def _product(self) -> Tree:
        place, factors = self._place, self._signed()
        while mark := self._take("*", "/"):
            *sign, factor = self._signed()
            factors += [*sign, factor if mark == "*" else Operation("divide", (Numeral("1", place), factor), place)]
        return Operation("times", tuple(factors), place) if factors[1:] else factors[0]

    def _signed(self) -> list[Tree]:
        place, is_negative = self._place, False
        while mark := self._take("+", "-"):
            is_negative ^= mark == "-"
        value = self._primary()
        if self._take("^", "**"):
            value = Operation("power", (value, self._primary()), place)
        return [Numeral("-1", place), value] if is_negative else [value]

    def _primary(self) -> Tree:
        token, place = self._tokens[-1], self._place
        if self._take("-"):
            digits = self._tokens.pop()[0] if self._tokens[-1]["number"] else None
            return Numeral(f"-{digits}", place) if digits else Operation("minus", (self._atom(),), place)
        return Numeral(self._tokens.pop()[0], place) if token["number"] else self._atom()

    def _atom(self) -> Tree:
        token, place = self._tokens[-1], self._place
        if token[0] == "(":
            return Operation("times", self._arguments(1), place)
        if not token["name"]:
            raise self._unexpected("a name or a number is expected here")
        name = self._tokens.pop()[0].lower()
        if name == "if":
            (condition,), (chosen,), (other,) = self._arguments(1), self._after("then"), self._after("else")
            return Operation("piecewise", (chosen, condition, other), place)
        if self._tokens[-1][0] != "(":
            if name in ("t", "pi") and name not in self._bound:
                return Operation("time", (), place) if name == "t" else Numeral("3.141592653589793", place)
            return Identifier(self._spelling(name), place)
        arguments = self._arguments()
        match name:
            case "sqrt":
                return Operation("power", (*arguments, Numeral("1/2", place)), place)
            case "log10":
                return Operation("log", (Numeral("10", place), *arguments), place)
            case "heav":
                return Operation("geq", (*arguments, Numeral("0", place)), place)
        return Operation(_OPERATORS[name], arguments, place) if name in _OPERATORS else Call(name, arguments, place)

    def _after(self, word: str) -> tuple[Tree, ...]:
        self._expect(word)
        return self._arguments(1)

    def _arguments(self, most: int = 20) -> tuple[Tree, ...]:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise InputError(self._place.error(f"this is nested more than {MAX_NESTING} deep", "name some parts"))
        self._expect("(")
        arguments = [self._logic()]
        while len(arguments) < most and self._take(","):
            arguments.append(self._logic())
        self._expect(")")
        self._depth -= 1
        return tuple(arguments)
