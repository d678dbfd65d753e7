"""The data beside the fitted curve, with the residuals below."""

import math
import textwrap

from matplotlib.figure import Figure
from matplotlib.font_manager import findfont, get_font

from symepi.analysis.results import Results
from symepi.diagnostics import printable
from symepi.numerics.fitting.estimation import Fit, fit_of_spec
from symepi.report.figures.style import ACCENT, legend

_ACROSS = 2
_DENSE = 100
_LABEL_WIDTH = 28


def of_spec(figure: Figure, results: Results) -> None:
    data_and_curves(figure, fit_of_spec(results))


def data_and_curves(figure: Figure, fit: Fit) -> None:
    """Two panels for each column of the data."""
    across = min(len(fit.columns), _ACROSS)
    down = math.ceil(len(fit.columns) / across)
    figure.set_figheight(0.4 + 3 * down)
    grid = figure.add_gridspec(2 * down, across, height_ratios=[3, 1] * down)
    residual = "residual" if fit.problem.likelihood == "least-squares" else "Pearson\nresidual"
    for n, observation in enumerate(fit.problem.observations):
        column = fit.columns[observation.column]
        row, place = divmod(n, across)
        above = figure.add_subplot(grid[2 * row, place])
        below = figure.add_subplot(grid[2 * row + 1, place], sharex=above)
        size = 3.5 if len(column.times) < _DENSE else 1.5
        above.plot(column.times, column.data, "o", color="black", ms=size, label="data")
        above.plot(*column.curve, color=ACCENT, label="fitted model")
        above.set_ylabel(_label(observation.column, otherwise=fit.model.text(observation.formula)), parse_math=False)
        above.tick_params(labelbottom=False)
        below.axhline(0, color=ACCENT, lw=0.8)
        below.plot(column.times, column.residuals, "o", color="black", ms=size)
        below.set_xlabel(_label(fit.time_label, otherwise="time"), parse_math=False)
        below.set_ylabel(residual)
        below.margins(y=0.15)
    figure.align_ylabels()
    legend(figure, is_below=True)


def _label(name: str, otherwise: str) -> str:
    """The user's name, unless it is in a script that the figure's fonts lack."""
    text = printable(name)
    letters = get_font(findfont("DejaVu Sans")).get_charmap()
    if not all(ord(character) in letters for character in text):
        text = otherwise
    return textwrap.fill(text, _LABEL_WIDTH, max_lines=3, placeholder="...")
