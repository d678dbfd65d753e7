r"""Parts of the report for a manuscript to \input."""

import re
from collections.abc import Sequence

from symepi.report.latex.document import Document
from symepi.report.latex.environment import render
from symepi.report.latex.formulas import named_formula

_IN_WORDS = {
    "tab:parameters": "the table of parameters",
    "eq:r0": "the next-generation matrix",
    "eq:endemic": "the endemic polynomial",
    "thm:threshold": "the threshold theorem",
    "thm:endemic": "the count of the endemic states",
    "thm:stable": "the counterexample to local stability",
    "thm:global-above": "the theorem on global stability",
}
"""What stands for a reference to something that is not among the parts."""
_REFERENCE = re.compile(r"(?:(?:Table|Theorem|Proposition|Section|Appendix)~)?\\(?:eq)?ref\{([^{}]*)\}")
_PACKAGES = {
    "amsmath": "",
    "amsthm": r"\begin{proof}",
    "array": r"\arraybackslash",
    "booktabs": r"\toprule",
    "graphicx": r"\symepifit{|\symepifitted{|\includegraphics",
    "longtable": r"\begin{longtable}",
    "tikz": r"\begin{tikzpicture}",
}


def fragment(document: Document, parts: Sequence[str], prefix: str) -> str:
    """The parts are sections or formulas. Each label starts with the prefix."""
    is_section = [*document.sections, "claims"].__contains__
    texts = (document.section(p) if is_section(p) else named_formula(document.results, document.tex, p) for p in parts)
    body = self_contained("\n".join(texts))
    body = re.sub(r"\\(label|ref|eqref)\{", lambda match: f"{match[0]}{prefix}", body)
    packages = ",".join(name for name, signs in _PACKAGES.items() if any(sign in body for sign in signs.split("|")))
    macros = render("macros", {"body": body})
    return f"% Written by symepi. The preamble needs \\usepackage{{{packages}}}\n{macros}{body.strip()}\n"


def self_contained(body: str) -> str:
    labels = set(re.findall(r"\\label\{([^{}]*)\}", body))
    return _REFERENCE.sub(lambda match: match[0] if match[1] in labels else _IN_WORDS.get(match[1], "the report"), body)
