"""A formula as a circuit, with its floating-point values at a few points.

Each name of the shorthand is one shared node. When one node changes, only the nodes above it are computed again, and
for many changes of that node at once.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from sympy import Expr, Symbol

from symepi.algebra.numeric.floats import FUNCTIONS, Array


@dataclass
class Gate:
    """One node: an operation, a name, or a leaf. Its neighbours are given by their positions in the circuit."""

    formula: Expr
    children: list[int]
    owner: Symbol | None
    """The name in whose definition it stands."""
    value: Array
    parents: list[int] = field(default_factory=list)


class Circuit:
    """The gates of a formula and of the definitions that it uses. A gate comes after its children."""

    def __init__(self, formula: Expr, definitions: Mapping[Symbol, Expr], leaf: Callable[[Expr], Array]) -> None:
        """`leaf` gives the values of a symbol or a number, one for each point."""
        self._definitions = definitions
        self._leaf = leaf
        self.gates: list[Gate] = []
        self.roots: dict[Symbol, int] = {}
        """The top gate of each definition."""
        self.top = self._add(formula, None)

    @property
    def value(self) -> Array:
        """That of the whole formula, at each point."""
        return self.gates[self.top].value

    def evaluate(self, formula: Expr) -> Array:
        """The values of any formula, at the same points."""
        if formula in self.roots:
            return self.gates[self.roots[formula]].value
        if formula.args:
            return _apply(formula, [self.evaluate(argument) for argument in formula.args])
        return self._leaf(formula)

    def parent(self, n: int) -> Expr | None:
        """The formula of which gate n is an argument. None at the top of the formula or of a definition."""
        parents = self.gates[n].parents
        if not parents:
            return None
        formula = self.gates[parents[0]].formula
        return None if formula.is_Symbol else formula

    def above(self, n: int) -> list[int]:
        """The gates that depend on gate n, from the bottom up."""
        found = set()
        waiting = list(self.gates[n].parents)
        while waiting:
            m = waiting.pop()
            if m not in found:
                found.add(m)
                waiting += self.gates[m].parents
        return sorted(found)

    def effect(self, n: int, above: list[int], values: Array) -> Array:
        """The values of the whole formula if gate n has each row of `values` in turn. `above` is `self.above(n)`."""
        changed = {n: values}
        for m in above:
            gate = self.gates[m]
            children = gate.children
            if gate.formula.is_Add or gate.formula.is_Mul:  # for speed, the small unchanged arrays go first
                children = sorted(children, key=changed.__contains__)
            arguments = [changed.get(child, self.gates[child].value) for child in children]
            changed[m] = _apply(gate.formula, arguments)
        return changed[self.top]

    def _add(self, formula: Expr, owner: Symbol | None) -> int:
        if formula in self._definitions and formula not in self.roots:
            self.roots[formula] = self._add(self._definitions[formula], formula)
        if formula in self.roots:
            children = [self.roots[formula]]
        else:
            children = [self._add(argument, owner) for argument in formula.args]

        arguments = [self.gates[child].value for child in children]
        value = _apply(formula, arguments) if children else self.evaluate(formula)

        position = len(self.gates)
        self.gates.append(Gate(formula, children, owner, value))
        for child in children:
            self.gates[child].parents.append(position)
        return position


def _apply(formula: Expr, arguments: list[Array]) -> Array:
    """The formula's outermost operation. A name passes on the value of its definition."""
    if formula.is_Symbol:
        return arguments[0]
    return np.asarray(FUNCTIONS[type(formula)](*arguments))
