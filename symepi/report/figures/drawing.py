"""Figures for a journal: vector graphics whose curves differ in their dashes too, so that they read in grey."""

import io
import logging
import textwrap
from collections.abc import Callable, Mapping, Sequence
from itertools import cycle, groupby, pairwise
from threading import Lock
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from symepi.analysis.results import Results
from symepi.analysis.scenarios import scenario_results
from symepi.diagnostics import SymepiError, printable
from symepi.numerics import curves
from symepi.numerics.simulation import Trajectory
from symepi.report.files.marks import marked_pdf
from symepi.report.latex.spellings import model_spellings
from symepi.report.latex.text import name_to_latex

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
_STABILITY = {True: ("-", "stable"), False: ("--", "unstable"), None: (":", "undecided")}
_R0 = r"$\mathcal{R}_0$"
_LEGEND_ROWS = 12
_PANELS = 15
_BARS = 20
_SETTINGS = Lock()
"""Matplotlib's are shared by all threads."""


def rendered(draw: Callable[[Figure], None], format: str) -> bytes:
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


def simulation(figure: Figure, results: Results, trajectory: Trajectory) -> None:
    _course(figure.subplots(), trajectory, results.model.title, results.stable_states(), _names(results))
    _legend(figure)


def course(figure: Figure, trajectory: Trajectory) -> None:
    _course(figure.subplots(), trajectory, "", (), {x: f"${name_to_latex(x)}$" for x in trajectory.values})
    _legend(figure)


def trajectories(figure: Figure, results: Results) -> None:
    scenarios = list(scenario_results(results).items())[:_PANELS]
    columns = min(len(scenarios), 2 if len(scenarios) <= 4 else 3)
    rows = -(-len(scenarios) // columns)
    figure.set_size_inches(6.0, max(2.4, 1.45 * rows))
    for n, (name, each) in enumerate(scenarios, 1):
        axes = figure.add_subplot(rows, columns, n)
        try:
            _course(axes, curves.settling(each), name if columns > 1 else "", each.stable_states(), _names(results))
        except SymepiError as error:
            axes.set_axis_off()
            axes.text(0, 0.4, textwrap.fill(printable(f"{name}: {error.diagnostics[0].message}"), 40), parse_math=False)
    _legend(figure)


def bifurcation(figure: Figure, results: Results) -> None:
    axes, found = figure.subplots(), results.bifurcation
    free, *branches = curves.bifurcation_curves(results)
    for branch in (free, *branches):
        for stable, run in groupby(pairwise(branch), key=lambda pair: pair[1].stable):
            stops = [stop for pair in run for stop in pair]
            dashes, label = _STABILITY[stable]
            axes.plot([s.r0 for s in stops], [s.infected for s in stops], dashes, color="black", label=label)
    if found.critical_r0 is not None and branches:
        fold = min((stop for branch in branches for stop in branch), key=lambda stop: stop.r0)
        axes.plot(fold.r0, fold.infected, "o", color=_COLOURS[1], ms=5, label="fold")
    axes.axvline(1, color="0.75", lw=0.6, zorder=0)
    names = _names(results)
    infected = " + ".join(names[x] for x in results.infected) if len(results.infected) <= 6 else "infected"
    axes.set(xlabel=f"{_R0}, as {names[found.parameter or '']} changes", ylabel=infected)
    _legend(figure)


def sensitivity(figure: Figure, results: Results) -> None:
    axes, indices = figure.subplots(), results.sensitivity
    shown = {name: value for name in indices.ranked[:_BARS] if (value := indices[name].value) is not None}
    figure.set_figheight(0.6 + 0.16 * len(shown))
    colours = ["0.25" if value > 0 else "0.7" for value in shown.values()]
    axes.bar_label(axes.barh(range(len(shown)), list(shown.values()), color=colours), fmt="%.3g", padding=2, fontsize=7)
    axes.set_yticks(range(len(shown)), list(map(_names(results).__getitem__, shown)))
    axes.axvline(0, color="black", lw=0.6)
    axes.invert_yaxis()
    axes.margins(x=0.12)
    axes.use_sticky_edges = False
    axes.set_xlabel(f"Sensitivity index of {_R0}")


def r0(figure: Figure, results: Results) -> None:
    axes, chosen = figure.subplots(), curves.map_parameters(results)
    x, y, values = curves.r0_map(results, chosen)
    levels = np.unique([float(f"{level:.2g}") for level in np.nanquantile(values, np.linspace(0.08, 0.92, 7))])
    others = axes.contour(x, y, values, levels=levels[abs(levels - 1) > 0.15], colors="0.55", linewidths=0.6)
    axes.clabel(others, fmt="%g", fontsize=7)
    if np.nanmin(values) < 1 < np.nanmax(values):
        axes.contourf(x, y, values, levels=[1, np.nanmax(values)], colors=["0.92"], zorder=0)
        axes.contour(x, y, values, levels=[1], colors="black", linewidths=1.6)
        axes.plot([], [], color="black", lw=1.6, label=r"$\mathcal{R}_0 = 1$")
    axes.plot(*(float(results.model.values[p]) for p in chosen), "o", color=_COLOURS[1], ms=5, label="given values")
    axes.set(xlabel=_names(results)[chosen[0].name], ylabel=_names(results)[chosen[1].name])
    _legend(figure)


def delay(figure: Figure, results: Results) -> None:
    name = _names(results)[results.delay.parameter or ""] if results.delay else ""
    for axes, (length, run) in zip(figure.subplots(2, sharex=True), curves.around_switch(results), strict=False):
        axes.plot(run.times, sum(run.values[x] for x in results.infected), color="black")
        axes.set(title=f"{name} = {length:g}", ylabel="infected", xlim=(0, run.times[-1]))
        axes.ticklabel_format(useOffset=False)
    figure.axes[-1].set_xlabel("$t$")


def _course(
    axes: Any, trajectory: Trajectory, title: str, equilibria: Sequence[Mapping[str, float]], names: Mapping[str, str]
) -> None:
    end = trajectory.times[-1]
    for (x, values), colour, dashes in zip(trajectory.values.items(), cycle(_COLOURS), cycle(_DASHES)):
        axes.plot(trajectory.times, values, color=colour, linestyle=dashes, label=names[x])
        levels = [state[x] for state in equilibria if x in state]
        axes.plot([end] * len(levels), levels, "o", color=colour, mfc="white", ms=4, clip_on=False, in_layout=False)
    if equilibria:
        axes.plot([], [], "o", color="black", mfc="white", ms=4, label="stable\nequilibrium")
    axes.set(xlabel="$t$", xlim=(0, end))
    axes.set_title(textwrap.shorten(printable(title), 80), parse_math=False)


def _legend(figure: Figure) -> None:
    entries = {str(line.get_label()): line for axes in figure.axes for line in axes.lines}
    if shown := {label: line for label, line in entries.items() if not label.startswith("_")}:
        columns = 1 + len(shown) // _LEGEND_ROWS
        figure.legend(list(shown.values()), list(shown), loc="outside right center", handlelength=3.2, ncols=columns)


def _names(results: Results) -> dict[str, str]:
    return {name: f"${text}$" for name, text in model_spellings(results.model).items()}
