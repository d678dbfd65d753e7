"""Which files are read, for `files.protecting`."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from symepi.diagnostics import SymepiError
from symepi.readers.shipped import shipped_specs
from symepi.report.files import FileName, Output, is_stream, protected

if TYPE_CHECKING:
    from symepi.model.model import Model

_MOST_SYSTEMS = 20
_STATEMENT = re.compile(r"<%[-+\s]*(?:include|extends|import|from)\b(.*?)%>", re.DOTALL)
_QUOTED = re.compile(r"""["']([^"']+)["']""")


def input_files(
    models: Iterable[FileName] = (), claims: FileName | None = None, templates: FileName | None = None
) -> list[Path]:
    """The files of these models, claims and templates. One that is missing is left for its reader to report."""
    shipped = shipped_specs()
    files = []
    for model in models:
        files.append(Path(model))
        if isinstance(model, str) and model in shipped:
            files.append(shipped[model])
    if claims is not None:
        files.append(Path(claims))
    if templates is not None:
        files.extend(_template_files(Path(templates)))
    return files


def possible_sources(model: "Model", outputs: Iterable[Output]) -> list[Path]:
    """The files in the way of these outputs from which the model may have been loaded.

    A `Model` keeps only the stem of its file. Unless the caller protects that file, it may be any that symepi
    did not write and that holds a model with the same classes.
    """
    if any(source.stem == model.stem for source in protected()):
        return []
    sources = []
    for output in outputs:
        with suppress(OSError):
            if is_stream(output.path) or (output.may_replace and output.may_replace(output.path.read_bytes())):
                continue
            if _holds(output.path.resolve(), model):
                sources.append(output.path)
    return sources


def _holds(path: Path, model: "Model") -> bool:
    from symepi.readers.loading import load

    if not path.is_file():
        return False
    for system in (None, *range(1, _MOST_SYSTEMS + 1)):  # of several systems, one must be chosen
        with suppress(SymepiError):
            if load(path, system=system).classes == model.classes:
                return True
    return False


def _template_files(folder: Path) -> list[Path]:
    """The templates, and the files of any other name that they include."""
    files: list[Path] = []
    pending: list[Path] = []
    with suppress(OSError, ValueError):
        pending.extend(folder.glob("*.j2"))
    while pending:
        file = pending.pop()
        with suppress(OSError, ValueError):
            if file in files or not file.is_file():
                continue
            files.append(file)
            for statement in _STATEMENT.findall(file.read_text("utf-8", "replace")):
                pending.extend(folder / name for name in _QUOTED.findall(statement))
    return files
