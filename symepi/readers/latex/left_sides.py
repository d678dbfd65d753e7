"""What the left side of an equation says: that a name has a derivative, a definition or an initial value."""

import re
from dataclasses import dataclass
from typing import Literal

from symepi.readers.latex.names import name_in
from symepi.readers.latex.tokens import ACCENTS, FONTS, UPRIGHT, Cursor
from symepi.readers.source import Text

_LONGEST = 100
_D = r"(?:d|\\(?:partial|dd|ud|rmd|dif|diff|d) )"
_T = r"(?P<time>t|\\tau )"
_DERIVATIVES = [
    re.compile(pattern + r"(?:\((?:t|\\tau )\))?")
    for pattern in (
        rf"\\frac {_D}{_D}{_T}(?P<name>.+?)",
        rf"\\frac {_D}(?P<name>.+?)(?:\((?:t|\\tau )\))?{_D}{_T}",
        rf"{_D}(?P<name>.+?)(?:\((?:t|\\tau )\))?(?:/|\\over ){_D}{_T}",
        rf"{_D}/{_D}{_T}(?P<name>.+?)",
        rf"\\(?:o?dv|diff|derivative) (?P<name>.+?)(?:\(t\))?{_T}",
        rf"(?:\\partial |D)_\{{?{_T}\}}?(?P<name>.+?)",
        r"\\(?:dot|overset \.) ?(?P<name>.+?)",
        r"(?P<name>[^']+?)(?:'|\^'|\^\{'\})(?P<rest>_[^'(]+)?",
    )
]
_ANY_DERIVATIVE = re.compile(
    rf"\\frac {_D}.{{0,40}}?{_D}(?:t|\\tau )|/{_D}t"
    rf"|\\(?:d+ot|partial|o?dv) |D(?:_\{{?t\}}?)?\^\{{?\\|D\^.{{1,20}}_\{{?t"
)
_ORDER = r"\^(?:\{(?!\d\}|\()[^=]{1,30}?\}|\\[a-z]+ |[a-z])"
"""A superscript that is no whole number."""
_BELOW = r"(?:_(?:\{[^=]{1,30}?\}|\\[a-z]+ |.))?"
_FRACTIONAL = re.compile(
    rf"\\frac {_D}{_ORDER}.*{_D}(?:t|\\tau )|{_D}{_ORDER}.*/{_D}t"
    rf"|(?:D\}}?|\\partial ){_BELOW}{_ORDER}{_BELOW}[\[(]?(?:[A-Za-z]|\\[A-Za-z])"
)
_DEFINED = re.compile(r"(?P<name>.+?)(?:\((?P<arguments>[^()]+)\))?")


@dataclass(frozen=True)
class Left:
    kind: Literal["derivative", "definition", "initial"]
    name: str
    arguments: tuple[str, ...] = ()
    """Those of a function; of a derivative, the name of time."""


def left_side(text: Text) -> Left | None:
    compact = _compact(text)
    if len(compact) > _LONGEST:
        return None
    return _derivative(compact) or _definition(compact)


def _derivative(compact: str) -> Left | None:
    for pattern in _DERIVATIVES:
        match = pattern.fullmatch(compact)
        if not match:
            continue
        parts = match.groupdict()
        name = _name(parts["name"] + (parts.get("rest") or ""), is_class=True)
        if name and "prime" not in name:
            return Left("derivative", name, (parts.get("time", "t").strip("\\ "),))
    return None


def _definition(compact: str) -> Left | None:
    """Of a name or a function, or an initial value. A power, such as x^2, is not defined by being equated."""
    match = _DEFINED.fullmatch(compact)
    if not match or _ANY_DERIVATIVE.search(compact) or re.search(r"\^\{?[2-9-]", match["name"]):
        return None
    name = _name(match["name"])
    if not name:
        return None
    if not match["arguments"]:
        return Left("definition", name)
    if match["arguments"] in ("0", "t_0"):
        return Left("initial", name)
    arguments = [_name(part.removesuffix("(t)")) or "" for part in match["arguments"].split(",")]
    return Left("definition", name, tuple(arguments)) if all(arguments) else None


def has_derivative(text: Text) -> bool:
    """Of any kind, other than one marked by a single prime, which may be part of a name."""
    return bool(_ANY_DERIVATIVE.search(_compact(text)))


def is_operator(text: Text) -> bool:
    """Whether it is d/dt alone, which needs what follows."""
    return len(text.content) <= _LONGEST and bool(re.fullmatch(rf"\\frac {_D}{_D}{_T}", _compact(text)))


def is_fractional(text: Text) -> bool:
    """Whether a left side is a derivative of fractional order, such as {}^C_0 D_t^q S or d^q S/dt^q."""
    compact = _compact(text)
    return len(compact) <= _LONGEST and bool(_FRACTIONAL.search(compact))


def _name(compact: str, is_class: bool = False) -> str | None:
    if compact.startswith("(") and compact.endswith(")"):
        compact = compact[1:-1].removesuffix("(t)")
    return name_in(Text.whole(compact, ""), is_class)


def _compact(text: Text) -> str:
    """Without spaces, upright fonts, and the braces that hold no script."""
    pieces = [""]
    kept_braces: list[bool] = []
    for token in Cursor(text).tokens:
        if token == "{":
            kept_braces.append(pieces[-1].strip() in ("_", "^", *ACCENTS, *FONTS))
            is_kept = kept_braces[-1]
        elif token == "}":
            is_kept = bool(kept_braces) and kept_braces.pop()
        else:
            is_kept = token not in UPRIGHT
        if is_kept:
            pieces.append(f"{token} " if token[1:].isalpha() else token)
    return "".join(pieces)
