"""The commands `list` and `new`."""

import os
import shlex
from argparse import Namespace
from pathlib import Path

from symepi.diagnostics import Diagnostic, InputError
from symepi.readers.shipped import STARTER, shipped_titles
from symepi.report.files.outputs import Output, write_files


def list_models(_: Namespace) -> None:
    """Print the name and the title of each shipped model."""
    titles = shipped_titles()
    width = max(map(len, titles))
    for name, title in titles.items():
        print(f"{name:<{width}}  {title}")


def new_spec(options: Namespace) -> None:
    """Write a spec to start from."""
    name = options.name
    if not Path(name).name or name.endswith(("/", "\\")):
        raise InputError(Diagnostic(f"`{name}` is not the name of a file", "try `symepi new my_model`"))
    path = Path(name if name.endswith(".toml") else f"{name}.toml")
    if os.path.lexists(path):
        raise InputError(Diagnostic(f"`{path}` already exists", "choose another name, or remove that file"))
    write_files(Output(path, STARTER.read_bytes()))
    print(f"Wrote {path}. Put your model in it, then run: symepi report {shlex.quote(str(path))}")
