"""A system that lost an equation is still well formed, since the class becomes a parameter. That is an error."""

import re
from collections.abc import Collection, Mapping

from symepi.diagnostics import InputError
from symepi.readers.latex.left_sides import has_derivative, left_side
from symepi.readers.latex.rows import DisplayLine
from symepi.readers.latex.systems import DisplayedSystem
from symepi.readers.source import Text

_LETTERED = re.compile(r"([\d.]+)([a-z])")
_TYPED_DERIVATIVE = re.compile(r"\bd ?([A-Za-z][\w{}]{0,8})(?:\(t\))? ?/ ?dt *=(?! *0\b(?!\.\d))")
_REACH = 600
_TOTAL = re.compile(r"N(_\w+)?")


def check_complete(
    system: DisplayedSystem, classes: Collection[str], parameters: Mapping[str, Text], neighbours: list[DisplayLine]
) -> None:
    """`parameters` come with the places of their first uses. Raises InputError."""
    _check_unused_equations(system, parameters, neighbours)
    _check_numbering(system, classes, parameters)
    if "I" in classes and list(parameters) == ["l"]:
        hint = "if the text was made from a PDF, it is probably I; mend it, or give --define l=I"
        raise InputError(parameters["l"].error("`l` is the only letter here that is no class", hint))


def check_prose(document: Text, system: DisplayedSystem, parameters: Collection[str]) -> None:
    """No derivative of a parameter may be printed around the system, in whatever form. Raises InputError."""
    start, end = system.span
    around = document.part(max(0, start - _REACH), min(end + _REACH, len(document.content)))
    by_letters = {name.replace("_", ""): name for name in parameters if not _TOTAL.fullmatch(name)}
    for match in _TYPED_DERIVATIVE.finditer(around.content):
        if name := by_letters.get(re.sub(r"[\W_]", "", match[1])):
            hint = f'write it among the others, or give --define "{name}=..."'
            place = around.part(*match.span())
            raise InputError(place.error(f"the system uses `{name}`, but this equation for it cannot be read", hint))


def _check_unused_equations(system: DisplayedSystem, parameters: Collection[str], rows: list[DisplayLine]) -> None:
    """What is taken as a constant must not have a derivative beside the system."""
    for row in (*system.rows, *rows):
        left = row.left
        if not row.sides and system.holds(row) and "=" in row.text.content:
            left = left_side(row.text.part(0, row.text.content.index("=")))
        if not left or left.kind != "derivative" or left.name not in parameters or _TOTAL.fullmatch(left.name):
            continue
        if row.sides and row.sides[-1].content == "0":
            continue
        hint = f'write it among the others, as {left.name}\' = ..., or give --define "{left.name}=..."'
        if row.sides and has_derivative(row.sides[-1]):
            hint = "put in the place of each derivative on its right side what that equals"
        raise InputError(
            row.text.error(f"the system uses `{left.name}`, but this equation for it cannot be used", hint)
        )


def _check_numbering(system: DisplayedSystem, classes: Collection[str], parameters: Mapping[str, Text]) -> None:
    """Equations (2b) and (2c) without (2a), and a parameter e_h beside the classes i_h and e_v."""
    numbers = [match for label in system.labels if (match := _LETTERED.fullmatch(label))]
    if len(numbers) < 2 or len({match[1] for match in numbers}) > 1:
        return
    letters = {match[2] for match in numbers}
    count = ord(max(letters)) - ord("a") + 1
    if count <= len(system.equations):
        return
    heads = {name.partition("_")[0] for name in classes}
    for name, place in parameters.items():
        if name.partition("_")[0] in heads and not name.endswith(("_0", "_max")):
            message = f"`{name}` has no equation, and the numbers of the equations show that one is missing"
            raise InputError(place.error(message, f'add it, or give --define "{name}=..."'))
