"""Whether a model comes from a manuscript."""

from pathlib import Path

from symepi.model.model import Model
from symepi.readers.formats import format_of
from symepi.readers.source import read_text


def manuscript_path(model: Model) -> Path | None:
    """The LaTeX or Markdown file that the model was read from, if it is still there."""
    named = [path for path in model.files if path.stem == model.stem]
    for path in (named or model.files)[:1]:
        if path.is_file() and format_of(path, read_text(path).text) in ("latex", "markdown"):
            return path
    return None
