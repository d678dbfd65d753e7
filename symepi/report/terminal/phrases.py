"""Numbers, states and verdicts, each as a few words of plain text."""

from collections.abc import Mapping
from fractions import Fraction

from symepi.analysis.statements.statement import Statement
from symepi.report.partial import sentences
from symepi.report.proofs import exact

STABILITY = {True: "stable", False: "unstable", None: "stability undecided"}


def number(value: float | None, sign: str = "") -> str:
    """Six significant digits, or nothing if there is no value. With `sign="+"`, a positive number shows its sign."""
    return "" if value is None else f"{value:{sign}.6g}"


def eigenvalue(z: complex) -> str:
    """A real eigenvalue, or a conjugate pair."""
    if z.imag:
        return f"{number(z.real)} +- {number(z.imag)}i"
    return number(z.real)


def coordinates(state: Mapping[str, float]) -> str:
    """The size of each class, as in `S = 250, I = 12.5`."""
    return ", ".join(f"{x} = {number(value)}" for x, value in state.items())


def numerical(is_numerical: bool) -> str:
    """The label that follows a numerical result."""
    return " (numerical)" if is_numerical else ""


def status(statement: Statement) -> str:
    """The verdict, and unless it is "proved", its reason and any counterexample."""
    if statement.status == "proved":
        return "proved"
    return f"{statement.status}. {statement.reason}{exact_values(statement.counterexample)}{instead(statement)}"


def instead(statement: Statement) -> str:
    """What is proved in place of the statement, each theorem on a line of its own."""
    return "".join(f"\n    {sentence}" for sentence in sentences(statement))


def exact_values(values: Mapping[str, Fraction] | None) -> str:
    """Parameter values on a line of their own, exact so that the reader can check them."""
    if not values:
        return ""
    return "\n    " + ", ".join(f"{p} = {exact(value)}" for p, value in values.items())
