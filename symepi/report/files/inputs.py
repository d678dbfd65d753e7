"""Which files are read, for `files.protecting`."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from symepi.readers.shipped import shipped_specs, shipped_studies
from symepi.report.files.outputs import FileName

_STATEMENT = re.compile(r"<%[-+\s]*(?:include|extends|import|from)\b(.*?)%>", re.DOTALL)
_QUOTED = re.compile(r"""["']([^"']+)["']""")


def input_files(
    models: Iterable[FileName] = (), claims: FileName | None = None, templates: FileName | None = None
) -> list[Path]:
    """The files of these models, claims and templates. One that is missing is left for its reader to report."""
    shipped = shipped_specs() | shipped_studies()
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
