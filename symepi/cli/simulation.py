"""The commands `simulate` and `plot`."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from symepi.analysis.results import Results
from symepi.cli.options import model_of, pairs, progress, warn
from symepi.cli.streams import say_written
from symepi.diagnostics import Diagnostic, InputError
from symepi.readers.spec.sweeps import read_settings
from symepi.report.figures.kinds import format_of, write_figure
from symepi.report.files.outputs import Output, destination, write_files

if TYPE_CHECKING:
    from symepi.numerics.families import Family


def simulate(options: Namespace) -> None:
    """Integrate the equations."""
    from symepi.numerics.families import known_names, run_family
    from symepi.report.trajectories import to_csv

    table_path = destination(options.output) if options.output else None
    plot_path = destination(options.plot) if options.plot else None
    format = format_of(plot_path) if plot_path else ""
    model = model_of(options)
    plane = known_names(_listed(options.phase), [x.name for x in model.classes], "a class")
    if options.phase is not None and (len(plane) != 2 or not plot_path):
        raise InputError(Diagnostic("`--phase` needs two classes and a figure", "write --phase S,I --plot FILE"))
    columns = read_settings(pairs(options.vary, "--vary"), model, is_grid=False) if options.vary else {}
    family = run_family(model, options.until, columns, _listed(options.scenarios), _listed(options.classes), progress)

    outputs = []
    if plot_path:
        outputs.append(Output(plot_path, _figure(family, plane, format)))
    if table_path:
        outputs.append(Output(table_path, to_csv(family).encode()))
    write_files(*outputs)
    if not table_path:
        print(to_csv(family), end="")
    warn(family.warnings)


def _listed(names: str | None) -> list[str]:
    return [] if names is None else [name.strip() for name in names.split(",")]


def _figure(family: Family, plane: tuple[str, ...], format: str) -> bytes:
    """The orbits in a plane if one is given; else the classes of a lone course together, or a family class by class."""
    from symepi.report.figures import courses, style

    first = family.members[0]
    if plane:
        return style.rendered(partial(courses.plane, family=family, x=plane[0], y=plane[1]), format)
    if first.scenario or first.values:
        return style.rendered(partial(courses.family, family=family), format)
    chosen = {x: first.course.values[x] for x in family.classes or first.course.values}
    trajectory = replace(first.course, values=chosen)
    return style.rendered(partial(courses.simulation, results=Results(family.model), trajectory=trajectory), format)


def plot(options: Namespace) -> None:
    """Write one figure of the report."""
    path = write_figure(Results(model_of(options)), options.figure, options.output)
    say_written(path, f"Wrote {path}")
