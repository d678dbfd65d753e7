"""R0 as a sum over transmission routes, where the next-generation matrix has rank one and R0 is its trace."""

from collections.abc import Sequence
from dataclasses import dataclass

from sympy import Expr, Symbol

from symepi.algebra.printing.formulas import show, written_out
from symepi.algebra.rational.function import ZERO, RationalFunction
from symepi.analysis.disease_free.state import DiseaseFreeState
from symepi.analysis.r0.next_generation import NextGeneration
from symepi.analysis.r0.transmission import Transmission
from symepi.analysis.structure.system import System


@dataclass(frozen=True)
class Route:
    """The infections that one case causes while it is in the class `infectious`, among the `susceptible`."""

    susceptible: tuple[str, ...]
    infectious: str
    formula: Expr
    value: float | None
    compact: RationalFunction


def transmission_routes(
    system: System,
    transmission: Transmission,
    free: DiseaseFreeState,
    matrices: NextGeneration,
    receivers: Sequence[Symbol],
) -> list[Route]:
    """Split the trace of F V^-1 over the `receivers` by the hosts and the infectious class of each term."""
    scope = matrices.scope
    shares: dict[tuple[tuple[str, ...], Symbol], RationalFunction] = {}
    for r in receivers:
        # With a factor such as 1 - I - V, the terms of one infection cannot be told apart by host.
        is_explicit = all(term.direction > 0 for term in transmission.new[r])
        terms = transmission.new[r]
        for term, gradient in zip(terms, system.gradients(terms, matrices.active, free.point), strict=True):
            hosts = tuple(x.name for x in transmission.hosts if is_explicit and x in system.needed(term.shape))
            for j, entry in gradient.items():
                shares[hosts, j] = shares.get((hosts, j), ZERO) + entry * matrices.times[j].get(r, ZERO)
    routes = []
    for (hosts, j), share in sorted(shares.items(), key=lambda item: _position(system, *item[0])):
        if not scope.is_zero(share):
            formula = written_out(show(free.explicit(share, scope), scope), scope)
            value = scope.value(share)
            routes.append(Route(hosts, j.name, formula, None if value is None else float(value), share))
    return routes


def _position(system: System, hosts: tuple[str, ...], infectious: Symbol) -> list[int]:
    """Routes are sorted as the model lists its classes: by the infectious class, then by the hosts."""
    return [system.classes.position[x] for x in (infectious, *map(Symbol, hosts))]
