"""An edit in words, such as "in `k1`, the term `mu` is missing from `gamma + mu`"."""

import sympy
from sympy import Expr

from symepi.algebra.printing.formulas import length
from symepi.algebra.printing.notation import Notation
from symepi.check.slips.circuit import Circuit
from symepi.check.slips.edits import Edit, edited_gate

_LONGEST_QUOTE = 16


def describe(circuit: Circuit, edit: Edit, text: Notation, is_slip: bool) -> str:
    """The slip that the edit makes in a right formula if `is_slip`, or else the one that it undoes in a wrong one."""
    gate = circuit.gates[edit.gate]
    parent = circuit.parent(edit.gate)
    edited = edited_gate(circuit, edit)
    right = gate.formula if is_slip else edited
    wrong = edited if is_slip else gate.formula

    if edit.kind == "sign":
        words = f"{_quoted(wrong, text, 'a term')} has the wrong sign"
    elif edit.kind == "swap" or (edit.kind == "factor" and edit.operand == gate.formula):
        words = f"{_quoted(wrong, text)} stands for {_quoted(right, text)}"
        around = _quoted(parent, text)
        if around:
            words += f" in {around}"
    else:
        is_term = edit.kind == "term" or (edit.kind == "drop" and gate.formula.is_Add)
        piece = _piece(edit.operand, is_term, text)
        whole = _whole(is_term, parent)
        if (edit.kind == "drop") == is_slip:
            words = f"{piece} is missing from {_quoted(gate.formula, text, whole)}"
        else:
            words = f"{piece} does not belong in {_quoted(wrong, text, whole)}"

    if gate.owner is None:
        return words
    return f"in `{gate.owner}`, {words}"


def _piece(operand: Expr, is_term: bool, text: Notation) -> str:
    """What is missing or does not belong. The factor 1/x is called the divisor x."""
    noun = "term" if is_term else "factor"
    shown = operand
    if not is_term and sympy.fraction(operand)[0] == 1:
        noun = "divisor"
        shown = 1 / operand
    if length(operand) > _LONGEST_QUOTE:
        return f"a {noun}"
    return f"the {noun} {_quoted(shown, text)}"


def _whole(is_term: bool, parent: Expr | None) -> str:
    """What to call the place of the edit, if it is too long to quote."""
    if is_term:
        return "a sum"
    return "the formula" if parent is None else "one term"


def _quoted(formula: Expr | None, text: Notation, otherwise: str = "") -> str:
    if formula is None or length(formula) > _LONGEST_QUOTE:
        return otherwise
    return f"`{text(formula)}`"
