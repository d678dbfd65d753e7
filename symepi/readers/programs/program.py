"""A model as a simulator sees it, with its formulas as trees. It may say more than a spec can."""

from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from symepi.readers.source import Text


class Numeral(NamedTuple):
    """A number as it is written, so that it can be read exactly."""

    digits: str
    place: Text


class Identifier(NamedTuple):
    """The name of a class, a constant, a rule or an argument."""

    name: str
    place: Text


class Operation(NamedTuple):
    """The operator has its name in MathML, such as `times`, `leq` or `piecewise`, or else is `time` or `rateOf`."""

    operator: str
    arguments: "tuple[Tree, ...]"
    place: Text


class Call(NamedTuple):
    """Of a function that the program defines."""

    function: str
    arguments: "tuple[Tree, ...]"
    place: Text


Tree: TypeAlias = Numeral | Identifier | Operation | Call


class Function(NamedTuple):
    """One that the program defines."""

    arguments: tuple[str, ...]
    body: Tree


class Event(NamedTuple):
    """Assignments that a simulator makes when a condition becomes true."""

    name: str
    trigger: Tree | None = None
    """Only for one that may fire at t = 0."""
    assignments: tuple[tuple[str, Tree], ...] = ()


@dataclass
class Program:
    """What an SBML or XPP file declares, before any formula is evaluated."""

    source: Text
    rates: dict[str, Tree] = field(default_factory=dict)
    """The derivative of each class."""
    rules: dict[str, Tree] = field(default_factory=dict)
    """What a name equals at all times."""
    starts: dict[str, Tree | None] = field(default_factory=dict)
    """The value at t = 0 of each class and constant, if it has one."""
    functions: dict[str, Function] = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    unnamed: set[str] = field(default_factory=set)
    """Rules and constants that are written out wherever they are used."""
    about: dict[str, str] = field(default_factory=dict)
    title: str = ""
    histories: dict[str, Tree] = field(default_factory=dict)
    """A class before t = 0, where that need not be its initial value."""
    notices: list[str] = field(default_factory=list)
