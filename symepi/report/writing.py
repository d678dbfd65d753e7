"""From results to a report on disk."""

import os
import re
from contextlib import suppress
from pathlib import Path

from symepi.analysis.results import Results
from symepi.check.findings import Review
from symepi.check.review import check_claims
from symepi.diagnostics import AnalysisError, Diagnostic, InputError
from symepi.report.document import render_document, render_review
from symepi.report.figures import figure, report_figures
from symepi.report.files import write_whole
from symepi.report.pdf import compile_pdf, find_engine


def write_report(
    results: Results,
    directory: str | os.PathLike[str] | None = None,
    *,
    format: str = "tex",
    claims: str | os.PathLike[str] | None = None,
) -> Path:
    """Write NAME.tex with its figures, or NAME.pdf, by default into reports/NAME, and return its path.

    The claims of the spec, or else those of the file `claims`, are checked in an appendix.
    A file that is already there is replaced only by a complete one.
    """
    if format not in ("tex", "pdf"):
        raise InputError(Diagnostic(f"`{format}` is not a format", "choose `tex` or `pdf`"))
    engine = find_engine() if format == "pdf" else None
    name = results.model.stem
    path = Path(Path("reports", name) if directory is None else directory, f"{name}.{format}")
    review = check_claims(results, claims) if claims is not None or results.model.claims else None
    names, files = {}, {}
    for kind, file in figure_files(results).items():
        with suppress(AnalysisError):  # the derivation is worth having without this figure
            files[file], names[kind] = figure(results, kind, "pdf"), file
    document = render_document(results, names, review)
    for file, content in () if engine else files.items():
        write_whole(path.with_name(file), content)
    write_whole(path, compile_pdf(document, engine, files)[0] if engine else document.encode("utf-8"))
    return path


def write_review(review: Review, path: Path) -> None:
    if path.suffix not in (".tex", ".pdf"):
        raise InputError(Diagnostic(f"`{path}` names no format", "end the name in .tex or .pdf"))
    document = render_review(review)
    write_whole(path, compile_pdf(document, find_engine())[0] if path.suffix == ".pdf" else document.encode("utf-8"))


def figure_files(results: Results) -> dict[str, str]:
    stem = re.sub(r"[^A-Za-z0-9_]+", "-", results.model.stem)
    return {kind: f"{stem}-{kind}.pdf" for kind in report_figures(results)}
