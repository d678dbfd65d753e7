"""How symepi knows its own files.

What it writes carries a mark. Some files of the first release have none, and are known by what else they hold.
A manuscript that quotes a fragment or shows a figure must never pass for one of ours.
"""

import re
import zlib
from contextlib import suppress
from pathlib import Path

from symepi.report.files.outputs import Output
from symepi.report.latex.bibliography import is_our_bibtex

_MARK = b"% Written by symepi.\n"
_OPENING_MARK = re.compile(rb"(?:\s*%[^\n]*\n)*?\s*% Written by symepi\b")
_START_OF_MACROS = b"\\usetikzlibrary{arrows.meta}"
_REPORT_BODY = b"\\begin{document}\n\\maketitle\n\\vspace{-4em}\n\n\\section*{Summary}\nThe basic reproduction number"
_PAGE_PARTS = (b'<nav aria-label="Contents"><ul>', b"navigator.clipboard.writeText(button.dataset.latex)")
_PDF_END = re.compile(rb"startxref\s+\d+\s+%%EOF\s*\Z")
_PDF_STREAM = re.compile(rb"(?<!end)stream\r?\n")
_PDF_TEXT = re.compile(rb"\[(\(.*?\))\]TJ")
_PDF_STRING = re.compile(rb"\(((?:\\.|[^\\()])*)\)")
_REPORT_WORDS = re.compile(rb".{0,300}?SummaryThebasicreproductionnumber.*?1Themodel.*?Theyobey", re.DOTALL)
_LONGEST_STREAM = 1 << 20


def our_output(path: Path, content: bytes) -> Output:
    """An output whose name symepi picked. It replaces only a file that symepi wrote."""
    if path.suffix == ".tex":
        return Output(
            path, _marked_latex(content), lambda old: _is_marked_latex(old) or _is_unmarked_report(old, content)
        )
    if path.suffix == ".pdf":
        return Output(path, content, lambda old: _is_our_pdf(old) or _prints_the_same(old, content))
    return Output(path, content, {".html": _is_our_page, ".bib": is_our_bibtex}[path.suffix])


def marked_pdf(content: bytes) -> bytes:
    """The mark is a comment in the trailer. It moves no object, and a document that shows this PDF drops it."""
    body, keyword, end = content.rpartition(b"startxref")
    return body + _MARK + keyword + end


def _marked_latex(content: bytes) -> bytes:
    """Under the user's own preamble the mark comes last, since a first line may be meant for TeX or an editor."""
    if _OPENING_MARK.match(content):
        return content
    return content.removesuffix(b"\n") + b"\n" + _MARK


def _is_marked_latex(content: bytes) -> bool:
    content = content.replace(b"\r\n", b"\n")
    return bool(_OPENING_MARK.match(content)) or content.endswith(b"\n" + _MARK)


def _is_unmarked_report(old: bytes, new: bytes) -> bool:
    """Under the user's own preamble: the same text, or that preamble and then the body of a report."""
    preamble, macros, _ = new.partition(_START_OF_MACROS)
    return old == new or (old.startswith(preamble + macros) and _REPORT_BODY in old)


def _is_our_page(content: bytes) -> bool:
    return content.startswith(b"<!DOCTYPE html>") and all(part in content for part in _PAGE_PARTS)


def _is_our_pdf(content: bytes) -> bool:
    end = _PDF_END.search(content)
    if end is None:
        return False
    if content[: end.start()].endswith(_MARK):
        return True
    if content.count(b"%%EOF") > 1 and b"/Prev" in content:  # somebody has added notes to it
        return False
    return _is_unmarked_figure(content) or bool(_REPORT_WORDS.match(_printed_text(content)))


def _is_unmarked_figure(content: bytes) -> bool:
    """Matplotlib's, but without the date that it gives by default, and in our font at one of our widths."""
    if b"/Producer (Matplotlib" not in content or b"/CreationDate" in content or b"+STIXGeneral" not in content:
        return False
    return b"/MediaBox [ 0 0 403.2 " in content or b"/MediaBox [ 0 0 432 " in content


def _prints_the_same(old: bytes, new: bytes) -> bool:
    """This knows an unmarked report from the user's own templates, whose bytes differ in their dates."""
    text = _printed_text(new)
    return bool(text) and b"/Prev" not in old and _printed_text(old) == text


def _printed_text(content: bytes) -> bytes:
    """The letters that pdfTeX has set, without the spaces."""
    letters = []
    for start in _PDF_STREAM.finditer(content):
        with suppress(zlib.error):
            packed = content[start.end() : start.end() + _LONGEST_STREAM]
            stream = zlib.decompressobj().decompress(packed, _LONGEST_STREAM)
            for line in _PDF_TEXT.findall(stream):
                letters.extend(_PDF_STRING.findall(line))
    return b"".join(letters)
