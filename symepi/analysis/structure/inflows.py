"""Which classes fill up when some are present, whatever the sizes of the rates."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from sympy import Symbol

from symepi.algebra.graphs import closure
from symepi.model.terms import Term

_Rule: TypeAlias = tuple[frozenset[Symbol], Symbol]


@dataclass(frozen=True)
class Inflow:
    """A term that fills `target` whenever all classes of `support` are present."""

    target: Symbol
    term: Term
    support: frozenset[Symbol]


def filling(inflows: Iterable[Inflow]) -> Callable[[Iterable[Symbol]], set[Symbol]]:
    """The function that adds, to some classes, all those that the inflows then fill.

    The inflows are indexed once, by the classes that they need, since the function is called for many sets.
    """
    rules: dict[Symbol, list[_Rule]] = {}
    always_filled = []
    for flow in inflows:
        if not flow.support:
            always_filled.append(flow.target)
        for x in flow.support:
            rules.setdefault(x, []).append((flow.support, flow.target))
    return partial(_filled, rules, always_filled)


def _filled(rules: Mapping[Symbol, list[_Rule]], always_filled: list[Symbol], seeds: Iterable[Symbol]) -> set[Symbol]:
    return closure(rules, (*always_filled, *seeds))
