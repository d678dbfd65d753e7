"""Who moves where: the outflows of the equations, matched to their inflows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import TooLarge
from symepi.algebra.graphs import islands
from symepi.algebra.printing.formulas import length, show
from symepi.algebra.proofs.signs import is_non_negative
from symepi.algebra.rational.function import ZERO, RationalFunction, total
from symepi.algebra.scope import Scope
from symepi.analysis.structure.system import System
from symepi.model.lag import Lag, without_lags
from symepi.model.model import Flow
from symepi.model.terms import Shape, shape_expression, split


@dataclass
class Piece:
    """A term as it was written. Matching wears down its size."""

    owner: Symbol
    size: RationalFunction
    shape: Shape


_Ends: TypeAlias = tuple[Symbol | None, Symbol | None]
_Transfer: TypeAlias = tuple[Symbol | None, Symbol | None, RationalFunction, Shape]
"""The source, the target, and the size and shape of what moves."""


@dataclass(frozen=True)
class FlowGraph:
    """The `amounts` that move between two ends. An end is a class, or None for the world outside."""

    system: System
    amounts: Mapping[_Ends, Mapping[Shape, RationalFunction]]
    lost: tuple[Piece, ...]
    """Outflows that arrive nowhere."""
    gained: tuple[Piece, ...]
    """Inflows that come from nowhere."""

    @cached_property
    def flows(self) -> tuple[Flow, ...]:
        """One for each pair of ends, with the model's definitions in the rates."""
        found = (Flow(*ends, _rate(self.system, sizes)) for ends, sizes in self.amounts.items())
        return _merged(self.system.model.flows) or tuple(found)

    @cached_property
    def delayed(self) -> dict[Symbol, Symbol]:
        """For each class that gains, after a delay, what another class loses now: that other class."""
        losers = {shape_expression(piece.shape): piece.owner for piece in self.lost}
        sources = {}
        for piece in self.gained:
            shape = shape_expression(piece.shape)
            if not shape.has(Lag):
                continue
            source = losers.get(without_lags(shape))
            if source is not None and source != piece.owner:
                sources[piece.owner] = source
        return sources

    @cached_property
    def populations(self) -> tuple[tuple[Symbol, ...], ...]:
        """The groups of classes between which people move."""
        ends = [(flow.source, flow.target) for flow in self.system.model.flows] or list(self.amounts)
        ends += [(source, target) for target, source in self.delayed.items()]
        targets: dict[Symbol, list[Symbol]] = {x: [] for x in self.system.classes}
        for source, target in ends:
            if source and target:
                targets[source].append(target)
        return tuple(islands(targets))


def flow_graph(system: System) -> FlowGraph:
    """Split the equations into terms as they were written, and match each inflow to an outflow of its shape."""
    model = system.model
    totals = [d for d in model.resolved_definitions.values() if d.is_Add and set(d.args) <= system.terms.keys()]
    inflows: list[Piece] = []
    outflows: list[Piece] = []
    # A counter such as C' = beta*S*I must not take the flow away from the class that it counts.
    for x in sorted(model.classes, key=system.counters.__contains__):
        for term in split(model.equations[x], system.terms, system.scope, whole=totals):
            (inflows if term.direction > 0 else outflows).append(Piece(x, term.size, term.shape))

    amounts: dict[_Ends, dict[Shape, RationalFunction]] = {}
    for source, target, size, shape in _match(system, inflows, outflows):
        rate = amounts.setdefault((source, target), {})
        rate[shape] = rate.get(shape, ZERO) + size
    lost, gained = (tuple(p for p in pieces if p.size and not model.flows) for pieces in (outflows, inflows))
    return FlowGraph(system, amounts, lost, gained)


