"""A scenario in a file of its own, as `symepi fit` saves one."""

import os
from collections.abc import Collection
from pathlib import Path

from symepi.diagnostics import InputError
from symepi.model.model import DEFAULT_SCENARIO
from symepi.readers.source import Text, read_text
from symepi.readers.spec.document import Node, parse_document


def names_file(scenario: Text, known: Collection[str]) -> bool:
    """Whether the user has chosen a file, and none of the spec's own scenarios."""
    return scenario.content not in known and scenario.content.lower().endswith(".toml")


def saved_scenario(file: Text) -> tuple[str, Node]:
    """The name and the table of the file's one scenario. Raises InputError."""
    if not os.path.isfile(file.content):  # noqa: PTH113, which raises for a name that is too long
        raise InputError(file.error(f"there is no file `{file.content}`", "`symepi fit -o FILE.toml` writes one"))
    document = parse_document(read_text(Path(file.content)).text, file.content)
    match document.value:
        case {"scenarios": Node(value=dict(scenarios)), **others} if len(scenarios) == 1 and not others:
            ((name, table),) = scenarios.items()
            if name != DEFAULT_SCENARIO:
                return name, table
    hint = "it must hold one table such as [scenarios.fitted], and nothing else"
    raise InputError(file.error(f"`{file.content}` is not a saved scenario", hint))
