"""F, V, the next-generation matrix and Jacobians, known by the name on their left."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from symepi.readers.claims.wording import Wording
from symepi.readers.manuscript.equations import Equation, Side, listed_in
from symepi.readers.manuscript.found import Found, Skipped, Unreadable, first_doubt
from symepi.readers.manuscript.glossary import Translation
from symepi.readers.manuscript.paper import Paper
from symepi.readers.source import Text

_AT = r"(?P<at>[_^|(].*)?"
_NAMES = {
    "K": re.compile(r"F\*?V\^-1|K|NGM"),
    "F": re.compile(r"D?F(?:\(.*\)|_0)?"),
    "V": re.compile(r"D?V(?:\(.*\)|_0)?"),
    "jacobian": re.compile(rf"(?:J|Df){_AT}"),
}
_DIAG = re.compile(r"\\?diag\s*(?:\\[,!;]\s*)?")
_NOT_A_JACOBIAN = re.compile(r"\^(?:-1|T|\[2\])|\)-|^J_\d\d")


def find(paper: Paper) -> Iterator[Found | Skipped]:
    for equation in paper.equations:
        kind = kind_of(equation)
        if kind is None:
            continue
        squares = [rows for rows in map(_rows, equation.sides) if rows and len(rows) == len(rows[0])]
        if not squares:
            continue
        # Earlier matrices of a chain are steps, such as one of partial derivatives.
        try:
            yield _claim(paper, equation, kind, squares[-1])
        except Unreadable as why:
            yield Skipped(equation.start, f"the matrix `{kind}` was not read: {why}")


def kind_of(equation: Equation) -> str | None:
    """Which matrix the equation names."""
    for side in equation.sides:
        if side.has_matrix:
            break
        for kind, pattern in _NAMES.items():
            if pattern.fullmatch(side.compact) and not (kind == "jacobian" and _NOT_A_JACOBIAN.search(side.compact)):
                return kind
    return None


def _rows(side: Side) -> Sequence[Sequence[Text]]:
    """Those of a matrix, also if it is written as diag(a, b)."""
    name = _DIAG.match(side.text.content)
    if name is None:
        return side.cells
    diagonal = listed_in(side.text.part(name.end()))
    rows = []
    for i, entry in enumerate(diagonal):
        rows.append([entry if i == j else entry.saying("0") for j in range(len(diagonal))])
    return rows


def _claim(paper: Paper, equation: Equation, kind: str, matrix: Sequence[Sequence[Text]]) -> Found:
    size = len(matrix)
    if any(len(row) != size for row in matrix):
        raise Unreadable("its rows differ in length")
    lefts = _jacobians(paper, equation) if kind == "jacobian" else [kind]

    def sentences(formulas: list[str], translation: Translation) -> list[Wording]:
        rows = [f"[{', '.join(formulas[start : start + size])}]" for start in range(0, len(formulas), size)]
        options = lefts
        if kind == "jacobian" and translation.names.isdisjoint(paper.classes):
            options = list(dict.fromkeys([*lefts, "dfe.jacobian", "endemic.jacobian"]))
        return [Wording(f"{left} = [{', '.join(rows)}]") for left in options]

    cells = [cell for row in matrix for cell in row]
    claim = paper.formula_claim(lefts[0], "matrix", cells, equation, sentences)
    doubt = "it may be at a critical value of a parameter" if re.search(r",\\", equation.sides[0].compact) else ""
    return replace(claim, doubt=first_doubt(claim.doubt, doubt))


def _jacobians(paper: Paper, equation: Equation) -> list[str]:
    """Where it may be taken, the likeliest first."""
    label = equation.sides[0].compact
    named = paper.prose.state(equation.start)
    if re.search(r"[_^][0o]|DFE|dfe|,0", label):
        return ["dfe.jacobian"]
    if re.search(r"[*\d]|bar|hat|EE", label):
        return ["dfe.jacobian", "endemic.jacobian"] if named == "dfe" else ["endemic.jacobian", "jacobian"]
    return ["jacobian", "endemic.jacobian", *(["dfe.jacobian"] if named == "dfe" else [])]