def _match(system: System, inflows: list[Piece], outflows: list[Piece]) -> list[_Transfer]:
    """Equal terms first, then inflows that an outflow provably covers, then shares of one at the given values.

    What is matched is taken off the pieces. What is left of them enters or leaves the system.
    """
    scope = system.scope
    same_shape: dict[Shape, list[Piece]] = {}
    for piece in outflows:
        same_shape.setdefault(piece.shape, []).append(piece)

    def is_equal(inflow: RationalFunction, outflow: RationalFunction) -> bool:
        return inflow == outflow

    def is_covered(inflow: RationalFunction, outflow: RationalFunction) -> bool:
        return is_non_negative(outflow - inflow, scope)

    def is_share(inflow: RationalFunction, outflow: RationalFunction) -> bool:
        left = scope.value(outflow - inflow)
        return bool(inflow.symbols & outflow.symbols) and left is not None and left >= 0

    transfers: list[_Transfer] = []
    for fits in (is_equal, is_covered, is_share):
        for inflow in _unmatched(inflows):
            transfers += _draw_on_one(inflow, same_shape.get(inflow.shape, []), fits)
    for inflow in _unmatched(inflows):
        transfers += _draw_on_several(inflow, same_shape.get(inflow.shape, []), scope)
    transfers += [(piece.owner, None, piece.size, piece.shape) for piece in outflows if piece.size]
    transfers += [(None, piece.owner, piece.size, piece.shape) for piece in inflows if piece.size]
    return transfers


def _unmatched(inflows: list[Piece]) -> list[Piece]:
    """Those that still lack a source. A constant inflow needs none."""
    return [piece for piece in inflows if piece.size and piece.shape]


def _draw_on_one(
    inflow: Piece, outflows: list[Piece], fits: Callable[[RationalFunction, RationalFunction], bool]
) -> list[_Transfer]:
    """Take the inflow out of the first outflow of another class that it fits."""
    size = inflow.size
    for outflow in outflows:
        if outflow.size and outflow.owner != inflow.owner and fits(size, outflow.size):
            outflow.size -= size
            inflow.size = ZERO
            return [(outflow.owner, inflow.owner, size, inflow.shape)]
    return []


def _draw_on_several(inflow: Piece, outflows: list[Piece], scope: Scope) -> list[_Transfer]:
    """Take the inflow out of the first other class whose outflows cover it together."""
    size = inflow.size
    for owner in dict.fromkeys(piece.owner for piece in outflows if piece.owner != inflow.owner):
        parts = [piece for piece in outflows if piece.owner == owner and piece.size]
        left = total(piece.size for piece in parts) - size
        if is_non_negative(left, scope):
            for piece in (inflow, *parts):
                piece.size = ZERO
            parts[0].size = left
            return [(owner, inflow.owner, size, inflow.shape)]
    return []


def _merged(flows: tuple[Flow, ...]) -> tuple[Flow, ...]:
    """One flow for each pair of ends, with the sum of their rates."""
    rates: dict[_Ends, Expr] = {}
    for flow in flows:
        rates[flow.source, flow.target] = rates.get((flow.source, flow.target), 0) + flow.rate
    return tuple(Flow(*ends, rate) for ends, rate in rates.items())


def _rate(system: System, sizes: Mapping[Shape, RationalFunction]) -> Expr:
    """The shortest way to write a flow: term by term, factored, or as a multiple of one of the definitions."""
    scope, definitions = system.scope, system.model.resolved_definitions
    names = {value: name for name, value in definitions.items() if not value.is_Atom}
    forms = [sympy.Add(*(show(size, scope) * shape_expression(shape).xreplace(names) for shape, size in sizes.items()))]
    try:
        rate = total(size * system.shape(shape) for shape, size in sizes.items())
        if len(sizes) > 1 or names:
            forms.append(show(rate, scope).xreplace(names))
        for value, name in names.items():
            if value.free_symbols <= rate.symbols and (divisor := RationalFunction.of(value, scope.ring)):
                forms.append(name * show(rate / divisor, scope).xreplace(names))
    except TooLarge:
        pass
    return min(forms, key=length)
