"""The command `import`."""

import shlex
from argparse import Namespace

from symepi.cli.options import model_of
from symepi.cli.streams import say_written
from symepi.diagnostics import Diagnostic, InputError
from symepi.readers.formats import format_of
from symepi.readers.loading import locate
from symepi.readers.source import read_text
from symepi.report.files.outputs import Output, destination, write_files
from symepi.report.spec_text import equations_text, spec_text


def import_model(options: Namespace) -> None:
    source = locate(options.model)
    if format_of(source, read_text(source).text) == "spec":
        raise InputError(Diagnostic(f"`{options.model}` is a spec already", "give a LaTeX, SBML or XPP file"))
    model = model_of(options)
    text = spec_text(model, source.name)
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
