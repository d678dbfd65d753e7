"""The orbits of a phase portrait, in the plane of one susceptible class and the infected."""

from dataclasses import dataclass

from symepi.algebra.graphs import reachable
from symepi.analysis.results import Results
from symepi.diagnostics import AnalysisError
from symepi.numerics.curves import FIGURE_TOLERANCE, lengthening_courses, starting
from symepi.numerics.simulation import Trajectory, courses

_INFECTED_SHARES = (0.1, 0.25, 0.45, 0.7)


@dataclass(frozen=True)
class Portrait:
    """Each orbit is one solution over ever longer times, so that its fast start is as smooth as its slow end."""

    susceptible: str
    infected: tuple[str, ...]
    """The infected classes of the same population."""
    orbits: list[list[Trajectory]]
    """The first starts at the model's own initial state."""


def phase_portrait(results: Results) -> Portrait:
    """The other orbits start with a share of the susceptibles moved along their flow of infection.

    That changes no conserved total, so all orbits have the same equilibria to go to.
    """
    own = lengthening_courses(results, results.stable_states())
    start = {x: float(values[0]) for x, values in own[0].values.items()}
    susceptible, infected = _main_infection(results, start)
    ends = [course.times[-1] for course in own]

    orbits = [own]
    for share in _INFECTED_SHARES:
        moved = share * start[susceptible]
        state = start | {susceptible: start[susceptible] - moved, infected: start[infected] + moved}
        orbits.append(list(courses(Results(starting(results.model, state)), ends, FIGURE_TOLERANCE)))
    return Portrait(susceptible, _stages(results, infected), orbits)


def _main_infection(results: Results, start: dict[str, float]) -> tuple[str, str]:
    """The two ends of a flow into the infected classes, from the largest such class of the first population."""
    infections = []
    for flow in results.derivation.graph.flows:
        source, target = str(flow.source), str(flow.target)
        if start.get(source) and source not in results.infected and target in results.infected:
            infections.append((source, target))
    if not infections:
        message = "no occupied class has a flow into the infected classes"
        raise AnalysisError.because(message, "choose the axes with `symepi simulate --plot FILE --phase X,Y`")
    _, first = min(infections, key=lambda ends: list(start).index(ends[0]))
    hosts = _stages(results, first)
    return max((ends for ends in infections if ends[1] in hosts), key=lambda ends: start[ends[0]])


def _stages(results: Results, first: str) -> tuple[str, ...]:
    """The infected classes that flows join to this one, which leaves out those of other species."""
    joined: dict[str, set[str]] = {x.name: set() for x in results.model.classes}
    for flow in results.derivation.graph.flows:
        if flow.source is not None and flow.target is not None:
            joined[flow.source.name].add(flow.target.name)
            joined[flow.target.name].add(flow.source.name)
    population = reachable(joined, [first])
    return tuple(x for x in results.infected if x in population)
