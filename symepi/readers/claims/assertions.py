"""The sentences that a claim can say."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy
from sympy import Expr, Symbol

from symepi.algebra.printing.notation import Indeterminate
from symepi.diagnostics import InputError, all_of, listing, suggest
from symepi.model.claims import (
    R0,
    THEOREMS,
    Assertion,
    Criterion,
    Equalities,
    Equality,
    Grid,
    Inequality,
    Polynomial,
    Setting,
    StateName,
    Theorem,
)
from symepi.readers.claims.vocabulary import Formula, Vocabulary
from symepi.readers.formulas.brackets import cut, inside
from symepi.readers.formulas.expression import NAME
from symepi.readers.source import Text

_RELATION = r"[<>]=?|=|≈|≤|≥|\\(?:approx|simeq|[lg]eq?)(?![A-Za-z])"
_EQUAL = ("=", "≈", r"\approx", r"\simeq")
_POLYNOMIALS = ("endemic.polynomial", "dfe.characteristic", "endemic.characteristic", "delay.polynomial")
_MATRICES = ("F", "V", "K", "jacobian", "dfe.jacobian", "endemic.jacobian")
_TUPLES = ("dfe", "endemic", "initial", "sensitivity")
_SUBJECT = re.compile(r"(?P<name>[\w.]+)\s*(?:\((?P<arguments>.*)\))?", re.DOTALL)
_ENVIRONMENT = re.compile(r"\\begin\s*\{(?:[pbB]?matrix\}|array\}\s*\{[^{}]*\})(.*)\\end\s*\{\w+\}", re.DOTALL)
_CRITERION = re.compile(r"(.+?)\s+stable\s+in\s+(\S+)\s+if\s+(.+)", re.DOTALL)
_STATES: dict[str, StateName] = {"dfe": "dfe", "sensitivity": "dfe", "endemic": "endemic", "delay": "endemic"}


@dataclass(frozen=True)
class Sentences:
    """Reads the sentences of one claim. Each method raises InputError."""

    names: Vocabulary
    setting: Setting
    at: StateName

    def read(self, text: Text) -> Sequence[Assertion]:
        if wording := theorem_in(text):
            return [Theorem(wording, self.setting)]
        if match := _CRITERION.fullmatch(text.content):
            return [self._criterion(*(text.part(*match.span(n)) for n in (1, 2, 3)))]
        always = re.match(r"always\s", text.content)
        sides, relations = cut(text.part(always.end() if always else 0), _RELATION)
        if not relations or re.search(r"\s(if|iff|when|whenever|for)\s", text.content):
            hint = suggest(text.content, THEOREMS, "write an equation, or a statement such as `dfe stable if R0 < 1`")
            raise InputError(text.error("this is not a claim that can be checked", hint))
        if empty := [mark for mark, *pair in zip(relations, sides, sides[1:], strict=False) if not _filled(pair)]:
            raise InputError(empty[0].error("a side is missing here", "write a formula or a number on each side"))
        subject = _SUBJECT.fullmatch(sides[0].content)
        if subject and all(relation.content in _EQUAL for relation in relations):
            name, arguments = subject["name"], subject["arguments"] and sides[0].part(*subject.span("arguments"))
            if name in _POLYNOMIALS:
                rights = sides[1:-1] if len(sides) > 2 and sides[-1].content == "0" else sides[1:]
                return [self._polynomial(name, sides[0], arguments or None, right) for right in rights]
            if name in _MATRICES and (_rows(sides[1]) or not self.names.find(name)):
                return [self._grid(name, arguments or None, right) for right in sides[1:]]
            if name in _TUPLES and not self.names.find(name):
                return [self._tuple(name, arguments or None, right) for right in sides[1:]]
        return list(self._chain(sides, relations, bool(always)))

    def equalities(self, pairs: Sequence[tuple[Text, Text]]) -> Equalities:
        """Whole numbers are values, unless they stand among formulas or are the result of a step of algebra."""
        lefts, rights = all_of(self._left, [left for left, _ in pairs]), all_of(self.names.read, [r for _, r in pairs])
        has_formulas = not all(right.value.is_number for right in rights)
        found = []
        for left, right in zip(lefts, rights, strict=True):
            is_value = not has_formulas and (_result(left) or self.setting != Setting())
            is_number = right.value.is_number and bool(right.unit or is_value)
            found.append(Equality(self._label(left), left.value, right.printed(is_number)))
        state = next(filter(None, (_STATES.get(_result(left)) for left in lefts)), None)
        return Equalities(tuple(found), self._state(state, *lefts, *rights), self.setting)

    def _left(self, text: Text) -> Formula:
        is_r0 = self.names.spelled(text).content.replace("_", "") == "R0"
        left = Formula(R0) if is_r0 else self.names.read(text)
        is_starred = left.value in self.names.model.classes and left.marks and self.at != "dfe"
        return replace(left, marks=frozenset({"endemic"})) if is_starred else left

    def _label(self, left: Formula) -> str:
        if left.value.is_Symbol:
            name = left.value.name.strip("()")
            return f"endemic.{name}" if _result(left) == "endemic" else name
        return f"`{self.names.model.text(left.value)}`"

    def _state(self, implied: StateName, *formulas: Formula) -> StateName:
        marks = {mark for formula in formulas for mark in formula.marks}
        return "endemic" if "endemic" in marks else implied or self.at or ("endemic" if marks else None)

    def _chain(self, sides: list[Text], relations: list[Text], always: bool) -> Iterator[Assertion]:
        """In a = b = c < d, each of b, c and d is compared with a."""
        head = sides[0]
        for relation, side in zip(relations, sides[1:], strict=True):
            if relation.content in _EQUAL:
                yield self.equalities([(head, side)])
                continue
            if relation.content not in "<>":
                raise InputError(relation.error("only strict inequalities are checked", "write < or >"))
            pair = all_of(self._left, [head, side] if relation.content == "<" else [side, head])
            yield Inequality(pair[0].value, pair[1].value, always, self._state(None, *pair), self.setting)
            head = side

    def _tuple(self, result: str, arguments: Text | None, right: Text) -> Equalities:
        model = self.names.model
        kind = "a parameter" if result == "sensitivity" else "a class"
        members = [p.symbol for p in model.parameters] if result == "sensitivity" else list(model.classes)
        members = self._listed(arguments, members, kind) if arguments else members
        if (content := inside(right)) is None:
            raise InputError(right.error("a tuple is expected here", "write (a, b, c)"))
        # A comma without a space after it may be a decimal one.
        options = [cut(content, separator)[0] for separator in (",", r",\s", ";")]
        if not (entries := next((option for option in options if len(option) == len(members)), None)):
            hint = f"give one for each of {listing(members)}, or name those that you give: {result}(a, b)"
            raise InputError(right.error(f"this tuple has {len(options[0])} entries, not {len(members)}", hint))
        return self.equalities(
            [(right.saying(f"{result}.{x}"), entry) for x, entry in zip(members, entries, strict=True)]
        )

    def _listed(self, arguments: Text, among: Sequence[Symbol], kind: str) -> list[Symbol]:
        members = all_of(lambda name: self.names.member(name, among, kind), cut(arguments, ",")[0])
        if len(set(members)) < len(members):
            raise InputError(arguments.error("a name stands twice in this list", "keep one of the two"))
        return members

    def _polynomial(self, kind: Any, left: Text, argument: Text | None, right: Text) -> Polynomial:
        if argument is None:
            raise InputError(left.error("the variable of the polynomial is missing", f"write {kind}(x)"))
        if kind == "endemic.polynomial":
            names, variable = self.names, self.names.read(argument).value
            if not variable.is_Symbol or variable in (R0, *(p.symbol for p in names.model.parameters)):
                hint = "give a class, or the name of the force of infection"
                raise InputError(argument.error("this cannot be the unknown of the endemic polynomial", hint))
        else:
            names, variable = self._bound(argument)
        formula = names.read(right)
        is_numeric = all(
            symbol == variable or str(symbol) in map(str, names.model.delays) for symbol in formula.value.free_symbols
        )
        units = {sympy.Rational(value): unit for value, unit in formula.decimals if is_numeric}
        return Polynomial(kind, variable, formula.value, units, _STATES[kind.partition(".")[0]], self.setting)

    def _bound(self, argument: Text) -> tuple[Vocabulary, Symbol]:
        name = self.names.spelled(argument.stripped()).content
        if not re.fullmatch(NAME, name):
            raise InputError(argument.error("this is not the name of a variable", "write x or lambda"))
        variable = Indeterminate(f"({name})")
        return self.names.binding(name, variable), variable

    def _grid(self, name: str, arguments: Text | None, right: Text) -> Grid:
        if not (cells := _rows(right)):
            raise InputError(right.error("a matrix is expected here", r"write [[a, b], [c, d]], or \begin{pmatrix}"))
        if any(len(row) != len(cells) for row in cells):
            raise InputError(
                right.error("this matrix is not square", f"each of its {len(cells)} rows needs as many entries")
            )
        rows = all_of(lambda row: all_of(self.names.read, row), cells)
        entries = [entry for row in rows for entry in row]
        is_numeric = all(entry.value.is_number for entry in entries) and any(entry.unit for entry in entries)
        classes = tuple(self._listed(arguments, self.names.model.classes, "a class")) if arguments else None
        state, _, kind = name.rpartition(".")
        at = _STATES.get(state) or self.at if kind == "jacobian" else "dfe"
        printed = tuple(tuple(entry.printed(is_numeric) for entry in row) for row in rows)
        return Grid(kind, classes, printed, right.place, at or self._state(None, *entries), self.setting)  # type: ignore[arg-type]

    def _criterion(self, polynomial: Text, variable: Text, conditions: Text) -> Criterion:
        names, x = self._bound(variable)

        def positive(condition: Text) -> Expr:
            sides, relations = cut(condition, _RELATION)
            if [relation.content for relation in relations] not in (["<"], [">"]) or not _filled(sides):
                raise InputError(condition.error("this is not a condition", "write a > b"))
            left, right = (side.value for side in all_of(self.names.read, sides))
            return left - right if relations[0].content == ">" else right - left

        found = all_of(positive, cut(conditions, r",\s*and\s|,|\sand\s")[0])
        return Criterion(names.read(polynomial).value, x, tuple(found), self.setting)


def theorem_in(text: Text) -> str | None:
    def squeezed(words: str) -> str:
        return re.sub(r"[\s_.-]", "", words.lower())

    return next((wording for wording in THEOREMS if squeezed(wording) == squeezed(text.content)), None)


def _result(left: Formula) -> str:
    """The kind of result that a left side names, if it names one."""
    if not left.value.is_Symbol:
        return ""
    return "dfe" if left.value == R0 else "endemic" if "endemic" in left.marks else left.value.name.rpartition(".")[0]


def _filled(sides: Sequence[Text]) -> bool:
    return all(side.content for side in sides)


def _rows(text: Text) -> list[list[Text]] | None:
    content = inside(text)
    if match := _ENVIRONMENT.fullmatch((content or text).content):
        lines = cut((content or text).part(*match.span(1)), r"\\\\(?:\[[\d.]+[a-z]{2}\])?")[0]
        return [cut(line, "&")[0] for line in lines if line.content]
    rows = [inside(row) for row in cut(content, ",")[0] if row.content] if content and text.content[0] == "[" else []
    return [cut(row, ",")[0] for row in rows if row] if rows and all(rows) else None
