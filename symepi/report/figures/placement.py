"""Where the boxes of a flow diagram go: on a grid, with short arrows that cross nothing and point to the right."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import combinations, product
from typing import TypeVar

Vertex = TypeVar("Vertex")

COLUMNS = 5
_SEARCHED_NODES = 14


def place(nodes: Sequence[Vertex], arrows: Sequence[tuple[Vertex, Vertex]]) -> dict[Vertex, complex]:
    """Start from layers, then move or swap one box at a time for as long as that lowers the cost."""
    depth = _depths(nodes, arrows)
    cells: dict[Vertex, complex] = {}
    for node in nodes:
        band, column = divmod(depth[node], COLUMNS)
        cell = complex(COLUMNS - 1 - column if band % 2 else column, -band)
        while cell in cells.values():
            cell -= 1j
        cells[node] = cell
    if len(nodes) > _SEARCHED_NODES:
        return cells
    # A shallow arrow crowds the labels of its row. Avoiding those from the start ends in worse local minima.
    for shallow in (0.0, 1.0):
        cells = _descend(cells, partial(_cost, arrows=arrows, depth=depth, shallow=shallow))
    return cells


def _descend(cells: dict[Vertex, complex], cost: Callable[[Mapping[Vertex, complex]], float]) -> dict[Vertex, complex]:
    rows = range(int(min(cell.imag for cell in cells.values())) - 1, 2)
    best, improved = cost(cells), True
    while improved:
        improved = False
        for node, column, row in product(list(cells), range(COLUMNS), rows):
            cell = complex(column, row)
            trial = {other: cells[node] if at == cell else at for other, at in cells.items()} | {node: cell}
            if (found := cost(trial)) < best - 1e-9:
                cells, best, improved = trial, found, True
    return cells


def _depths(nodes: Sequence[Vertex], arrows: Sequence[tuple[Vertex, Vertex]]) -> dict[Vertex, int]:
    """The longest path to each node, ignoring the arrows that close a cycle."""
    finished: list[Vertex] = []
    seen: set[Vertex] = set()

    def visit(node: Vertex) -> None:
        if node not in seen:
            seen.add(node)
            for source, target in reversed(arrows):
                if source == node:
                    visit(target)
            finished.append(node)

    for node in nodes:
        visit(node)
    depth: dict[Vertex, int] = {}
    for node in reversed(finished):
        depth[node] = max(
            (depth[source] + 1 for source, target in arrows if target == node and source in depth), default=0
        )
    return depth


def _cost(
    cells: Mapping[Vertex, complex],
    arrows: Sequence[tuple[Vertex, Vertex]],
    depth: Mapping[Vertex, int],
    shallow: float,
) -> float:
    cost = 0.3 * len({cell.imag for cell in cells.values()})
    lines = []
    for source, target in arrows:
        a, b = cells[source], cells[target]
        step = b - a
        lines.append((a, b))
        cost += abs(step) + (0.2 if step.real and step.imag else 0) + (0.3 if not step.real else 0)
        cost += shallow if abs(step.real) > 1 and step.imag else 0
        cost += 1.5 if step.real < 0 and depth[source] < depth[target] else 0
        cost += 2.5 * sum(_turn(a, b, c) == 0 and 0 < ((c - a) / step).real < 1 for c in cells.values())
    for (a, b), (c, d) in combinations(lines, 2):
        cost += 3 * (_turn(a, b, c) * _turn(a, b, d) < 0 and _turn(c, d, a) * _turn(c, d, b) < 0)
    return cost


def _turn(a: complex, b: complex, c: complex) -> float:
    return ((b - a).conjugate() * (c - a)).imag
