"""F, V and K, and the spectrum at the disease-free state, as lines of text."""

from collections.abc import Callable, Iterator, Sequence

from sympy import Expr

from symepi.analysis.disease_free.conditions import NamedQuantity, WrittenFactor
from symepi.analysis.r0.written_matrices import WrittenMatrix
from symepi.report.selection import WRITTEN_CLASSES
from symepi.report.terminal.layout import aligned, shortened
from symepi.report.terminal.phrases import eigenvalue, number

Write = Callable[[Expr | None], str]

_GRID_WIDTH = 116
_EIGENVALUES = 8


def matrix_lines(name: str, matrix: WrittenMatrix, write: Write) -> list[str]:
    """A grid with the classes down its side; or, if that is too wide, a line for each entry other than zero."""
    if len(matrix.classes) > WRITTEN_CLASSES:
        return [f"  {name} has {len(matrix.classes)} rows; Python has it as results.r0.{name}.entries"]
    cells = [[write(entry) for entry in row] for row in matrix.entries]
    rows: list[tuple[str, ...]] = []
    for x, row in zip(matrix.classes, cells, strict=True):
        rows.append(("" if rows else f"{name} =", x, "[", *row, "]"))
    grid = list(aligned(rows))
    if all(len(line) <= _GRID_WIDTH for line in grid):
        return grid

    listed = []
    for x, row in zip(matrix.classes, cells, strict=True):
        for y, cell in zip(matrix.classes, row, strict=True):
            if cell != "0":
                listed.append((f"{name}[{x}, {y}]", f"= {cell}"))
    return list(aligned(listed))


def eigenvalue_line(eigenvalues: Sequence[complex]) -> str:
    """The rightmost ones, with each complex pair once."""
    shown = [eigenvalue(z) for z in eigenvalues if z.imag >= 0]
    if len(shown) > _EIGENVALUES:
        shown[_EIGENVALUES:] = ["..."]
    return f"  eigenvalues {', '.join(shown)}"


def factor_lines(factors: Sequence[WrittenFactor], write: Write) -> Iterator[str]:
    """The eigenvalues that are known as formulas, and the Routh-Hurwitz conditions on each other factor."""
    roots = [write(factor.eigenvalue) for factor in factors if factor.eigenvalue is not None]
    if roots:
        yield f"  Linear factors of the characteristic polynomial have the roots {', '.join(roots)}"
    for factor in factors:
        if factor.eigenvalue is not None:
            continue
        conditions = ", ".join(f"{quantity.name} > 0" for quantity in factor.conditions)
        classes = shortened(", ".join(factor.classes))
        yield f"  A factor of degree {factor.degree}, from {classes}, has the Routh-Hurwitz conditions {conditions}"
        determinants = [quantity for quantity in factor.conditions if quantity not in factor.coefficients]
        yield from aligned(_row(quantity, write) for quantity in (*factor.coefficients, *determinants))


def _row(quantity: NamedQuantity, write: Write) -> tuple[str, str, str]:
    return f"  {quantity.name}", number(quantity.value), write(quantity.formula) or "too long to print"
