"""Running the user's LaTeX."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from symepi.diagnostics import Diagnostic, InputError
from symepi.report.files.marks import marked_pdf

_ENGINES = ("pdflatex", "lualatex", "xelatex")
_PASSES = 3
_INSTALL = (
    "install TeX Live, MacTeX or MiKTeX (on Debian or Ubuntu: sudo apt install texlive-latex-base "
    "texlive-latex-recommended texlive-pictures); or leave out --format pdf and upload the .tex to an online editor"
)


def find_engine() -> str:
    if engine := next(filter(None, map(shutil.which, _ENGINES)), None):
        return engine
    raise InputError(Diagnostic("a PDF needs LaTeX, and no pdflatex was found", _INSTALL))


def compile_pdf(document: str, engine: str, files: Mapping[str, bytes] | None = None) -> tuple[bytes, str]:
    """The PDF and the log. LaTeX runs in a folder of its own, without shell escape, until references settle."""
    try:
        return _compiled(document, engine, files or {})
    except OSError as error:
        message = f"cannot write LaTeX's temporary files: {error.strerror}"
        raise InputError(Diagnostic(message, "free some space, or set TMPDIR to another folder")) from None


def _compiled(document: str, engine: str, files: Mapping[str, bytes]) -> tuple[bytes, str]:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "report.tex")
        source.write_text(document, "utf-8")
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        command = [engine, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", source.name]
        for _ in range(_PASSES):
            try:
                run = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False)
            except OSError as error:
                raise InputError(Diagnostic(f"cannot run {engine}: {error.strerror}", _INSTALL)) from None
            log = run.stdout.decode("utf-8", "replace")
            if run.returncode or not source.with_suffix(".pdf").exists():
                complaint = re.search(r"^! (.*)", log, re.MULTILINE)
                raise InputError(
                    Diagnostic(f"LaTeX failed: {complaint[1] if complaint else 'it gave no PDF'}", _INSTALL)
                )
            if "Rerun" not in log:
                break
        return marked_pdf(source.with_suffix(".pdf").read_bytes()), log
