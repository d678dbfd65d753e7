"""The formulas of libSBML as trees."""

from collections.abc import Mapping
from typing import Any

import libsbml

from symepi.readers.programs.program import Call, Identifier, Numeral, Operation, Tree
from symepi.readers.source import Text

_OPERATORS = {
    libsbml.AST_PLUS: "plus",
    libsbml.AST_MINUS: "minus",
    libsbml.AST_TIMES: "times",
    libsbml.AST_DIVIDE: "divide",
    libsbml.AST_POWER: "power",
    libsbml.AST_NAME_TIME: "time",
    libsbml.AST_FUNCTION_DELAY: "delay",
    libsbml.AST_FUNCTION_RATE_OF: "rateOf",
}
"""Those without a name, or with one that the file chooses."""
_CONSTANTS = {
    libsbml.AST_CONSTANT_TRUE: "1",
    libsbml.AST_CONSTANT_FALSE: "0",
    libsbml.AST_CONSTANT_PI: "3.141592653589793",
    libsbml.AST_NAME_AVOGADRO: "6.02214179e23",
}


def tree_of(node: Any, place: Text, renamed: Mapping[str, str] | None = None) -> Tree:
    """From a formula of libSBML. The names in `renamed` are replaced."""
    kind = node.getType()
    if kind == libsbml.AST_NAME:
        return Identifier((renamed or {}).get(node.getName(), node.getName()), place)
    if kind in _CONSTANTS:
        return Numeral(_CONSTANTS[kind], place)
    if kind == libsbml.AST_CONSTANT_E:
        return Operation("exp", (Numeral("1", place),), place)
    if node.isNumber():
        return Numeral(_digits(node), place)
    arguments = tuple(tree_of(child, place, renamed) for child in _operands(node))
    if kind == libsbml.AST_FUNCTION:
        return Call(node.getName(), arguments, place)
    if kind == libsbml.AST_FUNCTION_ROOT and len(arguments) == 2:
        return Operation(
            "power", (arguments[1], Operation("divide", (Numeral("1", place), arguments[0]), place)), place
        )
    return Operation(_OPERATORS.get(kind) or node.getName() or "?", arguments, place)


def _operands(node: Any) -> list[Any]:
    """libSBML nests a long sum to the left, deeper than Python may recurse."""
    kind, later = node.getType(), []
    while kind in (libsbml.AST_PLUS, libsbml.AST_TIMES) and node.getNumChildren() == 2:
        if node.getChild(0).getType() != kind:
            break
        later.append(node.getChild(1))
        node = node.getChild(0)
    return [*map(node.getChild, range(node.getNumChildren())), *reversed(later)]


def _digits(node: Any) -> str:
    if node.isInteger():
        return str(node.getInteger())
    if node.isRational():
        return f"{node.getNumerator()}/{node.getDenominator()}"
    if node.getType() == libsbml.AST_REAL_E and "e" not in (mantissa := repr(node.getMantissa())):
        return f"{mantissa}e{node.getExponent()}"
    return repr(node.getReal())
