"""The derivative of a Lyapunov function looks like the equation of one more class, and is none.

An equation that stands alone is taken for such a derivative if no equation near it uses its symbol, and the text near
it calls that symbol a Lyapunov function, or defines it as a function of the classes.
"""

import re

from sympy import Add, Symbol

from symepi.readers.latex.equalities import DisplayedEqualities, DisplayedEquality
from symepi.readers.latex.names import name_in
from symepi.readers.latex.systems import NEAR, DisplayedSystem, Passage, formula_in, is_equation, parts_of
from symepi.readers.source import Text

_SENTENCES = 400
"""So many characters before an equation, and after it, may say what its symbol is."""
_LYAPUNOV = r"L[yij]apuno(?:v|ff)"
_FILLER = r"function(?:al)?|candidate|is|be|given|defined|by|as|of|the|form"
_FORMULA_START = r"(?:\$+|\\[(\[]|\\begin\{\w+\*?\})\s*"
_NAMINGS = (
    re.compile(rf"{_LYAPUNOV}(?:[\s,:~]+(?:{_FILLER}))*[\s,:~]*{_FORMULA_START}(?P<name>[^$=(:&\n]{{1,30}})"),
    re.compile(rf"\$(?P<name>[^$=(:\n]{{1,30}})[^$]{{0,200}}\$\s+(?:is|be|as)\s+(?:\w+\s+){{1,3}}{_LYAPUNOV}"),
)
"""As in "the Lyapunov function $V = ...$", and in "let $V$ be a Lyapunov function"."""


def without_lyapunov_derivatives(
    passages: list[Passage], equalities: DisplayedEqualities, document: Text
) -> list[Passage]:
    """The passages that may hold equations of a model."""
    suspects = [passage for passage in passages if _is_described(passage, equalities, document)]
    if not suspects:
        return passages
    parts: list[DisplayedSystem] = []
    for passage in passages:
        parts += parts_of(passage)
    dropped = {id(passage) for passage in suspects if _is_lyapunov_derivative(passage, parts, equalities, document)}
    return [passage for passage in passages if id(passage) not in dropped]


def _lone_symbol(passage: Passage) -> str | None:
    """That whose derivative the passage gives, if there is just one."""
    names = {row.left.name for row in passage.rows if row.left and is_equation(row)}
    return names.pop() if len(names) == 1 else None


def _is_described(passage: Passage, equalities: DisplayedEqualities, document: Text) -> bool:
    """Whether the passage is a lone equation, of whose symbol the text says more."""
    name = _lone_symbol(passage)
    if name is None:
        return False
    return bool(equalities.of(name)) or name in _called_lyapunov(passage, document)


def _is_lyapunov_derivative(
    passage: Passage, parts: list[DisplayedSystem], equalities: DisplayedEqualities, document: Text
) -> bool:
    own = next(parts_of(passage))
    (name,) = own.equations
    classes: set[str] = set()
    mentions: set[str] = set()
    for part in parts:
        if own.gap_to(part) < 2 * NEAR and part.equations.keys() != {name}:
            classes |= part.equations.keys()
            mentions |= part.mentions
    if not classes or name in classes or name in mentions or name in _through_definitions(mentions, equalities):
        return False
    if name in _called_lyapunov(passage, document):
        return True
    if name in own.mentions:  # as the rate of a class commonly does; V = p S/m is then its value at rest
        return False
    definitions = [each for each in equalities.of(name) if abs(each.position - own.start) < NEAR]
    return any(_is_function_of(classes, definition) for definition in definitions)


def _called_lyapunov(passage: Passage, document: Text) -> set[str | None]:
    """The symbols that the sentences around the passage call Lyapunov functions."""
    start, end = passage.display.span
    around = document.content[max(start - _SENTENCES, 0) : end + _SENTENCES]
    names = set()
    for naming in _NAMINGS:
        for match in naming.finditer(around):
            written = match["name"].strip().removesuffix("\\")
            names.add(name_in(Text.whole(written, ""), is_class=True))
    return names


def _through_definitions(names: set[str], equalities: DisplayedEqualities) -> set[str]:
    """These names, and all that their definitions lead to."""
    uses: dict[str, set[str]] = {}
    waiting = list(names)
    while waiting:
        name = waiting.pop()
        if name not in uses:
            uses[name] = set()
            for definition in equalities.of(name):
                uses[name] |= definition.names or set()
            waiting += uses[name]
    return set(uses)


def _is_function_of(classes: set[str], definition: DisplayedEquality) -> bool:
    """R = N - S - I does not count: it only says that the classes add up to their total."""
    if definition.is_supposed or classes.isdisjoint(definition.names or ()):
        return False
    formula = formula_in(definition.row.sides[1], classes)
    if formula is None:
        return True
    symbols = {Symbol(name) for name in classes}
    return any(term.has(*symbols) and -term not in symbols for term in Add.make_args(formula))
