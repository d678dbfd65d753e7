"""Which classes are infected, from the structure of the equations alone.

A *contact* is an inflow that needs two classes: a host, which exists without disease, and a driver. With the hosts
present and everything else small, each inflow that needs just one absent class is linear. The infected classes are
those on a cycle of such inflows that passes through a contact, and those that feed such a cycle.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

from sympy import Symbol

from symepi.algebra.graphs import blocks, reachable
from symepi.analysis.structure.system import Inflow, System
from symepi.diagnostics import AnalysisError, listing
from symepi.model.lag import lags_in
from symepi.model.terms import Term, linear_shape, multiply


@dataclass(frozen=True)
class _Contact:
    hosts: frozenset[Symbol]
    drivers: frozenset[Symbol]
    depletes: bool


def infer_infected(system: System) -> tuple[Symbol, ...]:
    contacts = _contacts(system)
    present_with = cache(system.present)
    valid = [c for c in contacts if c.drivers.isdisjoint(present_with(c.hosts))]
    drivers = {x for c in [c for c in valid if c.depletes] or valid for x in c.drivers}
    hosts = {x for c in valid for x in c.hosts}
    present = system.present(x for x in hosts if drivers.isdisjoint(system.present([x])))

    linear = [f for f in system.inflows if f.target not in present and len(f.support - present) == 1]
    sources: dict[Symbol, set[Symbol]] = {x: set() for x in system.classes if x not in present}
    for flow in linear:
        sources[flow.target] |= flow.support - present
    infections = [f for f in linear if len(f.support) > 1] or [
        f for f in linear if has_implicit_host(system, f.target, f.term)
    ]
    block_of = {x: block for block in blocks(sources) for x in block}
    cycles = [f.target for f in infections if all(block_of[x] is block_of[f.target] for x in f.support - present)]
    if not cycles:
        raise _explanation(system, [c for c in contacts if c.depletes and c not in valid])
    infected = reachable(sources, cycles)
    return tuple(x for x in system.classes if x in infected)


def has_implicit_host(system: System, target: Symbol, inflow: Term) -> bool:
    """Whether the inflow has a factor such as 1 - I, which stands for a susceptible class that was eliminated."""
    crowded = multiply(inflow.shape, linear_shape(target))
    return any(t.direction < 0 and related(system, t, inflow) for t in system.shaped(target, crowded))


def losses(system: System, inflow: Term, among: Collection[Symbol]) -> list[tuple[Symbol, Term]]:
    """The outflows of the inflow's shape from the given classes."""
    return [(x, t) for x in among for t in system.shaped(x, inflow.shape) if t.direction < 0]


def related(system: System, first: Term, second: Term) -> bool:
    """Whether two terms share a parameter, or both have none."""
    a, b = system.scope.leaves(first.size), system.scope.leaves(second.size)
    return bool(a & b) or not (a or b)


def _contacts(system: System) -> list[_Contact]:
    nonlinear = [flow for flow in system.inflows if len(flow.support) > 1]
    doubtful = reachable(system.feeds, (flow.target for flow in nonlinear)) - system.present()
    return [_contact(system, flow, doubtful) for flow in nonlinear]


def _contact(system: System, flow: Inflow, doubtful: set[Symbol]) -> _Contact:
    outflows = losses(system, flow.term, flow.support)
    losing = {x for x, loss in outflows if related(system, loss, flow.term)} or {x for x, _ in outflows}
    drivers = flow.support & doubtful or flow.support
    for narrower in (flow.support - losing, {flow.target}):
        drivers = drivers & narrower or drivers
    return _Contact(flow.support - drivers, drivers, bool(losing))


def _explanation(system: System, unavoidable: list[_Contact]) -> AnalysisError:
    if unavoidable:
        names = listing(sorted({str(x) for contact in unavoidable for x in contact.drivers}))
        return AnalysisError.because(
            f"the model has no disease-free state: people reach {names} even when nobody is infected",
            "R0 is defined only without imported or spontaneous infection; remove that inflow from the equations",
        )
    delayed = {lag.args[0] for right in system.model.equations.values() for lag in lags_in(right)}
    if cancelled := [x for x in system.classes if x in delayed and x in system.counters]:
        return AnalysisError.because(
            f"the terms in {listing(cancelled)} cancel their delayed copies at a steady state, which leaves no "
            "infection for the next-generation method",
            "for an R0, let people leave at the rate 1/tau in place of the fixed period; `simulate` takes the delay",
        )
    return AnalysisError.because(
        "the model has no infection: no term, such as beta*S*I, lets an infected class produce more of itself",
        "check the equations; or name the classes in `infected` and their inflow in [new_infections]",
    )
