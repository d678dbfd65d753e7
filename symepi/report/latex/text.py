"""Users' text and names in LaTeX. Whatever they hold comes out as characters, never as commands."""

import re
import unicodedata
from fractions import Fraction

from symepi.algebra.printing.notation import GREEK
from symepi.readers.formulas.typography import greek_name


class Tex(str):
    """LaTeX that is ready for the page. A template escapes every other string."""


_ACCENTS = ("hat", "bar", "tilde")
_SUBSCRIPTED = re.compile(rf"({'|'.join(sorted(GREEK))})([A-Z\d]\w*)|([A-Z])([a-z]{{1,2}}\d*)|([A-Za-z]+)(\d+)")
_SPECIAL = {
    **{character: "\\" + character for character in "#%&{}"},
    **{character: f"{{{character}}}" for character in "[]`"},
    "$": r"\symbol{36}",
    "_": r"\_",
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\symbol{34}}",
    "-": "-{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "æ": r"\ae{}",
    "œ": r"\oe{}",
    "\N{LATIN SMALL LETTER DOTLESS I}": r"\i{}",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{MINUS SIGN}": "$-$",
    "\N{LEFT SINGLE QUOTATION MARK}": "{`}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{LEFT DOUBLE QUOTATION MARK}": "{``}",
    "\N{RIGHT DOUBLE QUOTATION MARK}": "''",
    "\N{MULTIPLICATION SIGN}": r"$\times$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "±": r"$\pm$",
    "°": r"$^\circ$",
}
_MARKS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327", "`'^~=u.\"rHvdc", strict=True)
)

ACCENTS = {command: mark for mark, command in _MARKS.items()}
CHARACTERS = {match[1]: c for c, text in _SPECIAL.items() if (match := re.fullmatch(r"\\([A-Za-z]+|.)(?:\{\})?", text))}
"""What the commands that `escape` writes stand for."""


def escape(text: str) -> Tex:
    """A character that the basic fonts lack is written as its code point, so that the report always compiles."""
    escaped = "".join(map(_character, unicodedata.normalize("NFKC", text)))
    return Tex(re.sub(r"-\{\}(?!-)", "-", escaped))


def typewriter(code: str) -> Tex:
    """Code in the typewriter font, which has its own signs for _, <, > and ^."""
    written = ""
    for character in code:
        if character in "_<>^":
            written += rf"\symbol{{{ord(character)}}}"
        else:
            written += _character(character)
    return Tex(rf"\texttt{{{written}}}")


def name_to_latex(name: str) -> str:
    """beta_h, mu1, Sh and beta_hat as a paper prints them."""
    for ending, mark in (("_star", "*"), ("_prime", r"\prime")):
        if name.endswith(ending) and name != ending:
            return marked(name_to_latex(name.removesuffix(ending)), mark)
    head, *subscripts = name.split("_")
    accent = None
    if subscripts and subscripts[0] in _ACCENTS:
        accent = subscripts.pop(0)
    split = _SUBSCRIPTED.fullmatch(head)
    if split and head not in GREEK:
        head, subscript = filter(None, split.groups())
        subscripts.insert(0, subscript)
    if not all(subscripts):
        return literal_name(name)

    written = _head(head)
    if accent:
        written = rf"\{accent}{{{written}}}"
    if subscripts:
        written += "_{" + ",".join(map(_subscript, subscripts)) + "}"
    return written


def _head(letters: str) -> str:
    """Several letters are set as a word, so that they do not look like a product."""
    if letters in GREEK:
        return "\\" + letters
    if len(letters) == 1:
        return letters
    return rf"\mathit{{{letters}}}"


def _subscript(letters: str) -> str:
    """A word, as in beta_max, is upright."""
    if letters in GREEK:
        return "\\" + letters
    if len(letters) > 2 and letters.isalpha():
        return rf"\mathrm{{{letters}}}"
    return letters


def marked(symbol: str, mark: str) -> str:
    """With a superscript. TeX allows a second one only outside braces."""
    return f"{{{symbol}}}^{{{mark}}}" if "^" in symbol else f"{symbol}^{{{mark}}}"


def literal_name(name: str) -> str:
    """The name as it is typed, underscores and all."""
    return r"\mathit{" + name.replace("_", r"\_") + "}"


def number(value: float | Fraction | None, digits: int = 6) -> Tex:
    """For math mode."""
    if value is None:
        return Tex(r"\text{--}")
    try:
        whole = len(f"{abs(float(value)):.0f}")
        mantissa, _, exponent = f"{float(value):.{whole if digits < whole <= 6 else digits}g}".partition("e")
    except OverflowError:
        return Tex(r"> 10^{308}" if value > 0 else r"< -10^{308}")
    return Tex(rf"{mantissa}\times 10^{{{int(exponent)}}}" if exponent else mantissa)


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isascii():
        return character if character.isprintable() else " "
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and all(mark in _MARKS for mark in marks):
        for mark in marks:
            base = f"\\{_MARKS[mark]}{{{base}}}"
        return base
    if (name := greek_name(character)) in GREEK:
        return f"$\\{name}$"
    return rf"\symepichar{{{ord(character):04X}}}"
