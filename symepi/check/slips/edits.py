"""All the formulas that are one edit away from a given one, in floating point. This suggests, and proves nothing.

A formula is a circuit in which each name of the shorthand is one shared node. An edit changes one node, so only the
nodes above it are computed again, and for all edits of that node at once.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
import sympy
from sympy import Expr, Symbol

from symepi.algebra.numeric.floats import FUNCTIONS, Array
from symepi.algebra.printing.formulas import length
from symepi.algebra.printing.notation import Notation
from symepi.algebra.rational.expressions import CANONICAL
from symepi.algebra.rational.generators import sort_key

Kind: TypeAlias = Literal["sign", "drop", "swap", "factor", "term"]

KINDS: tuple[Kind, ...] = ("sign", "drop", "swap", "factor", "term")
"""The plainest explanation comes first."""
MOST_NODES = 2_000

_PIECE = 8
_QUOTED = 16


@dataclass
class _Node:
    formula: Expr
    children: list[int]
    owner: Symbol | None
    """The name in whose definition it stands."""
    value: Array
    parents: list[int] = field(default_factory=list)


@dataclass(frozen=True)
class Edit:
    kind: Kind
    node: int
    operand: Expr


@dataclass(frozen=True)
class Family:
    """Edits of one kind at one node, with a row of the whole formula's values for each operand."""

    kind: Kind
    node: int
    operands: Sequence[Expr]
    values: Array

    def edit(self, row: int) -> Edit:
        return Edit(self.kind, self.node, self.operands[row])


