"""Whether a model is one of a closed outbreak."""

from sympy import Symbol

from symepi.algebra.graphs import reachable
from symepi.analysis.r0.transmission import Transmission
from symepi.analysis.structure.flow_graph import FlowGraph


def is_closed(graph: FlowGraph, transmission: Transmission) -> bool:
    """Whether no flow leads to a susceptible class from outside, or from an infected class."""
    sources: dict[Symbol | None, list[Symbol | None]] = {}
    for source, target in graph.amounts:
        if target is not None:
            sources.setdefault(target, []).append(source)
    upstream = reachable(sources, transmission.hosts)
    return bool(upstream) and upstream.isdisjoint([None, *transmission.infected])
