"""A function that the text calls a Lyapunov function, and the formulas that it then gives for its derivative."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from symepi.readers.claims.wording import Wording
from symepi.readers.manuscript.equations import Equation, Side
from symepi.readers.manuscript.found import Found, Reading, Skipped, Unreadable, first_doubt, unique
from symepi.readers.manuscript.glossary import STYLES, Translation
from symepi.readers.manuscript.paper import Paper

_MENTION = re.compile(r"L[iyj]apo?uno[vf]", re.IGNORECASE)
_FUNCTION = re.compile(r"(?P<name>(?:[FGHLMQUVWZ]|\\Phi|\\Psi)(?:_\w{1,3})?)(?:\([^()=]*\))?")
_INTRODUCTION = 300
_PROOF = 4_000
"""In characters: from the word to the function, and from the function to its derivative."""


def find(paper: Paper) -> Iterator[Found | Skipped]:
    functions = [equation for equation in paper.equations if _name(paper, equation)]
    for function, following in zip(functions, [*functions[1:], None], strict=False):
        try:
            yield _claim(paper, "lyapunov", function, function, function.sides[-1])
        except Unreadable as why:
            yield Skipped(function.start, f"the Lyapunov function was not read: {why}")
            continue
        end = min(function.end + _PROOF, following.start if following else len(paper.prose.text))
        proof = [equation for equation in paper.equations if function.end <= equation.start < end]
        yield from _derivatives(paper, function, proof)


def _name(paper: Paper, equation: Equation) -> str | None:
    """That of the function which the equation introduces, if it does. A class of that name has arguments here."""
    if len(equation.sides) < 2 or equation.sides[-1].has_matrix or equation.sides[-1].compact == "0":
        return None
    left = _FUNCTION.fullmatch(equation.sides[0].compact)
    if not left or re.search(r"[*0]|bar", left[0].removeprefix(left["name"])):
        return None
    if paper.glossary.own(left["name"]) or paper.glossary.marked(left["name"]):
        return None
    is_announced = _MENTION.search(paper.prose.text, max(0, equation.start - _INTRODUCTION), equation.start)
    return left["name"] if is_announced else None


def _derivatives(paper: Paper, function: Equation, proof: Sequence[Equation]) -> Iterator[Found]:
    """Each side that can be read. The first steps of a chain, which hold derivatives of classes, cannot."""
    name = re.escape(_name(paper, function) or "")
    left = re.compile(
        rf"(?:\\dot{name}|{name}(?:'|\^\\prime)|\\fracd{name}(?:\(t\))?dt|\\fracddt{name})(?:\([^()=]*\))?"
    )
    for equation in proof:
        if not left.fullmatch(equation.sides[0].compact):
            continue
        for side in equation.sides[1:]:
            if side.compact != "0":
                with suppress(Unreadable):
                    yield _claim(paper, "lyapunov.derivative", function, equation, side)


def _claim(paper: Paper, about: str, function: Equation, at: Equation, side: Side) -> Found:
    """A derivative names its function in brackets. Raises Unreadable."""
    readings = []
    translations = []
    failures = []
    for style in STYLES:
        translation = Translation(style, keeps_stars=True)
        try:
            formula = paper.glossary.translate(function.sides[-1].text, function, translation)
            says = f"lyapunov = {formula}"
            if at is not function:
                says = f"{about}({formula}) = {paper.glossary.translate(side.text, at, translation)}"
        except Unreadable as failure:
            failures.append(failure)
            continue
        translations.append(translation)
        readings.append(Reading(Wording(says, translation.shorthand), translation.note))
    if not readings:
        raise failures[0]
    plain = translations[0]
    if plain.names.isdisjoint(paper.classes):
        raise Unreadable("it holds no class of the model")
    doubt = first_doubt(paper.doubt_at(side.start, plain), plain.doubt)
    is_qualified = paper.prose.qualifies(paper.prose.paragraph(*function.display.span))
    return Found(about, "formula", side.start, unique(readings), doubt, is_qualified=is_qualified, chain=at.start)
