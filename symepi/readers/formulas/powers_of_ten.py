"""Powers of ten that have lost their superscript on the way out of a PDF or a word processor.

2.5e-5 arrives as "2.5 times 10 minus 5", which as arithmetic is 20. Nobody writes 20 in that way, so the printer's
signs give the power away. The text must therefore be looked at before those signs become the keyboard's.
"""

import re
from collections.abc import Callable

from symepi.diagnostics import InputError
from symepi.readers.formulas.typography import MINUS_SIGNS, TIMES_SIGNS, without_word_groups
from symepi.readers.source import Text

_MANTISSA = r"(?P<mantissa>[0-9]++(?:[.,][0-9]*+)?|\.[0-9]++)"
_TIMES = rf"(?P<times>[{TIMES_SIGNS}*xX\U0001d465]|\\times|\\cdot)"
_SIGN = rf"[-+{MINUS_SIGNS}]"
_DIGITS = r"(?P<digits>[0-9]{1,3})(?![0-9]|[.,][0-9])"
_START = r"(?<![\w.])"

_TEN = re.compile(rf"{_START}(?:{_MANTISSA}\s*+{_TIMES}\s*+)?10(?:(?P<gap>\s*+(?P<sign>{_SIGN})?\s*+){_DIGITS})?")
_SPACED_E = re.compile(rf"\s*+{_MANTISSA}\s*+(?P<letter>[eE])\s*+(?P<sign>{_SIGN})\s*+{_DIGITS}\s*")
_E_BEFORE_NAME = re.compile(rf"{_START}{_MANTISSA}(?P<letter>[eE])[{MINUS_SIGNS}]{_DIGITS}(?=[^\W\d])")
_RAISED = re.compile(rf"\s*(?:\^|\*\*|{_SIGN}?[\u2070\xb9\xb2\xb3\u2074-\u207b])")


def restore_powers(text: Text, is_known: Callable[[str], bool]) -> tuple[Text, list[str]]:
    """The text with each lost exponent back in its place, and a notice for each.

    Raises InputError where the text could as well be arithmetic.
    """
    text = _restore_e_notation(without_word_groups(text), is_known)
    notices: list[str] = []

    def restored(match: re.Match[str]) -> str:
        if match["times"] == "x" and _is_part_of_name(match, is_known):
            return match[0]
        scale = f"{match['mantissa']}*10" if match["mantissa"] else "10"
        if not match["digits"]:
            return scale if _RAISED.match(match.string, match.end()) else match[0]
        if not _may_be_power(match):
            return match[0]
        exponent = match["digits"] if match["sign"] in (None, "+") else f"-{match['digits']}"
        place = text.part(*match.span())
        if _may_be_arithmetic(match):
            hint = f"write {scale}^{exponent} for the power; for arithmetic, use * and -, with spaces around them"
            raise InputError(place.error(f"`{match[0]}` may be a power of ten or arithmetic", hint))
        notices.append(place.notice(f"`{match[0]}` is read as {scale}^{exponent}."))
        return f"{scale}^{{{exponent}}}"

    return text.replaced(_TEN, restored), notices


def _is_part_of_name(match: re.Match[str], is_known: Callable[[str], bool]) -> bool:
    """A model may have a class x10."""
    word = re.compile(r"[A-Za-z0-9_]+").match(match.string, match.start("times"))
    return word is not None and word[0] != "x" and is_known(word[0])


def _may_be_power(match: re.Match[str]) -> bool:
    is_printed_product = match["times"] not in (None, "*")
    if not match["gap"]:  # as in 105
        is_scientific = is_printed_product and not re.fullmatch(r"[0-9]{2,}", match["mantissa"])
        return is_scientific and len(match["digits"]) <= 2 and not match["digits"].startswith("0")
    if is_printed_product:
        return True
    if not match["sign"]:
        return False
    is_printed_minus = match["sign"] in MINUS_SIGNS
    is_tight = match["gap"] == match["sign"]
    if match["mantissa"]:
        return is_tight or is_printed_minus
    if is_printed_minus:
        return is_tight or _stands_alone(match)
    return is_tight and match["sign"] == "-" and _stands_alone(match)


def _may_be_arithmetic(match: re.Match[str]) -> bool:
    """For what may be a power."""
    is_typed = match["times"] in (None, "*") and match["sign"] in ("-", "+")
    is_tight = match["gap"] == match["sign"]
    if not match["gap"] or is_typed:
        return True
    if not match["mantissa"]:
        is_range = match["sign"] == "\N{EN DASH}" and int(match["digits"]) > 10  # as in 10 to 14 days
        return is_range or not (is_tight and _stands_alone(match))
    if match.string[: match.start()].rstrip().endswith(("/", "^")):
        return True
    return not (is_tight or _stands_alone(match))


def _stands_alone(match: re.Match[str]) -> bool:
    """Whether it is the whole formula, but for a sign."""
    return match.string.strip().lstrip(f"-+{MINUS_SIGNS}") == match[0]


def _restore_e_notation(text: Text, is_known: Callable[[str], bool]) -> Text:
    """A value may have spaces around its E. Beside a class E, `2E-3I` with a printer's minus has two readings."""
    spaced = _SPACED_E.fullmatch(text.content)
    if spaced and not is_known(spaced["letter"]):
        return text.saying("".join(text.content.split()))
    for match in _E_BEFORE_NAME.finditer(text.content):
        mantissa, letter, digits = match.groups()
        if is_known(letter):
            hint = f"write {mantissa}*10^-{digits}, or {mantissa}*{letter} - {digits}"
            raise InputError(text.part(*match.span()).error(f"`{match[0]}` may be a number or hold `{letter}`", hint))
    return text
