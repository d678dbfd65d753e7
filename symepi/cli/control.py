"""The command `control`."""

import json
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import Any

from symepi.cli.options import model_of, progress, warn
from symepi.diagnostics import Diagnostic, InputError
from symepi.numerics.control.results import optimal_control
from symepi.report.control import control_csv, control_data, control_text
from symepi.report.files.outputs import Output, destination, write_files


def control(options: Namespace) -> None:
    """Solve the model's optimal control problem."""
    table_path = destination(options.output) if options.output else None
    plot_path = destination(options.plot) if options.plot else None
    if plot_path:
        from symepi.report.figures.kinds import format_of  # this loads all the other analyses

        format = format_of(plot_path)
    if options.only == "conditions" and (table_path or plot_path):
        raise InputError(Diagnostic("`--only conditions` leaves no solution to write", "use --only optimum"))
    found = optimal_control(model_of(options), only=options.only, map=_on_all_cores)

    outputs = []
    if table_path:
        outputs.append(Output(table_path, control_csv(found).encode()))
    if plot_path:
        from symepi.report.figures import style
        from symepi.report.figures.control import controlled

        outputs.append(Output(plot_path, style.rendered(partial(controlled, found=found), format)))
    write_files(*outputs)
    if options.json:
        print(json.dumps(control_data(found), indent=2))
    else:
        print(control_text(found))
        warn(found.warnings)


def _on_all_cores(solve: Callable[[Any], Any], strategies: Sequence[Any]) -> Iterator[Any]:
    """Like `map`, with a bar of progress."""
    if len(strategies) == 1:
        yield solve(strategies[0])
        return
    from symepi.report.batches import outcomes

    with closing(outcomes(solve, strategies)) as running:
        for _ in progress(range(len(strategies))):
            outcome = next(running)
            if outcome.error:
                raise outcome.error
            yield outcome.value
        next(running, None)  # lets the workers end by themselves
