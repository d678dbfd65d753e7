"""What is to be fitted, and to which data."""

from dataclasses import dataclass
from pathlib import Path

from sympy import Expr, Symbol

from symepi.pickles import Record

LIKELIHOODS = {
    "least-squares": "least squares",
    "poisson": "a Poisson likelihood",
    "negative-binomial": "a negative binomial likelihood",
}


@dataclass(frozen=True)
class Observation(Record):
    """A column of the data, and the formula in the classes that it measures."""

    column: str
    formula: Expr
    is_new: bool = False
    """Whether the formula is a rate, and the column holds its integral since the row before."""


@dataclass(frozen=True)
class DataFile(Record):
    """A table of observations, with what the user has said on how to read it."""

    path: Path
    time: str | None = None
    """The column of times, if it is not the first."""
    start: str | None = None
    """The date or the number that is t = 0."""
    dates: str | None = None
    """The order of day, month and year: dmy, mdy or ymd."""
    decimal: str | None = None
    """The decimal mark: point or comma."""


@dataclass(frozen=True)
class FitProblem(Record):
    """The unknowns are parameters, and classes that stand for their initial values."""

    data: DataFile
    unknowns: tuple[Symbol, ...]
    observations: tuple[Observation, ...]
    likelihood: str = "least-squares"
    starts: int = 8
    seed: int = 0
