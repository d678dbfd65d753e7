"""The commands `sweep` and `uncertainty`."""

import json
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path

from symepi.cli.options import model_of, pairs, progress, warn
from symepi.numerics.sweeps import run_sweep
from symepi.readers.spec.sweeps import read_settings
from symepi.report.files.outputs import Output, destination, write_files
from symepi.report.sweep_tables import sweep_text, uncertainty_text


def sweep(options: Namespace) -> None:
    """Tabulate the results over values of the parameters."""
    path = destination(options.output) if options.output else None
    model = model_of(options)
    columns = read_settings(pairs(options.settings, "sweep"), model, options.grid)
    found = run_sweep(model, columns, options.only is None, progress)
    suffix = Path(options.output or "").suffix.lower().removeprefix(".")
    format = options.format or (suffix if suffix in ("csv", "json", "tex") else "table")
    text = sweep_text(found, model, format)
    if path:
        write_files(Output(path, text.encode()))
    else:
        print(text, end="")
    warn(found.warnings if options.output or format != "json" else ())


def uncertainty(options: Namespace) -> None:
    """Sample the parameters, and show how R0 spreads."""
    from symepi.numerics.uncertainty import uncertainty

    found = uncertainty(
        model_of(options), spread=options.spread, samples=options.samples, seed=options.seed, progress=progress
    )
    print(json.dumps(asdict(found), indent=2) if options.json else uncertainty_text(found))
