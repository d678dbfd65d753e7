"""Figures as SVG that can stand inside a page."""

import re
from collections.abc import Callable, Collection
from itertools import pairwise

from sympy import Expr, Symbol

from symepi.report.figures.diagram import Arrow, Diagram, curve_between, half_size
from symepi.report.html import mathematics

_SCALE = 42
"""Pixels to the centimetre, at which the labels have the size that their places were chosen for."""
_BOX = 0.45 + 0.4j


def embedded(svg: str, name: str) -> str:
    """Matplotlib's file without its head and its styles for a whole page, and with ids of its own."""
    svg = re.sub(
        r"<metadata>.*?</metadata>|<style.*?</style>|<!--.*?-->", "", svg[svg.index("<svg") :], flags=re.DOTALL
    )
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"|(?<=>)\s+(?=<)', "", svg)
    return re.sub(r'\bid="|url\(#|href="#', lambda match: f"{match[0]}{name}-", svg)


def flows_svg(diagram: Diagram, infected: Collection[Symbol], latex: Callable[[Expr], str]) -> str:
    centres, shapes, corners = list(diagram.boxes.values()), [], []

    def label(formula: Expr, at: complex) -> None:
        half = half_size(formula)
        corners.extend([at - half, at + half])
        room = half + (1 + 0.2j)
        words = mathematics.inline(latex(formula))
        shapes.append(f'<foreignObject {_area(at, room)}><div class="label">{words}</div></foreignObject>')

    halves = [complex(max(_BOX.real, half_size(x).real + 0.1), _BOX.imag) for x in diagram.boxes]
    for (x, at), half in zip(diagram.boxes.items(), halves, strict=True):
        shapes.append(f'<rect {_area(at, half)} rx="3" class="{"infected" if x in infected else "class"}"/>')
        corners += [at - half, at + half]
        label(x, at)
    for arrow in diagram.arrows:
        points = _points(arrow, centres, halves)
        corners += points
        path = " ".join(f"{z.real * _SCALE:.0f},{-z.imag * _SCALE:.0f}" for z in points)
        shapes.append(f'<polyline points="{path}" class="{"dashed " * arrow.is_dashed}flow" marker-end="url(#tip)"/>')
        label(arrow.label, arrow.label_at)
    low, high = (complex(pick(z.real for z in corners), pick(z.imag for z in corners)) for pick in (min, max))
    box = re.findall(r'"(.*?)"', _area((low + high) / 2, (high - low) / 2 + (0.2 + 0.1j)))
    tip = '<marker id="tip" viewBox="0 0 8 6" refX="8" refY="3" markerWidth="9" markerHeight="7" orient="auto">'
    tip += '<path d="M0,0 8,3 0,6 2,3z"/></marker>'
    opening = f'<svg viewBox="{" ".join(box)}" width="{box[2]}" role="img" aria-label="The flows">'
    return f"{opening}{tip}{''.join(shapes)}</svg>"


def _points(arrow: Arrow, centres: list[complex], halves: list[complex]) -> list[complex]:
    ends = [arrow.end if n is None else centres[n] for n in (arrow.source, arrow.target)]
    path = [ends[0], *(curve_between(ends[0], ends[1], arrow.bend) if arrow.bend else ()), ends[1]]
    fine = [a + (b - a) * k / 40 for a, b in pairwise(path) for k in range(41)]
    boxes = [(centres[n], halves[n]) for n in (arrow.source, arrow.target) if n is not None]
    free = [z for z in fine if all(abs((z - c).real) >= h.real or abs((z - c).imag) >= h.imag for c, h in boxes)]
    return [*free[:-20:41], free[-1]] if arrow.bend else free[:1] + free[-1:]


def _area(centre: complex, half: complex) -> str:
    numbers = (centre.real - half.real, -centre.imag - half.imag, 2 * half.real, 2 * half.imag)
    return " ".join(
        f'{name}="{n * _SCALE:.0f}"' for name, n in zip(("x", "y", "width", "height"), numbers, strict=True)
    )
