"""The flow diagram: each arrow and each label takes the free spot that is nearest to its usual one."""

from cmath import rect
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from math import copysign, radians

from sympy import Add, Expr, Pow, Symbol

from symepi.analysis.structure.flow_graph import FlowGraph
from symepi.model.model import Flow
from symepi.report.figures.placement import place
from symepi.report.latex.notation import width

LARGEST = 24

_CM_PER_EM = 0.34
_LONGEST_LABEL = 10.0
_BOX = 0.5 + 0.42j
_BENDS = (0, 20, -20, 35, -35, 55, -55)
_SPOTS = (10, 8, 12, 6, 14)
_SAMPLES = 20
_INSIDE_BEND = 4


@dataclass(frozen=True)
class Arrow:
    """An arrow between two boxes is bent by `bend` degrees; one with an open end runs to or from `end`."""

    source: int | None
    target: int | None
    label: Expr
    label_at: complex
    bend: int = 0
    end: complex = 0
    is_dashed: bool = False


@dataclass
class Diagram:
    """Lengths are in centimetres, and points are complex numbers."""

    boxes: dict[Symbol, complex]
    arrows: list[Arrow] = field(default_factory=list)
    legend: dict[Symbol, Expr] = field(default_factory=dict)
    """The rates that are too long for their arrows."""


def flow_diagram(graph: FlowGraph, name: Callable[[], Symbol]) -> Diagram | None:
    """None for a model that is too large to draw. `name` makes a symbol for a long rate."""
    model = graph.system.model
    if len(model.classes) > LARGEST:
        return None
    legend: dict[Symbol, Expr] = {}
    arrows = []
    for flow in graph.flows:
        makers = _makers(flow, graph)
        for source, label in makers.items() or [(flow.source, flow.rate)]:
            if width(label) > _LONGEST_LABEL:
                short = name()
                legend[short], label = label, short
            arrows.append((source, flow.target, label, bool(makers)))
    links = [(source, target) for source, target, _, _ in arrows if source is not None and target is not None]
    born = [target for source, target, _, _ in arrows if source is None]
    cells = place([*born, *(x for x in model.classes if x not in born)], links)
    widest = max((width(label) for source, target, label, _ in arrows if (source, target) in links), default=0)
    spacing = max(2.8, 1.5 + widest * _CM_PER_EM)
    boxes = {x: complex(cells[x].real * spacing, cells[x].imag * 2.4) for x in model.classes}

    canvas = _Canvas(boxes)
    index = {x: n for n, x in enumerate(boxes)}
    curves = {n: canvas.link(a, b, links.count((b, a)) > 0) for n, (a, b, _, _) in enumerate(arrows) if (a, b) in links}
    diagram = Diagram(boxes, legend=legend)
    for n, (bend, curve) in sorted(curves.items(), key=lambda item: not item[1][0]):  # bent ones have less room
        source, target, label, is_dashed = arrows[n]
        diagram.arrows.append(
            Arrow(index[source], index[target], label, canvas.label(curve, bend, label), bend, 0, is_dashed)
        )
    for source, target, label, _ in (arrow for n, arrow in enumerate(arrows) if n not in curves):
        end, at = canvas.stub(source or target, label, is_inflow=source is None)
        diagram.arrows.append(Arrow(index.get(source), index.get(target), label, at, end=end))
    return diagram


def _makers(flow: Flow, graph: FlowGraph) -> dict[Symbol, Expr]:
    """If an inflow from nowhere is made by other classes, as in shedding, the part that each of them makes."""
    if flow.source is None and flow.target in graph.delayed:
        return {graph.delayed[flow.target]: flow.rate}
    model = graph.system.model
    parts: dict[Symbol, Expr] = {}
    for term in Add.make_args(flow.rate):
        makers = model.resolve(term).free_symbols.intersection(model.classes)
        if flow.source is not None or len(makers) != 1 or flow.target in makers:
            return {}
        (maker,) = makers
        parts[maker] = parts.get(maker, 0) + term
    return parts


