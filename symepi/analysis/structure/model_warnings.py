"""What looks like a slip of the pen. Each finding is a warning; none stops an analysis."""

from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from fractions import Fraction

import sympy

from symepi.algebra.graphs import reachable
from symepi.algebra.printing.formulas import show
from symepi.algebra.rational.function import RationalFunction, total
from symepi.analysis.structure.bounded_region import BoundedRegion
from symepi.analysis.structure.flow_graph import FlowGraph, Piece
from symepi.analysis.structure.population_sizes import birth_balances, disagreement
from symepi.analysis.structure.system import System
from symepi.diagnostics import listing
from symepi.model.lag import without_lags
from symepi.model.ranges import complements
from symepi.model.terms import Term, shape_expression, split

_SIMILAR = 0.8
_ROUNDING = Fraction(1, 10**9)
_SEED = Fraction(1, 10**4)
"""A few first cases are often added to a population of 1."""


def model_warnings(system: System, graph: FlowGraph, region: BoundedRegion) -> Iterator[str]:
    """The text of each warning."""
    yield from _unused(system)
    if not system.region.slacks:  # a class that is left out takes flows, and gives them
        yield from _lost_flows(system, graph)
    yield from _excess_complements(system)
    yield from _excess_shares(system, graph)
    yield from _excess_initial(system, region)
    for size in birth_balances(system, region.populations):
        if not size.agrees:
            yield disagreement(system, size)


def _unused(system: System) -> Iterator[str]:
    """Parameters that no equation or amount uses, not even through a definition."""
    model = system.model
    amounts = [value for scenario in model.scenarios.values() for value in scenario.initial.values()]
    written = [*model.written.values(), *model.disease_free.values(), *amounts]
    if model.control:
        written += model.control.formulas
    if model.fit:
        written += (observation.formula for observation in model.fit.observations)
    uses = {name: value.free_symbols for name, value in model.definitions.items()}
    used = reachable(uses, (symbol for expression in written for symbol in expression.free_symbols))
    for p in model.parameters:
        if p.symbol not in used:
            yield f"The parameter `{p.symbol}` is never used."


def _lost_flows(system: System, graph: FlowGraph) -> Iterator[str]:
    """An outflow that arrives nowhere, beside a similar inflow that comes from nowhere."""

    def written(piece: Piece) -> str:
        return system.model.text(show(piece.size, system.scope) * shape_expression(piece.shape))

    # A rate at which several classes lose people is a death rate, and rightly arrives nowhere.
    losers = Counter(piece.size for piece in graph.lost)
    for lost in (piece for piece in graph.lost if piece.shape and losers[piece.size] == 1):
        twins = [gained for gained in graph.gained if gained.owner != lost.owner and _resembles(lost, gained)]
        if twins:
            yield (
                f"`{written(lost)}` leaves `{lost.owner}` and arrives nowhere, while `{twins[0].owner}` gains "
                f"`{written(twins[0])}` from nowhere. Are they meant to be the same flow?"
            )


def _resembles(lost: Piece, gained: Piece) -> bool:
    """Whether the two differ only in their shape, or only in one parameter with a similar name."""
    if without_lags(shape_expression(lost.shape)) != without_lags(shape_expression(gained.shape)):
        is_birth = not gained.shape or any(base.is_Add and exponent > 0 for base, exponent in gained.shape)
        return lost.size == gained.size and not is_birth
    missing, extra = lost.size.symbols - gained.size.symbols, gained.size.symbols - lost.size.symbols
    if len(missing) != 1 or len(extra) != 1:
        return False
    a, b = missing.pop().name.lower(), extra.pop().name.lower()
    return SequenceMatcher(None, a, b).ratio() >= _SIMILAR or (len(a) > 1 and a[:-1] == b[:-1])


def _excess_complements(system: System) -> Iterator[str]:
    """A factor such as 1 - p - q that is negative at the given values."""
    for parts in complements(system.model):
        if (value := system.scope.value(total(map(RationalFunction.of, parts))) or 0) > 1:
            share, rest = (system.model.text(formula) for formula in (sympy.Add(*parts), 1 - sympy.Add(*parts)))
            yield f"`{rest}` is negative: `{share}` is {float(value):.6g}, which is more than 1."


def _excess_shares(system: System, graph: FlowGraph) -> Iterator[str]:
    """An outflow g*E that arrives as p*g*E and q*g*E, with p + q > 1."""
    scope = system.scope
    unmatched = {piece.shape for piece in graph.gained if piece.shape}
    if not unmatched:
        return
    written = []
    for x, right in system.model.equations.items():
        written += [(x, term) for term in split(right, system.terms, scope) if term.shape in unmatched]
    for source, outflow in written:
        if outflow.direction >= 0:
            continue
        shares = _shares(outflow, [term for x, term in written if x != source], system)
        value = scope.value(total(shares)) or 0
        if value > 1 + _ROUNDING:
            named = listing(system.model.text(show(share, scope)) for share in shares)
            yield f"The proportions {named} of those who leave `{source}` add up to {float(value):.6g}, more than 1."


def _shares(outflow: Term, others: list[Term], system: System) -> list[RationalFunction]:
    """The factors between 0 and 1 with which the outflow appears as an inflow among the other terms."""
    shares = []
    for term in others:
        if term.direction > 0 and term.shape == outflow.shape:
            ratio = term.size / outflow.size
            if ratio.symbols.isdisjoint(outflow.size.symbols) and 0 < (system.scope.value(ratio) or 0) < 1:
                shares.append(ratio)
    return shares


def _excess_initial(system: System, region: BoundedRegion) -> Iterator[str]:
    """Initial values that look like proportions of one population, and add up to more than 1."""
    scope, initial = system.scope, system.model.initial
    for population in region.populations:
        amounts = [scope.value(RationalFunction.of(initial[x])) or 0 for x in population.classes if x in initial]
        limit = None if population.bound is None else scope.value(population.bound)
        is_scaled = limit == 1 or (limit is None and any(0 < amount < 1 for amount in amounts))
        if is_scaled and max(amounts, default=0) <= 1 and sum(amounts) > 1 + _SEED:
            yield f"The initial proportions add up to {float(sum(amounts)):.6g}, which is more than 1."
