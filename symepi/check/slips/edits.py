"""All the formulas that are one edit away from a given one, in floating point. This suggests, and proves nothing.

There are five kinds of edit. In `beta*S/(gamma + mu)`, for example:

    sign     beta*S/(gamma - mu)
    drop     beta*S/gamma
    swap     beta*S/(sigma + mu)
    factor   beta*S/(gamma + 2*mu)
    term     beta*S/(gamma + mu + delta)
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import sympy
from sympy import Expr, Symbol

from symepi.algebra.budget import EDITED_GATES
from symepi.algebra.numeric.floats import Array
from symepi.algebra.printing.formulas import length
from symepi.algebra.rational.expressions import CANONICAL
from symepi.algebra.rational.generators import sort_key
from symepi.check.slips.circuit import Circuit, Gate

Kind: TypeAlias = Literal["sign", "drop", "swap", "factor", "term"]

KINDS: tuple[Kind, ...] = ("sign", "drop", "swap", "factor", "term")
"""The plainest explanation comes first."""

_LONGEST_PIECE = 8


@dataclass(frozen=True)
class Edit:
    """A change to one gate of a circuit. The operand is what it drops, swaps in, multiplies by or adds."""

    kind: Kind
    gate: int
    operand: Expr


@dataclass(frozen=True)
class EditFamily:
    """Edits of one kind at one gate, with a row of the whole formula's values for each operand."""

    kind: Kind
    gate: int
    operands: Sequence[Expr]
    values: Array

    def edit(self, row: int) -> Edit:
        """The one that gives this row of the values."""
        return Edit(self.kind, self.gate, self.operands[row])


class _Operands(NamedTuple):
    """Formulas, with one row of values for each."""

    formulas: Sequence[Expr]
    values: Array


class _Stock(NamedTuple):
    """What an edit may bring in."""

    names: _Operands
    factors: _Operands
    terms: _Operands


def families(circuit: Circuit, symbols: Iterable[Symbol], others: Iterable[Expr] = ()) -> Iterator[EditFamily]:
    """Every edit of the circuit. It may bring in one of the symbols, or a short piece of it or of the `others`."""
    if len(circuit.gates) > EDITED_GATES:
        return
    stock = _stock(circuit, symbols, others)
    for n in range(len(circuit.gates)):
        above = circuit.above(n)
        for kind, operands, values in _edits_at(circuit, n, stock):
            yield EditFamily(kind, n, operands, circuit.effect(n, above, values))


def _stock(circuit: Circuit, symbols: Iterable[Symbol], others: Iterable[Expr]) -> _Stock:
    """A factor is a name, a short sum, 2 or 3, or one over these. A term is ± a name, a short product or 1."""

    def evaluated(formulas: Sequence[Expr]) -> Array:
        return np.array([circuit.evaluate(formula) for formula in formulas])

    own_names = {gate.formula for gate in circuit.gates if gate.formula.is_Symbol}
    names = sorted({*symbols, *own_names}, key=sort_key)
    pieces = _short_pieces(circuit, others)
    sums = [piece for piece in pieces if piece.is_Add]
    products = [piece for piece in pieces if piece.is_Mul]

    factors = [*names, *sums, sympy.Integer(2), sympy.Integer(3)]
    divisors = [1 / factor for factor in factors]
    factor_values = evaluated(factors)

    terms = [*names, *products, sympy.S.One]
    negatives = [-term for term in terms]
    term_values = evaluated(terms)

    return _Stock(
        names=_Operands(names, evaluated(names)),
        factors=_Operands(factors + divisors, np.vstack([factor_values, 1 / factor_values])),
        terms=_Operands(terms + negatives, np.vstack([term_values, -term_values])),
    )


def _short_pieces(circuit: Circuit, others: Iterable[Expr]) -> list[Expr]:
    """The short sums and products in the formula, in its definitions and in the `others`."""
    own = [circuit.gates[n].formula for n in (circuit.top, *circuit.roots.values())]
    pieces = set()
    for formula in (*others, *own):
        for part in sympy.preorder_traversal(formula):
            if (part.is_Add or part.is_Mul) and length(part) <= _LONGEST_PIECE:
                pieces.add(part)
    return sorted(pieces, key=CANONICAL)


