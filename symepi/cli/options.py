"""What the commands share: the model that their options name, warnings, and progress."""

import re
import sys
import time
from argparse import Namespace
from collections.abc import Collection, Iterable, Iterator, Sequence

from symepi.diagnostics import InputError, printable
from symepi.model.model import Model
from symepi.readers.formats import read_model
from symepi.readers.loading import locate
from symepi.readers.source import Text
from symepi.readers.spec.document import Node
from symepi.readers.spec.reading import Options
from symepi.report.files.outputs import protect_too

_PATIENCE = 0.5


def warn(warnings: Iterable[str], shown: Collection[str] = ()) -> None:
    """Print on stderr, after the output so far, those that were not `shown` already."""
    sys.stdout.flush()
    for warning in warnings:
        if warning not in shown:
            print(printable(f"warning: {warning}"), file=sys.stderr)


def model_of(options: Namespace) -> Model:
    """What the reader assumed is said at once, since it may explain why an analysis fails."""
    infected = None
    if options.infected is not None:
        whole = Text.whole(options.infected, "--infected")
        names = [whole.part(*match.span()) for match in re.finditer(r"[^,\s]+", whole.content)]
        infected = Node([Node(name.content, name, name) for name in names], Text.whole("--infected", ""), whole)
    scenario = None if options.scenario is None else Node.of(options.scenario, "--scenario")
    system = None if options.system is None else Node.of(options.system, "--system")
    chosen = Options(scenario, pairs(options.set, "--set"), pairs(options.define, "--define"), infected, system)
    model = read_model(locate(options.model), chosen)
    protect_too(model.files)
    warn(model.notices)
    return model


def pairs(arguments: list[str], flag: str) -> Node:
    """Arguments of the form NAME=VALUE, as a table like those of a spec."""
    table = {}
    texts = [Text.whole(argument, flag) for argument in arguments]
    if bad := [text for text in texts if "=" not in text.content]:
        raise InputError(*(text.error(f"`{flag}` needs a name and a value", "write NAME=VALUE") for text in bad))
    for text in texts:
        equals = text.content.index("=")
        name, value = text.part(0, equals).stripped(), text.part(equals + 1).stripped()
        table[name.content] = Node(value.content, name, value)
    return Node(table, Text.whole(flag, flag), Text.whole(flag, flag))


def progress(rows: Sequence[int]) -> Iterator[int]:
    """On a terminal, a bar appears once the work has taken a moment."""
    start = time.monotonic()
    for done, row in enumerate(rows):
        if time.monotonic() - start > _PATIENCE and sys.stderr.isatty():
            from rich.console import Console
            from rich.progress import track

            console = Console(stderr=True)
            yield from track(rows[done:], "Working", len(rows), completed=done, console=console, transient=True)
            return
        yield row