class _Canvas:
    """What is drawn so far: points along the arrows, and rectangles as a centre and half a diagonal."""

    def __init__(self, boxes: dict[Symbol, complex]) -> None:
        self._boxes = boxes
        self._ink: list[complex] = []
        self._rectangles = [(centre, _BOX) for centre in boxes.values()]

    def link(self, source: Symbol, target: Symbol, has_return: bool) -> tuple[int, list[complex]]:
        """Draw an arrow with the bend that best avoids boxes and other arrows. It gives that bend, and the curve."""
        a, b = self._boxes[source], self._boxes[target]
        others = [centre for centre in self._boxes.values() if centre not in (a, b)]

        def cost(bend: int) -> float:
            hits = near = 0
            for point in curve_between(a, b, bend):
                if is_inside(point, a, _BOX) or is_inside(point, b, _BOX):
                    continue
                hits += sum(is_inside(point, centre, _BOX * 1.3) for centre in others)
                near += any(abs(point - drawn) < 0.15 for drawn in self._ink)
            in_the_way_back = 5 if has_return and bend <= 0 else 0
            return 10 * hits + near + abs(bend) / 30 + in_the_way_back

        bend = min(_BENDS, key=cost)
        curve = curve_between(a, b, bend)
        self._ink += curve + [(p + q) / 2 for p, q in pairwise(curve)]
        return bend, curve

    def label(self, curve: list[complex], bend: int, label: Expr) -> complex:
        """Put the label at the emptiest spot beside the curve, and rather outside its bend than inside."""
        half = half_size(label)
        options = []
        for n in _SPOTS:
            tangent = curve[n + 1] - curve[n - 1]
            normal = 1j * tangent / abs(tangent)
            reach = abs(normal.real) * half.real + abs(normal.imag) * half.imag + 0.04
            for side in sorted((normal, -normal), key=lambda side: (-round(side.imag, 6), -side.real)):
                is_in_bend = bend != 0 and side != normal * copysign(1, bend)
                penalty = _INSIDE_BEND if is_in_bend else 0
                spot = curve[n] + side * reach
                options.append((penalty + self._clutter(spot, half), spot))
        _, at = min(options, key=lambda option: option[0])
        self._rectangles.append((at, half))
        return at

    def stub(self, x: Symbol, label: Expr, is_inflow: bool) -> tuple[complex, complex]:
        """The open end of a birth or a death, and the place of its label."""
        centre, half, options = self._boxes[x], half_size(label), []
        for angle in (180, 90, 135, 225, 45, 270, 0, 315) if is_inflow else (270, 90, 315, 225, 45, 135, 0, 180):
            direction = rect(1, radians(angle))
            end = centre + direction * (1.1 if angle % 90 == 0 else 1.25)
            at = end + complex(round(direction.real) * half.real, round(direction.imag) * half.imag)
            shaft = [centre + (end - centre) * n / 6 for n in range(4, 7)]
            options.append(
                (
                    self._clutter(at, half) + sum(self._clutter(p, 0.14 + 0.14j, own=centre) for p in shaft),
                    end,
                    at,
                    shaft,
                )
            )
        _, end, at, shaft = min(options, key=lambda option: option[0])
        self._ink += shaft
        self._rectangles.append((at, half))
        return end, at

    def _clutter(self, at: complex, half: complex, own: complex | None = None) -> int:
        overlaps = sum(is_inside(at, centre, half + other) for centre, other in self._rectangles if centre != own)
        return 12 * overlaps + sum(is_inside(point, at, half) for point in self._ink)


def half_size(label: Expr) -> complex:
    """Half the width and half the height of a label, in centimetres. A fraction is taller."""
    is_tall = any(power.exp.is_negative for power in label.atoms(Pow))
    return complex(width(label) * _CM_PER_EM / 2 + 0.05, 0.32 if is_tall else 0.21)


def is_inside(point: complex, centre: complex, half: complex) -> bool:
    """Whether the point lies in the rectangle with this centre and half diagonal."""
    return abs((point - centre).real) < half.real and abs((point - centre).imag) < half.imag


def curve_between(a: complex, b: complex, bend: int) -> list[complex]:
    """Points along the cubic that TikZ draws for `bend left`."""
    turn = rect(1, radians(bend))
    along = (b - a) / abs(b - a)
    start, end = a + 0.45 * along * turn, b - 0.45 * along / turn
    first, second = start + 0.39 * (end - start) * turn, end - 0.39 * (end - start) / turn
    steps = (n / _SAMPLES for n in range(_SAMPLES + 1))
    return [(1 - t) ** 3 * start + 3 * t * (1 - t) * ((1 - t) * first + t * second) + t**3 * end for t in steps]
