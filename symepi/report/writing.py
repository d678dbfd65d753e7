"""From results to a report on disk."""

import os
import re
from collections.abc import Collection, Sequence
from pathlib import Path

from symepi.analysis.derivation import explained
from symepi.analysis.results import Results
from symepi.check.findings import Review
from symepi.check.review import check_claims
from symepi.diagnostics import AnalysisError, Diagnostic, InputError
from symepi.report.figures import SECTION_OF, figure_content, report_figures
from symepi.report.files import write_whole
from symepi.report.latex.document import Document, render_review
from symepi.report.latex.fragment import fragment
from symepi.report.latex.pdf import compile_pdf, find_engine


@explained()
def write_report(
    results: Results,
    directory: str | os.PathLike[str] | None = None,
    *,
    format: str = "tex",
    claims: str | os.PathLike[str] | None = None,
    templates: str | os.PathLike[str] | None = None,
) -> Path:
    """Write NAME.tex with its figures, NAME.pdf or NAME.html, by default into reports/NAME, and return its path.

    The claims of the spec, or else those of the file `claims`, are checked in an appendix.
    A file that is already there is replaced only by a complete one.
    """
    if format not in ("tex", "pdf", "html"):
        raise InputError(Diagnostic(f"`{format}` is not a format", "choose `tex`, `pdf` or `html`"))
    engine = find_engine() if format == "pdf" else None
    name = results.model.stem
    path = Path(Path("reports", name) if directory is None else directory, f"{name}.{format}")
    review = check_claims(results, claims) if claims is not None or results.model.claims else None
    names, files = _figures(results, name, "svg" if format == "html" else "pdf", SECTION_OF.values())
    if format == "html":
        from symepi.report.html.page import FLOWS, html_page

        write_whole(path, html_page(Document(results, {**names, FLOWS: FLOWS}, review, templates), files).encode())
        return path
    text = Document(results, names, review, templates).whole()
    for file, content in () if engine else files.items():
        write_whole(path.with_name(file), content)
    write_whole(path, compile_pdf(text, engine, files)[0] if engine else text.encode())
    return path


@explained()
def write_fragment(
    results: Results, parts: Sequence[str], path: Path | None, prefix: str | None
) -> tuple[str, list[Path]]:
    """The text, and the files written: it, its figures and its .bib. Without a path nothing is written."""
    prefix = f"{_safe(results.model.stem)}:" if prefix is None else prefix
    if not re.fullmatch(r"[A-Za-z0-9:._-]*", prefix):
        raise InputError(Diagnostic(f"`{prefix}` cannot start a label", "use letters, digits, and : . _ -"))
    if path and path.suffix != ".tex":
        raise InputError(Diagnostic(f"`{path}` is not the name of a LaTeX file", "end the name in .tex"))
    names, files = _figures(results, path.stem, "pdf", parts) if path else ({}, {})
    document = Document(results, names, check_claims(results) if "claims" in parts else None)
    text = fragment(document, list(dict.fromkeys(parts)), prefix)
    if not path:
        return text, []
    written = {path.with_name(file): content for file, content in files.items()}
    if bibtex := document.bibliography.bibtex():
        written[path.with_name(f"{path.stem}-references.bib")] = bibtex.encode()
    for file, content in (*written.items(), (path, text.encode())):
        write_whole(file, content)
    return text, [path, *written]


def write_review(review: Review, path: Path) -> None:
    if path.suffix not in (".tex", ".pdf"):
        raise InputError(Diagnostic(f"`{path}` names no format", "end the name in .tex or .pdf"))
    document = render_review(review)
    write_whole(path, compile_pdf(document, find_engine())[0] if path.suffix == ".pdf" else document.encode("utf-8"))


def figure_files(results: Results, stem: str, format: str = "pdf") -> dict[str, str]:
    return {kind: f"{_safe(stem)}-{kind}.{format}" for kind in report_figures(results)}


def _figures(
    results: Results, stem: str, format: str, sections: Collection[str]
) -> tuple[dict[str, str], dict[str, bytes]]:
    """The file of each figure of these sections, and the content of each file."""
    names, files = {}, {}
    for kind, file in figure_files(results, stem, format).items():
        try:
            if SECTION_OF[kind] in sections:
                files[file], names[kind] = figure_content(results, kind, format), file
        except AnalysisError:  # the derivation is worth having without this figure, and says that it lacks it
            names[kind] = ""
    return names, files


def _safe(stem: str) -> str:
    return re.sub(r"[^A-Za-z0-9_]+", "-", stem)
