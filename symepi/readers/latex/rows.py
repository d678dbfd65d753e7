"""A display, cut into its rows. Alignment, labels, numbers and remarks in words are blanked out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from symepi.readers.latex.left_sides import Left, has_derivative, is_operator, left_side
from symepi.readers.source import Text

GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_WORDS = r"\\(?:text(?:rm|it|bf|normal)?|mbox|hbox|mathrm)\s*"
_PROSE = r"[^{}]{0,200}?(?:[,.:;(]|[A-Za-z]{2}[\s~]|\s[a-z]{2}|\b(?:and|where|with|for|if|when)\})"
_SIZE = r"\\(?:left|right|[Bb]igg?[lr]?)\s*"
_LAYOUT = re.compile(
    rf"""(?P<hard>\\\\\*?(?:\s*\[\s*-?[\d.]*\s*(?:[a-z]{{2}}|\\[a-z]+)\s*\])?
          | \$+ | \\[\[\]()] | ```\s*(?:\{{?math\}}?)?
          | (?:(?:{_SIZE})?\\(?:\{{|lbrace)\s*|\\left\s*[.\[]\s*)?\\begin\s*\{{(?:
              (?:array|alignat|alignedat|IEEEeqnarray|(?:sub)?numcases|empheq)\*?\}}\s*(?:\[[^\[\]]*\]\s*)?{GROUP}
              | [A-Za-z]+\*?\}}(?:\[[tbc]\])?)
          | \\end\s*\{{[A-Za-z]+\*?\}}(?:\s*\\right\s*(?:[.\]]|\\\}}))? | \\(?:cr|newline|hline)(?![A-Za-z])
          | \\\{{[^:|={{}}]{{0,80}}(?:\{{[^:|={{}}]{{0,20}}\}}[^:|={{}}]{{0,40}}){{0,12}}(?::(?!=)|\||\\mid\b)
          | \\(?:(?:short)?intertext|noalign)\s*{GROUP} | \\(?:forall|Rightarrow|implies|iff)(?![A-Za-z])
          | (?<![_^])(?<![_^]\{{){_WORDS}(?=\{{{_PROSE}){GROUP})
      | (?P<blank>(?:\\(?:label|tag)\*?\s*\{{|\(\\\#(?=eq:))(?P<label>[^{{}}()]*)[}})] | \\(?:label|tag)\*?\s*{GROUP}
          | (?<!\d)%[^\n]* | `(?=\$)|(?<=\$)` | \\vspace\*?\s*{GROUP} | \\[,;:!\ ] | ~
          | \\(?:left|right)\s*\. | \\(?:no(?:number|tag)|displaystyle|boxed|displaybreak|eqno)(?![A-Za-z]))
      | (?P<soft>[&\n] | \\(?:q?quad|hfill)(?![A-Za-z]) | \\hspace\*?\s*\{{[^{{}}]*\}})
      | (?P<relation>=:|:?=|\\(?:equiv|coloneqq|eqqcolon|triangleq)(?![A-Za-z])
          | (?P<other>[<>≤≥≠∈]|\\(?:[lgn]eq?|[lg]eqslant|[lg]t|in|approx|sim|to|rightarrow)(?![A-Za-z])))
      | (?P<decimal>(?<=\d),(?=\d)) | (?P<comma>[,;]) | \\[A-Za-z]+ | \\. | (?P<bracket>[{{}}()\[\]])""",
    re.VERBOSE,
)
_BREAKS = ("comma", "hard", "soft")
"""The strongest first."""
_BRACE_DEPTH = {"{": 1, "}": -1}
_BRACKET_DEPTH = {"(": 1, "[": 1, ")": -1, "]": -1}
_OPERATOR = r"[-+*/=\u2212\u2013]|\\(?:cdot|times)(?![A-Za-z])"
_GOES_ON = re.compile(rf"(?:\{{\}}\s*)?(?:{_OPERATOR}|:=|(?:{_SIZE})?[)\]])")
_IS_OPEN = re.compile(rf"(?:(?<!\^)(?:{_OPERATOR})|[(\[])\s*(?:\{{\}})?\Z")
_NUMBER = r"(?:(?:\.|\\[lc]?dots)\s*)*\((?P<label>[A-Z]?\.?\d[\d.]*[a-z]?)\)"
_REMARK = re.compile(rf"{_NUMBER}|\(?{_WORDS}\{{[A-Za-z-]{{3,}}\}}\)?|\.")
_ENDING = re.compile(r"\s*\.\Z|(?<=[\w})])\.?\s+\(\d[\d.]*[a-z]?\)\Z")


@dataclass(frozen=True, eq=False)
class DisplayLine:
    text: Text
    sides: tuple[Text, ...]
    """What stands between its equals signs. An inequality has none."""
    stray: Text | None = None
    """What follows it without an operator, and is no row either."""

    @cached_property
    def left(self) -> Left | None:
        return left_side(self.sides[0]) if len(self.sides) > 1 else None


@dataclass
class _Fragment:
    start: int
    end: int
    after: str
    """The strongest break before it: "soft", "comma" or "hard"."""
    relations: list[re.Match[str]]

    def extend(self, other: "_Fragment") -> None:
        self.end = other.end
        self.relations += other.relations


def rows_of(display: Text) -> tuple[list[DisplayLine], list[Text]]:
    """The rows, and the labels."""
    text, fragments, labels = _fragments(display)
    fragments = _with_operands(text, fragments)
    groups: list[_Fragment] = []
    strays: dict[int, Text] = {}
    for fragment, following in zip(fragments, [*fragments[1:], None], strict=False):
        own = text.part(fragment.start, fragment.end)
        last = groups[-1] if groups else None
        is_open = bool(last and _IS_OPEN.search(text.content, max(last.start, last.end - 12), last.end))
        if not is_open and (remark := _REMARK.fullmatch(own.content)):
            if remark["label"]:
                labels.append(own.part(*remark.span("label")))
            continue
        is_row = bool(fragment.relations or (following and text.content.startswith(("=", ":="), following.start)))
        starts_equation = fragment.after == "hard" and is_row and own.content[0] != "=" and has_derivative(own)
        if last and not starts_equation and (is_open or _GOES_ON.match(own.content)):
            repeats_minus = fragment.after == "hard" and own.content[0] == "-" == text.content[last.end - 1]
            if repeats_minus:
                strays[len(groups) - 1] = own
            last.extend(fragment)
        elif last and fragment.after == "soft" and not (is_row and last.relations):
            last.extend(fragment)
        else:
            is_listed = following is not None and following.after == "comma" and len(own.content) < 12
            if last and not is_row and not is_listed:
                strays.setdefault(len(groups) - 1, own)
            groups.append(fragment)
    rows = [replace(_row(text, group), stray=strays.get(number)) for number, group in enumerate(groups)]
    return rows, labels


def _with_operands(text: Text, fragments: list[_Fragment]) -> list[_Fragment]:
    """d/dt is joined to its class, where an alignment mark parts the two."""
    joined: list[_Fragment] = []
    for fragment in fragments:
        last = joined[-1] if joined else None
        if last and not last.relations and fragment.after == "soft" and is_operator(text.part(last.start, last.end)):
            last.extend(fragment)
        else:
            joined.append(fragment)
    return joined


def _row(text: Text, group: _Fragment) -> DisplayLine:
    ending = _ENDING.search(text.content, max(group.start, group.end - 20), group.end)
    end = ending.start() if ending else group.end
    own = text.content[group.start : end]
    if own.endswith(r"\}") and own.count(r"\}") > own.count(r"\{"):
        end -= len(r"\}")  # the end of a set whose condition this is
    whole = text.part(group.start, end)
    if any(relation["other"] for relation in group.relations):
        return DisplayLine(whole, ())
    sides = []
    start = group.start
    for relation in group.relations:
        sides.append(text.part(start, relation.start()).stripped())
        start = relation.end()
    sides.append(text.part(start, max(start, end)).stripped())
    return DisplayLine(whole, tuple(sides))


def _fragments(display: Text) -> tuple[Text, list[_Fragment], list[Text]]:
    """The display with its layout blanked out, the stretches between its breaks, and its labels.

    A new row is a hard break. An alignment mark, a wide space or a line end is a soft one, and a comma is a break
    outside all brackets.
    """
    marks = list(_LAYOUT.finditer(display.content))
    wrappers = set(_wrappers(marks))
    characters = list(display.content)
    labels = []
    fragments = [_Fragment(0, 0, "hard", [])]
    braces = brackets = 0
    for mark in marks:
        kind = "blank" if mark.start() in wrappers else mark.lastgroup or ""
        is_outside = braces <= 0
        if kind == "bracket":
            braces += _BRACE_DEPTH.get(mark[0], 0)
            brackets += _BRACKET_DEPTH.get(mark[0], 0)
        elif kind == "relation" and is_outside:
            fragments[-1].relations.append(mark)
            brackets = 0
        elif kind == "hard" or (kind == "soft" and is_outside) or (kind == "comma" and is_outside and brackets <= 0):
            fragments[-1].end = mark.start()
            fragments.append(_Fragment(mark.end(), 0, kind, []))
        if kind in ("hard", "soft", "blank"):
            characters[mark.start() : mark.end()] = " " * len(mark[0])
        if mark["label"]:
            labels.append(display.part(*mark.span("label")))
    fragments[-1].end = len(characters)
    text = display._replace(content="".join(characters))
    return text, list(_filled(text.content, fragments)), labels


def _filled(content: str, fragments: list[_Fragment]) -> Iterator[_Fragment]:
    """Those that are not blank, each with the strongest of the breaks since the last."""
    breaks = set()
    for fragment in fragments:
        breaks.add(fragment.after)
        own = content[fragment.start : fragment.end]
        if stripped := own.strip():
            start = fragment.start + len(own) - len(own.lstrip())
            strongest = min(breaks, key=_BREAKS.index)
            yield _Fragment(start, start + len(stripped), strongest, fragment.relations)
            breaks = set()


def _wrappers(marks: list[re.Match[str]]) -> Iterator[int]:
    """The positions of the braces around whole equations."""
    opened: list[tuple[int, int]] = []
    relations = 0
    for mark in marks:
        if mark.lastgroup == "relation":
            relations += 1
        elif mark[0] == "{":
            opened.append((mark.start(), relations))
        elif mark[0] == "}" and opened:
            start, relations_before = opened.pop()
            is_script = mark.string[start - 1 : start] in ("_", "^")
            if relations > relations_before and not is_script:
                yield start
                yield mark.start()
