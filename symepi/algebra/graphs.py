"""Directed graphs, given as a mapping from each node to its successors."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Set
from typing import TypeVar

from sympy.utilities.iterables import connected_components, strongly_connected_components

Vertex = TypeVar("Vertex", bound=Hashable)


def blocks(graph: Mapping[Vertex, Collection[Vertex]]) -> list[tuple[Vertex, ...]]:
    """The strongly connected components, each after those that it points to, with nodes in the graph's order."""
    if len(graph) == 1:
        return [tuple(graph)]
    nodes, edges = _numbered(graph)
    return [tuple(nodes[i] for i in sorted(part)) for part in strongly_connected_components(edges)]


def islands(graph: Mapping[Vertex, Collection[Vertex]]) -> list[tuple[Vertex, ...]]:
    """The connected components when directions are ignored."""
    nodes, edges = _numbered(graph)
    return [tuple(nodes[i] for i in part) for part in sorted(map(sorted, connected_components(edges)))]


def reachable(graph: Mapping[Vertex, Collection[Vertex]], start: Iterable[Vertex]) -> set[Vertex]:
    """The starting nodes and all that they lead to."""
    seen = set(start)
    waiting = list(seen)
    while waiting:
        new = set(graph.get(waiting.pop(), ())) - seen
        seen |= new
        waiting += new
    return seen


def closure(rules: Mapping[Vertex, Collection[tuple[Set[Vertex], Vertex]]], start: Iterable[Vertex]) -> set[Vertex]:
    """The starting nodes and all that follow. A rule (needs, node) is listed under each of the nodes that it needs."""
    seen = set(start)
    waiting = list(seen)
    while waiting:
        new = {node for needs, node in rules.get(waiting.pop(), ()) if node not in seen and needs <= seen}
        seen |= new
        waiting += new
    return seen


def _numbered(
    graph: Mapping[Vertex, Collection[Vertex]],
) -> tuple[list[Vertex], tuple[list[int], list[tuple[int, int]]]]:
    """The nodes, and the graph on their positions in SymPy's form. Edges that leave the graph are dropped."""
    index = {node: i for i, node in enumerate(graph)}
    edges = []
    for node, successors in graph.items():
        edges += [(index[node], index[other]) for other in successors if other in index]
    return list(graph), (list(range(len(index))), sorted(edges))
