"""Equilibria: a tuple such as E_0 = (Lambda/mu, 0, 0), or one class at a time, as in S^* = gamma/beta.

A star does not say which equilibrium is meant, since papers put it on both. The zeros of a tuple and the words before
a formula tell the likelier one, and the other is tried too.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from symepi.model.claims import StateName
from symepi.readers.claims.wording import Wording
from symepi.readers.formulas.brackets import cut
from symepi.readers.manuscript.equations import Equation, Side
from symepi.readers.manuscript.examples import number_claim
from symepi.readers.manuscript.found import Found, Skipped, Unreadable, first_doubt
from symepi.readers.manuscript.glossary import R0_NAME, Marked, Translation, is_number, mentions_r0
from symepi.readers.manuscript.paper import Paper
from symepi.readers.source import Text

_UNNAMED = "the text does not say which equilibrium it is"
_ACCENT = re.compile(r"\\(?:bar|hat|tilde)")
_BRACKET = re.compile(r"(?:\\(?:left|[Bb]igg?l?)\s*)?\(")


def find(paper: Paper) -> Iterator[Found | Skipped]:
    order = paper.classes
    for printed in paper.equations:
        equation = _with_left_side(paper, printed)
        header = _header(paper, equation)
        if header and len(header) == len(paper.classes):
            order = header
        marked = paper.glossary.marked(paper.glossary.defined_by(equation))
        if marked and _is_reproduction_number(paper, equation):
            continue
        for side in equation.sides[1:]:
            try:
                if marked:
                    yield from _single(paper, equation, marked, side)
                elif _entries(side) and not _classes_in(paper, _entries(side)):
                    yield from _tuple(paper, equation, side, header or order, is_named=bool(header))
            except Unreadable as why:
                subject = f"the equilibrium value of `{marked.name}`" if marked else "an equilibrium"
                yield Skipped(side.start, f"{subject} was not read: {why}")


def _with_left_side(paper: Paper, equation: Equation) -> Equation:
    """A tuple needs no equals sign. It may follow its label, as in E_0(1, 0), or the words "the equilibrium is"."""
    if len(equation.sides) > 1:
        return equation
    (side,) = equation.sides
    if side.entries and paper.prose.announces_state(equation.display.span[0]):
        return replace(equation, sides=(Side(side.text.saying("E")), side))
    bracket = _BRACKET.search(side.text.content)
    if bracket and bracket.start():
        label = Side(side.text.part(0, len(side.text.content[: bracket.start()].rstrip(": "))))
        rest = Side(side.text.part(bracket.start()))
        if _is_point(label) and rest.entries:
            return replace(equation, sides=(label, rest))
    return equation


def _is_reproduction_number(paper: Paper, equation: Equation) -> bool:
    """R_e may be the effective one, and R^* its critical value. Then they are no values of the class R."""
    left = equation.sides[0]
    if not left.compact.removeprefix("\\hat").removeprefix("\\bar").startswith("R"):
        return False
    sentence = paper.prose.sentence(*equation.display.span)
    if left.compact == "R_e":
        return paper.prose.speaks_of_reproduction(sentence)
    return paper.prose.speaks_of_bifurcation(sentence) and paper.prose.state(equation.start) != "dfe"


def _entries(side: Side) -> list[Text]:
    """Those of a tuple, also if it is set as a column, or broken over the rows of an array."""
    if any(len(row) > 1 for row in side.cells):
        return list(side.cells[0]) if len(side.cells) == 1 else []
    entries = []
    for (cell,) in side.cells:
        entries += [entry for entry in cut(cell, ",")[0] if entry.content]
    return entries or side.entries


def _single(paper: Paper, equation: Equation, marked: Marked, side: Side) -> Iterator[Found]:
    """S_0 = 990 is an initial value, and I^* = 0 a condition."""
    named = paper.prose.state(equation.start)
    if marked.mark == "star" and named == "dfe" and mentions_r0(side.text):
        named = None
    state = (named or "endemic") if marked.mark == "star" else marked.mark
    other = "dfe" if state == "endemic" else "endemic"
    about = f"{state}.{marked.name}"
    if is_number(side):
        number = paper.glossary.spelled(side.text)
        if "." in number and named == state and (state == "endemic" or marked.mark == "star"):
            sentences = [f"{about} = {number}", f"{other}.{marked.name} = {number}"]
            claim = number_claim(paper, about, sentences, [number], range(*equation.display.span))
            yield replace(claim, start=side.start)
        return
    name = paper.glossary.name_of(side.text)
    if name == R0_NAME or paper.glossary.marked(name) or (marked.mark == "dfe" and named is None):
        return

    def meanings(formulas: list[str], translation: Translation) -> list[Wording]:
        wordings = [Wording(f"{about} = {formulas[0]}")]
        # With its infected classes at 0, even a wrong endemic formula may give the disease-free value.
        is_explicit = translation.names.isdisjoint(paper.classes) and not translation.marks
        if marked.mark == "star" and (state == "dfe" or is_explicit):
            wordings.append(Wording(f"{other}.{marked.name} = {formulas[0]}"))
        return wordings

    claim = paper.formula_claim(about, "formula", [side.text], equation, meanings)
    is_clear = named == state and not _has_other_accent(paper, equation, marked)
    yield replace(claim, doubt=first_doubt(claim.doubt, "" if is_clear else _UNNAMED))


def _has_other_accent(paper: Paper, equation: Equation, marked: Marked) -> bool:
    """A bar, hat or tilde may mark a bound, a peak or a new variable, above all if the equilibria have stars."""
    if not _ACCENT.match(equation.sides[0].compact):
        return False
    has_stars = re.search(rf"{re.escape(marked.name[0])}\^[{{\s]*(?:\*|\\ast|\\star)", paper.prose.text)
    return bool(has_stars) or not paper.prose.speaks_of_equilibrium(paper.prose.paragraph(*equation.display.span))


def _tuple(paper: Paper, equation: Equation, side: Side, order: Sequence[str], is_named: bool) -> Iterator[Found]:
    entries = _entries(side)
    zeros = sum(entry.content == "0" for entry in entries)
    left = equation.sides[0]
    named = paper.prose.state(equation.start)
    if zeros == len(entries) or "(0)" in left.compact or not (is_named or (named and _is_label(left))):
        return
    if side.cells and not (is_named or _is_point(left)):
        return
    if _is_other_tuple(paper, equation, entries):
        return
    if len(entries) != len(order):
        raise Unreadable(f"it has {len(entries)} entries, for {len(order)} classes")

    kept = [(x, entry) for x, entry in zip(order, entries, strict=True) if _says_something(paper, equation, x, entry)]
    if not kept:
        return
    members = ", ".join(x for x, _ in kept)
    texts = [entry for _, entry in kept]
    states: list[StateName] = ["dfe", "endemic"] if zeros else ["endemic"]
    about = str(states[0])

    def sentences(formulas: Sequence[str]) -> list[str]:
        if len(formulas) == 1:
            return [f"{state}.{members} = {formulas[0]}" for state in states]
        return [f"{state}({members}) = ({', '.join(formulas)})" for state in states]

    def meanings(formulas: list[str], translation: Translation) -> list[Wording]:
        # Of an entry that is only a name, the findings should show the formula.
        written_out = [translation.shorthand.get(formula, formula) for formula in formulas]
        return [Wording(sentence) for sentence in sentences(written_out)]

    numbers = [number for number in map(paper.glossary.number_in, texts) if number]
    if len(numbers) == len(texts) and any("." in number or len(number) > 1 for number in numbers):
        claim = number_claim(paper, about, sentences(numbers), numbers, range(*equation.display.span))
    else:
        claim = paper.formula_claim(about, "formula", texts, equation, meanings)
    is_clear = named == about or re.search(r"^[^(]*[_^]0" if zeros else r"\^\*", left.compact)
    yield replace(claim, start=side.start, doubt=first_doubt(claim.doubt, "" if is_clear else _UNNAMED))


def _is_other_tuple(paper: Paper, equation: Equation, entries: Sequence[Text]) -> bool:
    """Whether its sentence speaks of eigenvectors or of a start, and not of an equilibrium after that."""
    sentence = paper.prose.sentence(*equation.display.span)
    is_numbers = all(is_number(Side(entry)) for entry in entries)
    has_label = _is_point(equation.sides[0]) and not is_numbers
    return not has_label and paper.prose.speaks_of_other_tuples(range(sentence.start, equation.start))


def _says_something(paper: Paper, equation: Equation, x: str, entry: Text) -> bool:
    """An entry does not if it only names its class, as S^* and S_1 do where the text has no formula for S_1."""
    if _classes_in(paper, [entry]) == [x]:
        return False
    name = paper.glossary.name_of(entry)
    if not name or paper.glossary.own(name) or not re.fullmatch(rf"{re.escape(x)}_?\d", name):
        return True
    return paper.glossary.written_out(name, equation) != {name}


def _is_label(left: Side) -> bool:
    """Whether it can name an equilibrium, as E_0, P^* and DFE do."""
    return bool(re.fullmatch(r"(?:\\(?:bar|hat|tilde))?(?:[A-Za-z]{1,3}|\\[A-Za-z]+)(?:[_^][\w*]{1,4})*", left.compact))


def _is_point(left: Side) -> bool:
    """Whether it is a label with a mark, whose letter is not one for a function or a vector field."""
    return bool(re.fullmatch(r"(?:[EPQXx]|\\varepsilon|\\xi)(?:[_^][\w*]{1,4})+", left.compact))


def _header(paper: Paper, equation: Equation) -> list[str]:
    """The classes in the order in which a side lists them, as in E_0(S, I) or (S^*, I^*)."""
    for side in equation.sides:
        bracket = _BRACKET.search(side.text.content)
        if bracket and "," in side.text.content:
            classes = _classes_in(paper, Side(side.text.part(bracket.start())).entries)
            if classes:
                return classes
    return []


def _classes_in(paper: Paper, entries: Sequence[Text]) -> list[str]:
    """The class that each entry names, with or without a mark. Nothing unless every entry names another."""
    classes = []
    for entry in entries:
        name = paper.glossary.name_of(entry)
        name = "R" if name == R0_NAME else name
        marked = paper.glossary.marked(name)
        own = marked.name if marked else paper.glossary.own(name)
        if own is None or own not in paper.classes or own in classes:
            return []
        classes.append(own)
    return classes