def _edits_at(circuit: Circuit, n: int, stock: _Stock) -> Iterator[tuple[Kind, Sequence[Expr], Array]]:
    """Each kind of edit that suits gate n, with its operands and the values that they give the gate.

    An edit is made in one place only: a factor goes to a whole product, and a term to a whole sum.
    """
    gate = circuit.gates[n]
    formula = gate.formula
    parent = circuit.parent(n)
    is_in_sum = parent is not None and parent.is_Add

    if parent is None or is_in_sum:
        yield "sign", [sympy.S.NegativeOne], -gate.value[None]
        yield "factor", stock.factors.formulas, gate.value * stock.factors.values
    if formula.is_Add or not (formula.is_number or is_in_sum):
        yield "term", stock.terms.formulas, gate.value + stock.terms.values
    if formula.is_Add or formula.is_Mul:
        drops = _drops(circuit, gate)
        yield "drop", drops.formulas, drops.values
    swaps = _swaps(circuit, gate, stock.names)
    if swaps is not None:
        yield "swap", swaps.formulas, swaps.values


def _drops(circuit: Circuit, gate: Gate) -> _Operands:
    """Each argument of a sum or a product, and the value without it. To drop a factor -1 is an edit of the sign."""
    children = [circuit.gates[child] for child in gate.children]
    if gate.formula.is_Add:
        remainders = [gate.value - child.value for child in children]
    else:
        children = [child for child in children if child.formula != -1]
        remainders = [gate.value / child.value for child in children]
    return _Operands([child.formula for child in children], np.array(remainders))


def _swaps(circuit: Circuit, gate: Gate, names: _Operands) -> _Operands | None:
    """What may stand in its place: for p another name or 1 - p, for 3 either 2 or 4, and for p**2 any p*q."""
    formula = gate.formula
    if formula.is_Symbol:
        return _Operands([*names.formulas, 1 - formula], np.vstack([names.values, 1 - gate.value]))
    if formula.is_Integer and abs(formula) > 1:
        return _Operands([formula - 1, formula + 1], np.array([gate.value - 1, gate.value + 1]))
    if formula.is_Pow and formula.base.is_Symbol and formula.exp.is_Integer and formula.exp > 1:
        lower = formula / formula.base
        return _Operands([lower * name for name in names.formulas], circuit.evaluate(lower) * names.values)
    return None


class Edited(NamedTuple):
    """A whole formula after an edit."""

    formula: Expr
    """With the names above the edit written out."""
    owner: Symbol | None
    """The name whose definition holds the edit, if any."""
    definition: Expr
    """That definition, edited."""


def applied(circuit: Circuit, edit: Edit) -> Edited:
    """Make the edit exactly, and rebuild each formula above it."""
    changed = {edit.gate: edited_gate(circuit, edit)}
    for n in circuit.above(edit.gate):
        gate = circuit.gates[n]
        arguments = [changed.get(child, circuit.gates[child].formula) for child in gate.children]
        changed[n] = arguments[0] if gate.formula.is_Symbol else gate.formula.func(*arguments)
    owner = circuit.gates[edit.gate].owner
    root = circuit.top if owner is None else circuit.roots[owner]
    return Edited(changed[circuit.top], owner, changed[root])


def edited_gate(circuit: Circuit, edit: Edit) -> Expr:
    """What the edit makes of its own gate's formula."""
    formula = circuit.gates[edit.gate].formula
    if edit.kind == "drop":
        kept = [argument for argument in formula.args if argument != edit.operand]
        return formula.func(*kept)
    if edit.kind == "swap":
        return edit.operand
    if edit.kind == "term":
        return formula + edit.operand
    return formula * edit.operand


def plainness(circuit: Circuit, edit: Edit) -> tuple[int, int, int]:
    """Least for the plainest edit: by its kind, then by how many names hide it, then by the names that it brings."""
    names_above = sum(circuit.gates[n].formula.is_Symbol for n in circuit.above(edit.gate))
    return KINDS.index(edit.kind), names_above, len(edit.operand.free_symbols)
