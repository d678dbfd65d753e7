"""Uninfected classes that live off the others without any disease, as predators and competitors do."""

from collections.abc import Collection

from sympy import Symbol

from symepi.algebra.graphs import reachable
from symepi.analysis.structure.system import System


def with_invaders(system: System, present: set[Symbol], infected: Collection[Symbol]) -> set[Symbol]:
    """The classes that are present without disease, and all that can establish themselves among them.

    An invader has a gain such as e*a*S*P, which needs a class that is present and no infected one, and which leads
    back to the invader, at once or through its young. Whether it does persist is left to the stability of the states.
    """
    healthy = [flow for flow in system.inflows if flow.target not in infected and flow.support.isdisjoint(infected)]
    while True:
        feeds: dict[Symbol, set[Symbol]] = {}
        for flow in healthy:
            if flow.target not in present:
                for x in flow.support - present:
                    feeds.setdefault(x, set()).add(flow.target)
        invaders: set[Symbol] = set()
        for flow in healthy:
            absent = flow.support - present
            if absent and flow.support & present and absent <= reachable(feeds, [flow.target]):
                invaders |= absent
        if not invaders:
            return present
        present = system.present(present | invaders) - set(infected)
