"""The coefficient a of Castillo-Chavez and Song. It is known by its definition, a sum of second derivatives."""

from collections.abc import Iterator

from symepi.readers.claims.wording import Wording
from symepi.readers.manuscript.equations import Equation, Side
from symepi.readers.manuscript.found import Found, Skipped, Unreadable
from symepi.readers.manuscript.glossary import Translation
from symepi.readers.manuscript.paper import Paper

_COMPUTATION = 3_000
"""The most characters from the definition to the result."""


def find(paper: Paper) -> Iterator[Found | Skipped]:
    """Only the first formula after a definition counts, since a later a may be the coefficient of a polynomial."""
    if paper.glossary.own("a"):
        return
    definition = None
    for equation in paper.equations:
        if len(equation.sides) < 2 or equation.sides[0].compact != "a":
            continue
        if any(map(_has_second_derivative, equation.sides)):
            definition = equation
        result = equation.sides[-1]
        if definition is None or _has_second_derivative(result) or result.compact == "0":
            continue
        if equation.start - definition.end <= _COMPUTATION:
            yield _claim(paper, equation)
        definition = None


def _has_second_derivative(side: Side) -> bool:
    return r"\partial^2" in side.compact


def _claim(paper: Paper, equation: Equation) -> Found | Skipped:
    def sentences(formulas: list[str], _: Translation) -> list[Wording]:
        return [Wording(f"bifurcation.a = {formulas[0]}")]

    try:
        return paper.formula_claim("bifurcation.a", "formula", [equation.sides[-1].text], equation, sentences)
    except Unreadable as why:
        return Skipped(equation.start, f"the coefficient `a` was not read: {why}")
