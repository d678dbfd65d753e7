"""From a LaTeX document to the draft of a spec."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.printing.notation import Notation
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.undefined import Undefined
from symepi.diagnostics import InputError, listing
from symepi.model.lag import lags_in
from symepi.readers.draft import Draft
from symepi.readers.formulas.expression import parse_expression
from symepi.readers.latex.displays import displays
from symepi.readers.latex.left_sides import has_derivative, is_fractional
from symepi.readers.latex.project import Project, read_as_part, read_project
from symepi.readers.latex.rows import DisplayLine
from symepi.readers.latex.side_definitions import SideDefinitions
from symepi.readers.latex.systems import DisplayedSystem, Passage, choose, find_systems, summands, unreadable
from symepi.readers.latex.usage import Usage
from symepi.readers.limits import MAX_CLASSES, MAX_EQUATIONS
from symepi.readers.source import Text
from symepi.readers.spec.fields import Fields

_DEEPEST_DEFINITION = 4
_LONGEST = 300


@dataclass(frozen=True)
class Manuscript:
    """A project, and the model that was read from it."""

    project: Project
    draft: Draft
    system: DisplayedSystem
    """The one that was chosen."""
    systems: list[DisplayedSystem]
    """All of them, in the order of their numbers."""
    is_known: Callable[[str], bool]
    """For `respell`, so that another formula of the text gets the names that the model got."""


def read_manuscript(
    path: Path, content: str, is_markdown: bool, wanted: Text | None, defined: Collection[str]
) -> Manuscript:
    """`wanted` picks a system. `defined` are the names that the user defines, whatever the text says.

    Raises InputError.
    """
    project = read_project(path, content, is_markdown)
    try:
        return _read(project, wanted, defined)
    except InputError:
        with_macros = None if is_markdown else read_as_part(path, content)
        if with_macros is None:
            raise
    return _read(with_macros, wanted, defined)


def _read(project: Project, wanted: Text | None, defined: Collection[str]) -> Manuscript:
    document = project.text
    found = [display for display in displays(document) if _has_equation(display.text)]
    if sum(display.text.content.count("=") for display in found) > MAX_EQUATIONS:
        raise InputError(document.error(f"the file has more than {MAX_EQUATIONS:,} equations", "copy out the model"))
    passages = list(map(Passage.of, found))
    systems = find_systems(passages)
    system = choose(systems, wanted, passages, document)
    if len(system.equations) > MAX_CLASSES:
        raise InputError(system.rows[0].text.error(f"the model has more than {MAX_CLASSES:,} classes", "merge some"))
    reader = _Reader(document, system, SideDefinitions(system, systems, passages), defined)
    draft = reader.read()
    draft.notices += project.notices
    if fractional := _first_fractional(passages):
        message = "the equations with fractional derivatives are not read; the results are for the ordinary ones."
        draft.notices.append(fractional.notice(message))
    return Manuscript(project, draft, system, systems, reader.usage.is_known)


def _first_fractional(passages: list[Passage]) -> Text | None:
    for passage in passages:
        for row in passage.rows:
            if len(row.sides) > 1 and not row.left and is_fractional(row.sides[0]):
                return row.sides[0]
    return None


def _has_equation(text: Text) -> bool:
    return any(mark in text.content for mark in ("=", r"\equiv", r"\coloneqq", r"\label"))


class _Reader:
    def __init__(
        self, document: Text, system: DisplayedSystem, sides: SideDefinitions, defined: Collection[str]
    ) -> None:
        self.system, self.sides, self.defined = system, sides, defined
        self.fields = Fields()
        self.draft = Draft(document, is_open=True)
        self.rows = dict(self._classes())
        times = {row.left.arguments[0] for row in self.rows.values() if row.left}
        self.usage = Usage(self.rows.keys(), sides, defined, "tau" if "tau" in times else "t", self.fields)

    def read(self) -> Draft:
        fields, draft = self.fields, self.draft
        self._check_rows()
        chains = {}
        for name, row in self.rows.items():
            with fields.collecting():
                chains[name] = [self.usage.spelled(side) for side in row.sides[1:] if not has_derivative(side)]
                draft.equations[name] = chains[name][0]
        self._define_used()
        fields.finish()
        for first, *others in chains.values():
            for other in others:
                self._compare(first, other)
        for name, row in self.sides.initial.items():
            if name in self.rows and (value := self._number(row)):
                draft.initial[name] = value
        self.usage.remark(draft.definitions.keys())
        fields.finish()
        draft.notices += fields.notices
        return draft

    def _classes(self) -> Iterator[tuple[str, DisplayLine]]:
        """Those with an equation, other than a total whose equation follows from the others."""
        equations = self.system.equations
        for name, row in equations.items():
            definition = self.sides.of(name)
            if definition and (parts := summands(definition)) and all(part in equations for part in parts):
                self.fields.notice(row.text, f"`{name}` is a sum of classes, so its own equation is not used.")
            elif row.sides[-1].content != "0" or len(equations) == 1:
                yield name, row

    def _check_rows(self) -> None:
        """Nothing that is displayed with the equations may vanish unremarked."""
        subscripts = {part for name in self.rows for part in name.split("_")[1:] if part.isalpha()}
        for row in self.system.rows:
            with self.fields.collecting():
                if error := unreadable(row):
                    raise InputError(error)
                index = re.match(r"([ijkn])\s*(=\s*[01]\b|\\in\b)", row.text.content)
                if index and index[1] in subscripts:
                    raise InputError(row.text.error("the equations are indexed", "write them out for each index"))
            if row.left and row.left.kind == "derivative" and row.left.name not in self.system.equations:
                self.fields.notice(row.text, f"the equation of `{row.left.name}` holds derivatives, and is not used.")
            elif not row.sides and has_derivative(row.text):
                self.fields.notice(row.text, "this is no equation, and is not used.")
        for row in self.rows.values():
            self._check_end(row)
            if r"\partial" in row.sides[0].content and r"\Delta" in row.text.content:
                self.fields.error(row.text, "this is a partial differential equation", "give a model without space")

    def _check_end(self, row: DisplayLine) -> None:
        if row.stray:
            message = "it is not clear how this continues the equation before it"
            self.fields.error(row.stray, message, r"join the two with one +, - or \cdot")

    def _define_used(self) -> None:
        """Take the definition of each name that is used, and so on for the names in those."""
        for name in self.usage.pending():
            row = None if name in self.rows or name in self.defined else self.sides.of(name)
            if row is None:
                continue
            if value := self._number(row):
                self.draft.values[name] = value
            else:
                self._check_end(row)
                with self.fields.collecting():
                    self.draft.definitions[name] = self.usage.spelled(row.sides[1])
            if not self.sides.is_displayed_with(row):
                taken = value or self.draft.definitions.get(name, row.text)
                self.fields.notice(row.text, f"`{name} = {_tidy(taken)}` is taken from the text.")

    def _number(self, row: DisplayLine) -> Text | None:
        with suppress(InputError):
            if _value(spelled := self.usage.tried(row.sides[-1])).is_number:
                return spelled
        return None

    def _compare(self, first: Text, other: Text) -> None:
        """In x' = a = b, the two must agree. They may do so by saying what a total is."""
        difference = self._written_out(_value(first) - _value(other))
        if _is_zero(difference):
            return
        classes = [Symbol(name) for name in self.rows]
        for total in sorted(difference.free_symbols - {*classes, *map(Symbol, self.defined)}, key=str):
            parts = [
                x
                for x in classes
                if x in difference.free_symbols and _is_zero(difference.diff(x) + difference.diff(total))
            ]
            if parts[1:] and _is_zero(difference.xreplace({total: sympy.Add(*parts)})):
                self.draft.definitions[total.name] = other.saying(formula := " + ".join(map(str, parts)))
                self.fields.notice(other, f"the two sides agree if `{total} = {formula}`, so that is assumed.")
                return
        if unknown := [name for name in self.defined if Symbol(name) in difference.free_symbols]:
            self.fields.notice(other, f"of two right sides that differ by {listing(unknown)}, the first is used.")
            return
        hint = "is the = before it meant to be + or -? If not, keep one of the two"
        self.fields.error(other, "this differs from what it is said to equal", hint)

    def _written_out(self, formula: Expr) -> Expr:
        definitions = {Symbol(name): _value(text) for name, text in self.draft.definitions.items()}
        for _ in range(_DEEPEST_DEFINITION):
            formula = formula.xreplace(definitions) if formula.count_ops() < _LONGEST else formula
        return formula.xreplace({lag: Symbol(str(lag)) for lag in lags_in(formula)})


def _value(spelled: Text) -> Expr:
    parsed = parse_expression(spelled)
    if parsed.errors:
        raise InputError(*parsed.errors)
    return parsed.value


def _is_zero(formula: Expr) -> bool:
    try:
        return not RationalFunction.of(formula)
    except (TooLarge, Undefined):
        return False


def _tidy(spelled: Text) -> str:
    value = parse_expression(spelled).value
    return f"{float(value):.10g}" if value.is_number else Notation()(value)[:200]
