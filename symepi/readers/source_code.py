"""Programs, which are recognised only so that they can be refused by name. None is read or run."""

import re
from pathlib import Path

from symepi.diagnostics import InputError
from symepi.readers.source import Text

_SUFFIXES = {
    ".py": "Python",
    ".sage": "Sage",
    ".r": "R",
    ".m": "MATLAB",
    ".jl": "Julia",
    ".stan": "Stan",
    ".js": "JavaScript",
    ".java": "Java",
    ".c": "C",
    ".mpl": "Maple",
    **dict.fromkeys((".cc", ".cpp"), "C++"),
    **dict.fromkeys((".f", ".f90"), "Fortran"),
    **dict.fromkeys((".nb", ".wl", ".wls"), "Mathematica"),
}
_SIGNATURES = {
    "Python": r"""^[ \t]*(?: def\ \w+\(.*: | import\ [a-z][\w.]*(?:\ as\ \w+)?[ \t]*$ | from\ [\w.]+\ import\ )
                  | \b(?:np|numpy|math|scipy)\.\w+\( | ^[ \t]*return\ *[\[(] | =\ *lambda\ [\w, ]+:""",
    "R": r"""^[ \t]*(?: [\w.]+\ *<-(?!>) | (?:library|require)\(\w+\) | (?:deriv|initial)\(\w+\) )
             | =\ *function\ *\( | \bwith\(as\.list""",
    "Julia": r"^[ \t]*(?: function\ \w+!?\( | using\ [A-Z]\w+[ \t]*$ | du\[\d+\]\ *= )",
    "MATLAB": r"""^[ \t]*(?: function\ [^=\n]*=\ *\w+ | d\w*\([1-9]\d*(?:,\ *1)?\)\ *= | syms\ \w )
                  | =\ *@\( | \bode(?:45|23s?|15s)\(""",
    "Mathematica": r"\w'\[t\]\ *== | \bN?DSolve\[",
    "Maple": r"\bdiff\(\w+\(t\),\ *t\)",
    "C": r"^[ \t]*(?:void|int|double)\ \w+\ *\(.*\)\s*\{",
    "Stan": r"^[ \t]*(?:functions|transformed\ parameters)\ *\{",
    "Fortran": r"^[ \t]*(?i:subroutine\ \w+\ *\( | implicit\ none)",
    "Python or C": r"^[ \t]*d\w*\[\d+\]\ *=",
}
_HINT = "copy its equations into a text file, one on each line, as in dS/dt = -beta*S*I, with values as beta = 0.3"


def has_code_suffix(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES


def refuse_code(text: Text, path: Path | None = None) -> None:
    """Raises InputError if the file's suffix, or a line outside the comments, is that of a programming language."""
    if path and has_code_suffix(path):
        first_line = text.stripped()
        raise InputError(first_line.error(_refusal(_SUFFIXES[path.suffix.lower()]), _HINT))
    code = re.sub(r"(?m)(?:#|^[ \t]*%|//).*", lambda comment: " " * len(comment[0]), text.content)
    for language, signature in _SIGNATURES.items():
        if match := re.search(signature, code, re.VERBOSE | re.MULTILINE):
            raise InputError(text.part(*match.span()).stripped().error(_refusal(language), _HINT))


def _refusal(language: str) -> str:
    return f"this is {language} code, and {language} is not read"
