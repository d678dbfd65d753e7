"""The command `import`."""

import shlex
from argparse import Namespace

from symepi.cli.options import model_of
from symepi.cli.streams import say_written
from symepi.diagnostics import Diagnostic, InputError
from symepi.model.model import Model
from symepi.readers.formats import format_of
from symepi.readers.loading import locate
from symepi.readers.manuscript.origin import manuscript_path
from symepi.readers.source import read_text
from symepi.report.files.outputs import Output, destination, write_files
from symepi.report.spec_text import claims_text, equations_text, spec_text


def import_model(options: Namespace) -> None:
    """Turn a LaTeX, SBML or XPP file into a spec."""
    source = locate(options.model)
    if format_of(source, read_text(source).text) == "spec":
        raise InputError(Diagnostic(f"`{options.model}` is a spec already", "give a LaTeX, SBML or XPP file"))
    model = model_of(options)
    text = spec_text(model, source.name) + _claims(model)
    if options.output is None:
        print(text, end="")
        return
    path = destination(options.output)
    if format_of(path, "") != "spec":
        raise InputError(Diagnostic(f"`{path}` is not the name of a spec", "end the name in .toml"))
    # A spec is there to be edited, so even one that symepi wrote is kept.
    write_files(Output(path, text.encode(), may_replace=lambda _: False), force=options.force)
    next_step = f"Check it, then run: symepi report {shlex.quote(str(path))}"
    say_written(path, f"{equations_text(model)}\n\nWrote {path}. {next_step}")


def _claims(model: Model) -> str:
    """Those of a manuscript, each in the reading that `check` reports."""
    path = manuscript_path(model)
    if path is None:
        return ""
    from symepi.analysis.results import Results
    from symepi.check.cases import Cases
    from symepi.check.manuscript.referee import referee

    outcome = referee(Cases(Results(model)), path)
    claims = [(entry.judgement.id, entry.judgement.where, entry.reading.wording) for entry in outcome.entries]
    return claims_text(claims, [(item.where, item.why) for item in outcome.unread])
