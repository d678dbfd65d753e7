"""The command `import`."""

import shlex
from argparse import Namespace
from pathlib import Path

from symepi.cli.options import model_of
from symepi.diagnostics import Diagnostic, InputError
from symepi.readers.formats import format_of
from symepi.readers.loading import locate
from symepi.readers.source import read_text
from symepi.report.files import write_whole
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
    path = Path(options.output)
    if format_of(path, "") != "spec":
        raise InputError(Diagnostic(f"`{path}` is not the name of a spec", "end the name in .toml"))
    if not options.force and path.is_file() and path.read_bytes() not in (b"", text.encode()):
        raise InputError(Diagnostic(f"`{path}` already exists", "choose another name, or replace it with --force"))
    write_whole(path, text.encode())
    print(f"{equations_text(model)}\n\nWrote {path}. Check it, then run: symepi report {shlex.quote(str(path))}")
