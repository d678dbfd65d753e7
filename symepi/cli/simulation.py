"""The commands `simulate` and `plot`."""

from argparse import Namespace
from functools import partial

from symepi.analysis.results import Results
from symepi.cli.options import model_of, progress, warn
from symepi.cli.streams import say_written
from symepi.report.figures.kinds import format_of, write_figure
from symepi.report.files.outputs import Output, destination, write_files


def simulate(options: Namespace) -> None:
    from symepi.numerics.simulation import simulate
    from symepi.report.trajectories import to_csv

    table_path = destination(options.output) if options.output else None
    plot_path = destination(options.plot) if options.plot else None
    format = format_of(plot_path) if plot_path else ""
    model = model_of(options)
    trajectory = simulate(model, options.until, progress=progress)
    outputs = []
    if plot_path:
        from symepi.report.figures import drawing

        draw = partial(drawing.simulation, results=Results(model), trajectory=trajectory)
        outputs.append(Output(plot_path, drawing.rendered(draw, format)))
    if table_path:
        outputs.append(Output(table_path, to_csv(trajectory).encode()))
    write_files(*outputs)
    if not table_path:
        print(to_csv(trajectory), end="")
    warn(trajectory.warnings)


def plot(options: Namespace) -> None:
    path = write_figure(Results(model_of(options)), options.figure, options.output)
    say_written(path, f"Wrote {path}")
