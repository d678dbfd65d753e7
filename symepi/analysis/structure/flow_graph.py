"""Who moves where: the outflows of the equations, matched to their inflows."""

from collections.abc import Callable, Iterator, Mapping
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


@dataclass(frozen=True)
class FlowGraph:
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
        arrivals = ((piece.owner, shape_expression(piece.shape)) for piece in self.gained)
        links = ((x, losers.get(without_lags(shape))) for x, shape in arrivals if shape.has(Lag))
        return {x: source for x, source in links if source not in (None, x)}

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


def _match(
    system: System, inflows: list[Piece], outflows: list[Piece]
) -> Iterator[tuple[Symbol | None, Symbol | None, RationalFunction, Shape]]:
    """Equal terms first, then inflows that an outflow provably covers, then shares of one at the given values."""
    scope = system.scope
    same_shape: dict[Shape, list[Piece]] = {}
    for piece in outflows:
        same_shape.setdefault(piece.shape, []).append(piece)

    def is_share(inflow: RationalFunction, outflow: RationalFunction) -> bool:
        left = scope.value(outflow - inflow)
        return bool(inflow.symbols & outflow.symbols) and left is not None and left >= 0

    tests: list[Callable[[RationalFunction, RationalFunction], bool]] = [
        lambda inflow, outflow: inflow == outflow,
        lambda inflow, outflow: is_non_negative(outflow - inflow, scope),
        is_share,
    ]
    for covers in tests:
        for inflow in (piece for piece in inflows if piece.size and piece.shape):
            candidates = (o for o in same_shape.get(inflow.shape, ()) if o.size and o.owner != inflow.owner)
            if outflow := next((o for o in candidates if covers(inflow.size, o.size)), None):
                yield outflow.owner, inflow.owner, inflow.size, inflow.shape
                outflow.size, inflow.size = outflow.size - inflow.size, ZERO
    # An inflow may also draw on several outflows of one class together.
    for inflow in (piece for piece in inflows if piece.size and piece.shape):
        for owner in dict.fromkeys(o.owner for o in same_shape.get(inflow.shape, ()) if o.owner != inflow.owner):
            parts = [o for o in same_shape[inflow.shape] if o.owner == owner and o.size]
            if inflow.size and is_non_negative(left := total(o.size for o in parts) - inflow.size, scope):
                yield owner, inflow.owner, inflow.size, inflow.shape
                for piece in (inflow, *parts):
                    piece.size = ZERO
                parts[0].size = left
    yield from ((piece.owner, None, piece.size, piece.shape) for piece in outflows if piece.size)
    yield from ((None, piece.owner, piece.size, piece.shape) for piece in inflows if piece.size)


def _merged(flows: tuple[Flow, ...]) -> tuple[Flow, ...]:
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
