"""The command `fit`."""

import json
import re
from argparse import Namespace
from functools import partial

from symepi.cli.options import model_of, pairs, progress, warn
from symepi.cli.streams import say_written
from symepi.diagnostics import Diagnostic, InputError
from symepi.numerics.fitting.estimation import Fit, run_fit
from symepi.readers.source import Text
from symepi.readers.spec.document import Node
from symepi.readers.spec.fitting import asked_problem
from symepi.report.figures.kinds import format_of
from symepi.report.files.outputs import Output, destination, is_stream, write_files
from symepi.report.fitting import fit_json, fit_text, is_saved_scenario, scenario_text

_PLAIN_OPTIONS = ("likelihood", "time", "start", "dates", "decimal", "starts", "seed")


def fit(options: Namespace) -> None:
    """Estimate parameters from data."""
    plot_path = destination(options.plot) if options.plot else None
    format = format_of(plot_path) if plot_path else ""
    scenario_path = destination(options.output) if options.output else None
    if scenario_path and scenario_path.suffix.lower() != ".toml" and not is_stream(scenario_path):
        raise InputError(Diagnostic(f"`{scenario_path}` does not name a scenario", "end the name in .toml"))
    model = model_of(options)
    found = run_fit(model, asked_problem(model, options.data, _given(options)), progress)

    if options.json:
        print(json.dumps(fit_json(found), indent=2))
    else:
        print(fit_text(found))
        warn(found.warnings)
    outputs = []
    if plot_path:
        outputs.append(Output(plot_path, _figure(found, format)))
    if scenario_path:
        outputs.append(Output(scenario_path, scenario_text(found).encode(), may_replace=is_saved_scenario))
    write_files(*outputs, force=options.force)
    if scenario_path and not options.json:
        say_written(scenario_path, f"Wrote {scenario_path}, which every command takes as --scenario {scenario_path}")


def _given(options: Namespace) -> dict[str, Node]:
    """The options as the entries of a [fit] table."""
    given = {}
    for key in _PLAIN_OPTIONS:
        if getattr(options, key) is not None:
            given[key] = Node.of(getattr(options, key), f"--{key}", key)
    if options.estimate:
        whole = Text.whole(",".join(options.estimate), "--estimate")
        names = [whole.part(*match.span()) for match in re.finditer(r"[^,\s]+", whole.content)]
        given["estimate"] = Node([Node(name.content, name, name) for name in names], whole.saying("--estimate"), whole)
    if options.observe:
        given["observe"] = pairs(options.observe, "--observe")
    return given


def _figure(found: Fit, format: str) -> bytes:
    from symepi.report.figures import fitting, style

    return style.rendered(partial(fitting.data_and_curves, fit=found), format)
