"""Figures as SVG that can stand inside a page."""

import re
from collections.abc import Callable, Collection
from itertools import pairwise

from sympy import Expr, Symbol

from symepi.report.figures.diagram import Arrow, Diagram, curve_between, half_size, is_inside
from symepi.report.html import mathematics

_SCALE = 42
"""Pixels to the centimetre, at which the labels have the size that their places were chosen for."""
_BOX = 0.45 + 0.4j
_STEPS = 40
"""Into so many a segment of an arrow is cut, to find where it leaves a box."""
_TIP = (
    '<marker id="tip" viewBox="0 0 8 6" refX="8" refY="3" markerWidth="9" markerHeight="7" orient="auto">'
    '<path d="M0,0 8,3 0,6 2,3z"/></marker>'
)


def embedded(svg: str, name: str) -> str:
    """Matplotlib's file without its head and its styles for a whole page, and with ids of its own."""
    svg = re.sub(
        r"<metadata>.*?</metadata>|<style.*?</style>|<!--.*?-->", "", svg[svg.index("<svg") :], flags=re.DOTALL
    )
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"|(?<=>)\s+(?=<)', "", svg)
    return re.sub(r'\bid="|url\(#|href="#', lambda match: f"{match[0]}{name}-", svg)


def flows_svg(diagram: Diagram, infected: Collection[Symbol], latex: Callable[[Expr], str]) -> str:
    """The flow diagram. A point is a complex number, and a rectangle is its centre and half its diagonal."""
    shapes: list[str] = []
    corners: list[complex] = []

    def label(formula: Expr, at: complex) -> None:
        half = half_size(formula)
        corners.extend([at - half, at + half])
        room = half + (1 + 0.2j)
        words = mathematics.inline(latex(formula))
        shapes.append(f'<foreignObject {_area(at, room)}><div class="label">{words}</div></foreignObject>')

    centres = list(diagram.boxes.values())
    halves = [complex(max(_BOX.real, half_size(x).real + 0.1), _BOX.imag) for x in diagram.boxes]
    for x, at, half in zip(diagram.boxes, centres, halves, strict=True):
        style = "infected" if x in infected else "class"
        shapes.append(f'<rect {_area(at, half)} rx="3" class="{style}"/>')
        corners += [at - half, at + half]
        label(x, at)
    for arrow in diagram.arrows:
        points = _points(arrow, centres, halves)
        corners += points
        path = " ".join(f"{z.real * _SCALE:.0f},{-z.imag * _SCALE:.0f}" for z in points)
        style = "dashed flow" if arrow.is_dashed else "flow"
        shapes.append(f'<polyline points="{path}" class="{style}" marker-end="url(#tip)"/>')
        label(arrow.label, arrow.label_at)
    return f"{_opening(corners)}{_TIP}{''.join(shapes)}</svg>"


def _opening(corners: list[complex]) -> str:
    """The tag of a picture that shows all these points, with a margin."""
    xs = [z.real for z in corners]
    ys = [z.imag for z in corners]
    low = complex(min(xs), min(ys))
    high = complex(max(xs), max(ys))
    x, y, width, height = _pixels((low + high) / 2, (high - low) / 2 + (0.2 + 0.1j))
    return f'<svg viewBox="{x} {y} {width} {height}" width="{width}" role="img" aria-label="The flows">'


def _points(arrow: Arrow, centres: list[complex], halves: list[complex]) -> list[complex]:
    """The corners of the arrow's line, from the edge of one box to the edge of the other."""
    start = arrow.end if arrow.source is None else centres[arrow.source]
    end = arrow.end if arrow.target is None else centres[arrow.target]
    path = [start, end]
    if arrow.bend:
        path = [start, *curve_between(start, end, arrow.bend), end]
    points = []
    for a, b in pairwise(path):
        points += [a + (b - a) * k / _STEPS for k in range(_STEPS + 1)]
    for box in (arrow.source, arrow.target):
        if box is not None:
            points = [z for z in points if not is_inside(z, centres[box], halves[box])]
    if not arrow.bend:
        return points[:1] + points[-1:]
    # One point for each segment, and none so near the end that it would turn the tip.
    return [*points[: -_STEPS // 2 : _STEPS + 1], points[-1]]


def _area(centre: complex, half: complex) -> str:
    x, y, width, height = _pixels(centre, half)
    return f'x="{x}" y="{y}" width="{width}" height="{height}"'


def _pixels(centre: complex, half: complex) -> list[str]:
    """The left, top, width and height of a rectangle. In SVG, y grows downwards."""
    lengths = (centre.real - half.real, -centre.imag - half.imag, 2 * half.real, 2 * half.imag)
    return [f"{length * _SCALE:.0f}" for length in lengths]
