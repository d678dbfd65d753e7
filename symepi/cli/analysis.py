"""The commands `analyze`, `report` and `fragment`."""

import json
from argparse import Namespace
from pathlib import Path

from symepi.analysis.results import Results
from symepi.cli.many import Done, for_each, require_own_files
from symepi.cli.options import model_of, warn
from symepi.report import terminal
from symepi.report.json_view import to_json
from symepi.report.selection import select


def analyze(options: Namespace) -> None:
    results = Results(model_of(options))
    only = None if options.only is None else [name.strip() for name in options.only.split(",")]
    selection = select(results, only, options.critical)
    if options.json:
        print(json.dumps(to_json(results, only=only, critical=options.critical), indent=2))
    elif not selection.fatal:
        print(terminal.summary(results, selection))
    if selection.fatal:
        raise selection.fatal
    if not options.json:
        warn(selection.warnings, results.model.notices)


def report(options: Namespace) -> int:
    require_own_files(options.models)
    return for_each(_report, options)


def _report(options: Namespace) -> Done:
    from symepi.report.writing import write_report

    results = Results(model_of(options))
    path = write_report(
        results, options.output, format=options.format, claims=options.claims, templates=options.templates
    )
    warn(select(results).warnings, results.model.notices)
    print(terminal.headline(results))
    print(f"\nWrote {path}")
    return Done(0, str(path))


def fragment(options: Namespace) -> None:
    from symepi.report.writing import write_fragment

    path = None if options.output is None else Path(options.output)
    text, written = write_fragment(Results(model_of(options)), options.parts, path, options.prefix)
    print(f"Wrote {', '.join(map(str, written))}\n" if written else text, end="")