class Circuit:
    def __init__(self, formula: Expr, definitions: Mapping[Symbol, Expr], leaf: Callable[[Expr], Array]) -> None:
        """`leaf` gives the values of a symbol or a number, one for each point."""
        self._definitions, self._leaf = definitions, leaf
        self._nodes: list[_Node] = []
        self._roots: dict[Symbol, int] = {}
        self._top = self._add(formula, None)

    @property
    def value(self) -> Array:
        return self._nodes[self._top].value

    def families(self, symbols: Iterable[Symbol], others: Iterable[Expr] = ()) -> Iterator[Family]:
        """An edit may bring in one of the symbols, or a short piece of this formula or of the `others`."""
        if len(self._nodes) > MOST_NODES:
            return
        names = sorted({*symbols, *(node.formula for node in self._nodes if node.formula.is_Symbol)}, key=sort_key)
        parts = (part for whole in (*others, *self._sources()) for part in sympy.preorder_traversal(whole))
        pieces = sorted(
            {part for part in parts if (part.is_Add or part.is_Mul) and length(part) <= _PIECE}, key=CANONICAL
        )
        factors = [*names, *(piece for piece in pieces if piece.is_Add), *map(sympy.Integer, (2, 3))]
        terms = [*names, *(piece for piece in pieces if piece.is_Mul), sympy.S.One]
        swaps, by, plus = (np.array([self._evaluate(x) for x in pool]) for pool in (names, factors, terms))
        factors, by = [*factors, *(1 / x for x in factors)], np.vstack([by, 1 / by])
        terms, plus = [*terms, *(-x for x in terms)], np.vstack([plus, -plus])
        for n, node in enumerate(self._nodes):
            formula, value, above = node.formula, node.value, self._above(n)
            parent = self._parent(n)
            options: list[tuple[Kind, Sequence[Expr], Array]] = []
            if parent is None or parent.is_Add:
                options += [("sign", [sympy.S.NegativeOne], -value[None]), ("factor", factors, value * by)]
            if formula.is_Add or (not formula.is_number and not (parent is not None and parent.is_Add)):
                options.append(("term", terms, value + plus))
            if formula.is_Add or formula.is_Mul:
                kept = [
                    self._nodes[child]
                    for child in node.children
                    if not formula.is_Mul or self._nodes[child].formula != -1
                ]
                rest = [value - child.value if formula.is_Add else value / child.value for child in kept]
                options.append(("drop", [child.formula for child in kept], np.array(rest)))
            elif formula.is_Symbol:
                options.append(("swap", [*names, 1 - formula], np.vstack([swaps, 1 - value])))
            elif formula.is_Integer and abs(formula) > 1:
                options.append(("swap", [formula - 1, formula + 1], np.array([value - 1, value + 1])))
            elif formula.is_Pow and formula.base.is_Symbol and formula.exp.is_Integer and formula.exp > 1:
                lower = formula / formula.base
                options.append(("swap", [lower * x for x in names], self._evaluate(lower) * swaps))
            for kind, operands, values in options:
                yield Family(kind, n, operands, self._effect(n, above, values))

    def applied(self, edit: Edit) -> tuple[Expr, Symbol | None, Expr]:
        """The edited formula, with the names above the edit written out; the name that holds it; its definition."""
        changed = {edit.node: self._edited(edit)}
        for n in self._above(edit.node):
            node = self._nodes[n]
            arguments = [changed.get(child, self._nodes[child].formula) for child in node.children]
            changed[n] = arguments[0] if node.formula.is_Symbol else node.formula.func(*arguments)
        owner = self._nodes[edit.node].owner
        return changed[self._top], owner, changed[self._top if owner is None else self._roots[owner]]

    def words(self, edit: Edit, text: Notation, is_slip: bool) -> str:
        """The slip that the edit makes, or else the one that it undoes."""
        node, operand = self._nodes[edit.node], edit.operand
        right, wrong = (node.formula, self._edited(edit))[:: 1 if is_slip else -1]

        def quoted(formula: Expr | None, otherwise: str) -> str:
            return f"`{text(formula)}`" if formula is not None and length(formula) <= _QUOTED else otherwise

        if edit.kind == "sign":
            words = f"{quoted(wrong, 'a term')} has the wrong sign"
        elif edit.kind == "swap" or (edit.kind == "factor" and operand == node.formula):
            around = quoted(self._parent(edit.node), "")
            words = f"{quoted(wrong, '')} stands for {quoted(right, '')}{f' in {around}' if around else ''}"
        else:
            is_term = edit.kind == "term" or (edit.kind == "drop" and node.formula.is_Add)
            is_below = not is_term and sympy.fraction(operand)[0] == 1
            noun = "term" if is_term else "divisor" if is_below else "factor"
            piece = f"the {noun} {quoted(1 / operand if is_below else operand, '')}"
            piece = f"a {noun}" if length(operand) > _QUOTED else piece
            whole = "a sum" if is_term else "one term" if self._parent(edit.node) is not None else "the formula"
            if (edit.kind == "drop") == is_slip:
                words = f"{piece} is missing from {quoted(node.formula, whole)}"
            else:
                words = f"{piece} does not belong in {quoted(wrong, whole)}"
        return words if node.owner is None else f"in `{node.owner}`, {words}"

    def depth(self, edit: Edit) -> int:
        """How many names lie above the edit."""
        return sum(self._nodes[n].formula.is_Symbol for n in self._above(edit.node))

    def _edited(self, edit: Edit) -> Expr:
        formula, operand = self._nodes[edit.node].formula, edit.operand
        if edit.kind == "drop":
            return formula.func(*(argument for argument in formula.args if argument != operand))
        return operand if edit.kind == "swap" else formula + operand if edit.kind == "term" else formula * operand

    def _sources(self) -> list[Expr]:
        return [self._nodes[n].formula for n in (self._top, *self._roots.values())]

    def _parent(self, n: int) -> Expr | None:
        """None at the top of the formula or of a definition."""
        above = [self._nodes[m].formula for m in self._nodes[n].parents]
        return above[0] if above and not above[0].is_Symbol else None

    def _above(self, n: int) -> list[int]:
        found, waiting = set(), list(self._nodes[n].parents)
        while waiting:
            if (m := waiting.pop()) not in found:
                found.add(m)
                waiting += self._nodes[m].parents
        return sorted(found)

    def _effect(self, n: int, above: list[int], values: Array) -> Array:
        changed = {n: values}
        for m in above:
            node = self._nodes[m]
            children = node.children
            if node.formula.is_Add or node.formula.is_Mul:  # the small arrays first
                children = sorted(children, key=changed.__contains__)
            changed[m] = _apply(node.formula, [changed.get(child, self._nodes[child].value) for child in children])
        return changed[self._top]

    def _add(self, formula: Expr, owner: Symbol | None) -> int:
        if formula in self._definitions and formula not in self._roots:
            self._roots[formula] = self._add(self._definitions[formula], formula)
        children = [self._roots[formula]] if formula in self._roots else [self._add(x, owner) for x in formula.args]
        value = _apply(formula, [self._nodes[n].value for n in children]) if children else self._evaluate(formula)
        self._nodes.append(_Node(formula, children, owner, value))
        for child in children:
            self._nodes[child].parents.append(len(self._nodes) - 1)
        return len(self._nodes) - 1

    def _evaluate(self, formula: Expr) -> Array:
        if formula in self._roots:
            return self._nodes[self._roots[formula]].value
        if formula.args:
            return _apply(formula, [self._evaluate(argument) for argument in formula.args])
        return self._leaf(formula)


def _apply(formula: Expr, arguments: list[Array]) -> Array:
    return arguments[0] if formula.is_Symbol else np.asarray(FUNCTIONS[type(formula)](*arguments))
