"""A sweep, or the uncertainty of R0, as a table."""

import csv
import io
import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

from symepi.model.model import Model
from symepi.numerics.sweeps import Sweep, SweepRow
from symepi.report.json_view import point_data
from symepi.report.latex.spellings import model_spellings
from symepi.report.latex.text import number
from symepi.report.terminal.layout import aligned
from symepi.report.verdicts import STABILITY

if TYPE_CHECKING:
    from symepi.numerics.uncertainty import Uncertainty

_Cell: TypeAlias = float | str | None


def sweep_text(sweep: Sweep, model: Model, format: str) -> str:
    """But for JSON, there is a line for each equilibrium, or for each point if only R0 was asked for."""
    if format == "json":
        data = {"rows": [_data(row, sweep) for row in sweep.rows], "warnings": sweep.warnings}
        return json.dumps(data, indent=2) + "\n"
    parameters = list(sweep.rows[0].values)
    words, classes = [], []
    if sweep.has_equilibria:
        words = ["equilibrium", "stability"]
        classes = [x.name for x in model.classes]
    lines: list[list[_Cell]] = []
    for row in sweep.rows:
        lines += _lines(row, classes)

    if format == "tex":
        symbols = {name: f"${spelling}$" for name, spelling in model_spellings(model).items()}
        before = [symbols[name] for name in parameters]
        after = [symbols[name] for name in classes]
        return _tabular([*before, r"$\mathcal{R}_0$", *words, *after], lines)
    r0 = "R0_ngm" if "R0" in model.names else "R0"
    header = [*parameters, r0, *words, *classes]
    if format == "csv":
        return _csv(header, lines)
    rows = [_plain(line, digits=6) for line in lines]
    return "".join(f"{line[2:]}\n" for line in aligned([header, *rows]))


def _csv(header: list[str], lines: list[list[_Cell]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(_plain(line, digits=12) for line in lines)
    return text.getvalue()


def _tabular(header: list[str], lines: list[list[_Cell]]) -> str:
    columns = "l" * len(header)
    rows = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", " & ".join(header) + r" \\", r"\hline"]
    for line in lines:
        cells = [cell if isinstance(cell, str) else f"${number(cell)}$" for cell in line]
        rows.append(" & ".join(cells) + r" \\")
    rows += [r"\hline", r"\end{tabular}"]
    return "\n".join(rows) + "\n"


def uncertainty_text(found: "Uncertainty") -> str:
    """The spread of R0, and how much of it each parameter accounts for."""
    low, median, high = found.quantiles
    rows = (
        [name, "{:.4g} to {:.4g}".format(*x.range), f"{x.prcc:+.2f}", f"{x.first_order:.3f}", f"{x.total_order:.3f}"]
        for name, x in found.parameters.items()
    )
    lines = [
        f"R0 over {found.samples} samples (numerical): median {median:.4g}, and 95% between {low:.4g} and {high:.4g}",
        f"R0 > 1 in {found.above_threshold:.1%} of them",
        *aligned([["parameter", "range", "PRCC", "Sobol first order", "total"], *rows]),
    ]
    return "\n".join(lines)


def _data(row: SweepRow, sweep: Sweep) -> dict[str, Any]:
    data: dict[str, Any] = {"values": row.values, "r0": row.r0}
    if sweep.has_equilibria:
        data["dfe"] = {"values": row.dfe.values, "stable": row.dfe.stable} if row.dfe else None
        data["endemic"] = None if row.endemic is None else [point_data(point) for point in row.endemic]
    return data


def _lines(row: SweepRow, classes: list[str]) -> Iterator[list[_Cell]]:
    """One for each equilibrium of the row. Without any, one line whose cells after R0 are empty."""
    start: list[_Cell] = [*row.values.values(), row.r0]
    states = [("disease-free", row.dfe.stable, row.dfe.values)] if row.dfe else []
    states += [("endemic", point.stable, point.values) for point in row.endemic or ()]
    if not states:
        yield start + [None] * (len(classes) + 2 if classes else 0)
    for kind, stable, values in states:
        yield [*start, kind, STABILITY[stable], *((values or {}).get(x) for x in classes)]


def _plain(line: list[_Cell], digits: int) -> list[str]:
    cells = []
    for cell in line:
        if cell is None or isinstance(cell, str):
            cells.append(cell or "")
        else:
            cells.append(f"{cell:.{digits}g}")
    return cells
