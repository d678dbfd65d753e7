"""A manuscript beside its model: all that a finder of claims can ask."""

import os
import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from symepi.diagnostics import listing
from symepi.model.model import Model
from symepi.readers.claims.wording import Wording
from symepi.readers.latex.displays import Display
from symepi.readers.latex.project import Project
from symepi.readers.manuscript.equations import Equation, Side, equations_in
from symepi.readers.manuscript.found import Found, Reading, Unreadable, first_doubt, unique
from symepi.readers.manuscript.glossary import STYLES, Glossary, Translation
from symepi.readers.manuscript.headed_tables import headed_tables
from symepi.readers.manuscript.other_systems import Systems
from symepi.readers.manuscript.prose import Prose
from symepi.readers.manuscript.stated_values import StatedValues
from symepi.readers.source import Text

_MOST_CASES = 4
_FEW_PARAMETERS = 3
"""A formula with no more than these may be that of a textbook model."""


class Paper:
    """Positions are those in the typeset text, in which files are brought in and macros written out."""

    def __init__(self, model: Model, project: Project) -> None:
        self.model = model
        self.classes = [x.name for x in model.classes]
        self.parameters = {p.symbol.name for p in model.parameters}
        self._source = project.text
        text = Text.whole(project.text.content, project.text.file)
        self.prose = Prose(text.content)
        self.equations = equations_in(text)
        self.tables = headed_tables(text)
        self.glossary = Glossary(model, self.equations, text.content)
        self._systems = Systems(model, self.equations, self.glossary)
        self.stated = StatedValues(text, self.equations, self.glossary, self.parameters)
        self._starts = [equation for equation in self.equations if equation.left and equation.left.kind == "initial"]
        self._relations = {(s.parameter, s.value): s for s in self.stated.all if s.value and not s.is_number}

    def where(self, position: int) -> str:
        """The file and the line."""
        place = self._source.part(position, position + 1).place
        path = Path(place.file)
        if path.is_relative_to(os.path.realpath(Path.cwd())):
            path = path.relative_to(os.path.realpath(Path.cwd()))
        return f"{path}:{place.line}"

    def is_in_table(self, position: int) -> bool:
        count = bisect_right(self.tables, position, key=lambda table: table.span.start)
        return bool(count) and position in self.tables[count - 1].span

    def on_its_own(self, formula: Text) -> Equation:
        """A formula that is no side of an equation, such as a cell of a table, with its place in the prose."""
        start, end = formula.offsets[0], formula.offsets[-1]
        count = bisect_right(self.equations, start, key=lambda equation: equation.start)
        position = 0
        if count:
            before = self.equations[count - 1].display
            position = before.position + max(0, start - before.span[1])
        return Equation((Side(formula),), Display(formula, is_inline=True, position=position, span=(start, end)))

    def translations(
        self, texts: Sequence[Text], at: Equation, variable: str | None = None
    ) -> list[tuple[list[str], Translation]]:
        """The formulas of the texts, in each style of looking up their names. Raises Unreadable if none succeeds."""
        found = []
        failures = []
        for style in STYLES:
            translation = Translation(style, variable)
            try:
                found.append(([self.glossary.translate(text, at, translation) for text in texts], translation))
            except Unreadable as failure:
                failures.append(failure)
        if not found:
            raise failures[0]
        return found

    def formula_claim(
        self,
        about: str,
        form: Literal["formula", "matrix", "polynomial"],
        texts: Sequence[Text],
        at: Equation,
        sentences: Callable[[list[str], Translation], Sequence[Wording]],
        variable: str | None = None,
    ) -> Found:
        """`sentences` says what the formulas of the texts may mean, the likeliest first. Raises Unreadable."""
        translations = self.translations(texts, at, variable)
        readings = []
        for formulas, translation in translations:
            for wording in sentences(formulas, translation):
                readings.append(Reading(replace(wording, shorthand=translation.shorthand), translation.note))
        if not readings:
            raise Unreadable("it is not clear what it is about")

        plain = translations[0][1]
        if form == "polynomial" and plain.doubt:
            raise Unreadable(plain.doubt)
        start = texts[0].offsets[0] if form != "matrix" else at.start
        sentence = self.prose.sentence(at.display.span[0], at.display.span[1])
        is_qualified = self.prose.qualifies(sentence) or bool(self._restrictions(sentence, plain))
        quoted = "it may be quoted from another paper" if self.prose.attributes(sentence) else ""
        doubt = first_doubt(self.doubt_at(start, plain), plain.doubt, quoted)
        cases = self._special_cases(readings[0].wording, at, sentence, plain)
        return Found(about, form, start, unique(readings), doubt, cases, is_qualified, at.start)

    def doubt_at(self, position: int, translation: Translation | None = None) -> str:
        """Why a result at this place may not be about the model as it was read."""
        if self.model.misreading:
            return self.model.misreading.reason
        if self._systems.is_before_all(position):
            is_specific = translation is not None and len(translation.names) > _FEW_PARAMETERS
            if self._systems.has_rivals or not (is_specific or self._is_in_summary(position)):
                return "it comes before the model, and may be about another"
        return self.rival_at(position)

    def rival_at(self, position: int) -> str:
        """That this place is about another system, if it is."""
        rival = self._systems.rival_before(position)
        return "" if rival is None else f"it follows another system, at {self.where(rival)}"

    def _is_in_summary(self, position: int) -> bool:
        return bool(re.search(r"\\section\*?\{Summary\}", self.prose.text[max(0, position - 200) : position]))

    def _restrictions(self, stretch: range, translation: Translation) -> dict[str, str]:
        """The numbers that are stated there for parameters which the formula lacks."""
        return {p: value for p, value in self.stated.numbers(stretch).items() if p not in translation.names}

    def _special_cases(self, plain: Wording, at: Equation, sentence: range, used: Translation) -> tuple[Reading, ...]:
        """The values that its sentence or paragraph states, the zeros of its section, and the paper's relations."""
        paragraph = self.prose.paragraph(*at.display.span)
        cases = []
        for stretch in (sentence, range(paragraph.start, sentence.stop)):
            values = self._restrictions(stretch, used)
            if 0 < len(values) <= _MOST_CASES:
                cases.append(Reading(replace(plain, set=values), case_note(values)))
        section = self._restrictions(range(self.prose.section_start(at.start), at.start), used)
        zeros = {p: value for p, value in section.items() if value == "0"}
        if 0 < len(zeros) <= _MOST_CASES:
            cases.append(Reading(replace(plain, set=zeros), case_note(zeros)))
        nearest = sorted(self._relations.values(), key=lambda statement: abs(statement.start - at.start))
        relations = [{statement.parameter: statement.value or ""} for statement in nearest[:_MOST_CASES]]
        if len(relations) > 1:
            relations.append({p: value for relation in reversed(relations) for p, value in relation.items()})
        for relation in relations:
            cases.append(Reading(replace(plain, given=relation), case_note(relation)))
        return unique([*cases, *self.at_initial_values(Reading(plain))])

    def at_initial_values(self, reading: Reading) -> tuple[Reading, ...]:
        """Those that the text states fix a conserved total, also where they are too few to start a simulation."""
        initial: dict[str, str] = {}
        for equation in self._starts:
            name = self.glossary.own(equation.left.name if equation.left else None)
            number = self.glossary.number_in(equation.sides[-1].text)
            if name and name in self.classes and number:
                initial.setdefault(name, number)
        if not initial or self.model.initial:
            return ()
        return (Reading(replace(reading.wording, given=initial), "This is for the initial values in the text."),)


def case_note(values: dict[str, str]) -> str:
    """Says under which reading a formula holds."""
    return f"This is for {listing([f'{name} = {value}' for name, value in values.items()])}."
