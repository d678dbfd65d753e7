"""Figures for a journal: vector graphics whose curves differ in their dashes too, so that they read in grey."""

import io
import logging
import re
from collections.abc import Callable
from threading import Lock
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from symepi.model.model import Model
from symepi.report.files.marks import marked_pdf
from symepi.report.latex.spellings import model_spellings

_STYLE: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "lines.linewidth": 1.2,
    "mathtext.fontset": "stix",
    "pdf.fonttype": 42,
    "svg.hashsalt": "symepi",
}
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
_COLOURS = ("#000000", "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", "--", "-.", ":", (0, (7, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 3)))
_LEGEND_ROWS = 12
_LINE = 70
_SAMPLE = 10
"""In characters: the width of a figure, and that of the piece of a curve in its legend."""
_MARKUP = re.compile(r"\\[A-Za-z]{2,}(?=[A-Za-z])|[${}_]")
_NAMED_TERMS = 6
_SETTINGS = Lock()
"""Matplotlib's are shared by all threads."""

ACCENT = _COLOURS[1]


def rendered(draw: Callable[[Figure], None], format: str) -> bytes:
    """The file of the figure that `draw` fills."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)  # it remarks on the dates in Matplotlib's own fonts
    with _SETTINGS, matplotlib.rc_context(_STYLE):
        layout, content = ConstrainedLayoutEngine(), io.BytesIO()
        figure = Figure(figsize=(5.6, 2.6), layout=layout)
        draw(figure)
        matplotlib.rcParams["savefig.format"] = format  # the layout measures text as it will be saved
        figure.set_dpi(300 if format == "png" else 72)
        layout.execute(figure)
        figure.set_layout_engine(None)  # with one, the figure would be drawn twice
        figure.savefig(content, format=format, dpi=300, metadata=_UNDATED[format])
    if format == "pdf":
        return marked_pdf(content.getvalue())
    return content.getvalue()


def pen(n: int) -> dict[str, Any]:
    """The colour and the dashes of the n-th curve."""
    return {"color": _COLOURS[n % len(_COLOURS)], "linestyle": _DASHES[n % len(_DASHES)]}


def legend(figure: Figure, is_below: bool = False) -> None:
    """One for all panels, beside them or below."""
    entries = {}
    for axes in figure.axes:
        for line in axes.lines:
            label = str(line.get_label())
            if not label.startswith("_"):
                entries[label] = line
    if not entries:
        return
    place: Any = "outside right center"
    columns = 1 + len(entries) // _LEGEND_ROWS
    if is_below:
        widths = sorted(len(_MARKUP.sub("", label)) for label in entries)
        place, columns = "outside lower center", max(1, _LINE // (_SAMPLE + widths[len(widths) // 2]))
    figure.legend(list(entries.values()), list(entries), loc=place, handlelength=3.2, ncols=columns, columnspacing=1.2)


def names_in(model: Model) -> dict[str, str]:
    """Each of the model's names as mathematics."""
    return {name: f"${text}$" for name, text in model_spellings(model).items()}


def infected_label(model: Model, infected: tuple[str, ...]) -> str:
    """For an axis with the sum of the infected classes."""
    if len(infected) > _NAMED_TERMS:
        return "infected"
    names = names_in(model)
    return " + ".join(names[x] for x in infected)
