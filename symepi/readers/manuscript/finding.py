"""The search of a manuscript for its claims. A new kind of claim is a module in `kinds`, and a name in `_KINDS`."""

from dataclasses import dataclass
from pathlib import Path

from symepi.model.model import Model
from symepi.readers.formats import format_of
from symepi.readers.latex.project import read_as_part, read_project
from symepi.readers.manuscript.found import Found, Skipped
from symepi.readers.manuscript.kinds import (
    centre_manifold,
    equilibria,
    indices,
    lyapunov,
    matrices,
    polynomials,
    reproduction_number,
)
from symepi.readers.manuscript.paper import Paper
from symepi.readers.source import read_text

_KINDS = (reproduction_number, equilibria, matrices, polynomials, indices, lyapunov, centre_manifold)


@dataclass(frozen=True)
class Search:
    """What one manuscript prints, in its order."""

    paper: Paper
    found: list[Found]
    skipped: list[Skipped]


def search_manuscript(model: Model, path: Path) -> Search:
    """`path` is the file that the model was read from. Raises InputError only if that cannot be read any more."""
    content = read_text(path).text
    is_markdown = format_of(path, content) == "markdown"
    project = None if is_markdown else read_as_part(path, content)
    paper = Paper(model, project or read_project(path, content, is_markdown))
    results: list[Found | Skipped] = []
    for kind in _KINDS:
        results += kind.find(paper)
    results.sort(key=lambda result: result.start)
    found = [result for result in results if isinstance(result, Found)]
    return Search(paper, found, [_explained(paper, result) for result in results if isinstance(result, Skipped)])


def _explained(paper: Paper, skipped: Skipped) -> Skipped:
    """Unknown names are no surprise in the part about another system."""
    rival = paper.rival_at(skipped.start)
    return Skipped(skipped.start, f"{skipped.why}; {rival}") if rival else skipped
