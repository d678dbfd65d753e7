"""Which stretches of a manuscript are about its model, and which about another system.

A result belongs to the last system before it. A display that repeats the model's equations, or some of them, is the
model again, and a linear one is a step in its analysis.
"""

import re
from bisect import bisect_right
from collections.abc import Sequence

import sympy
from sympy import Expr, Symbol

from symepi.model.lag import without_lags
from symepi.model.model import Model
from symepi.readers.formulas.expression import parse_expression
from symepi.readers.manuscript.equations import Equation
from symepi.readers.manuscript.found import Unreadable
from symepi.readers.manuscript.glossary import Glossary

_BESIDE = 200
"""In characters of prose."""


class Systems:
    """The places at which the subject of the text changes."""

    def __init__(self, model: Model, equations: Sequence[Equation], glossary: Glossary) -> None:
        self._model = model
        self._glossary = glossary
        self._starts: list[int] = []
        self._is_own: list[bool] = []
        for system in _displayed_systems(equations):
            is_own = self._repeats_model(system)
            if is_own or (len(system) > 1 and not self._is_linear(system)):
                is_whole = len(system) >= min(2, len(model.classes))
                if is_whole:
                    self._starts.append(next(iter(system.values())).start)
                    self._is_own.append(is_own)

    def rival_before(self, position: int) -> int | None:
        """The position of the other system that this place speaks of, if it does."""
        count = bisect_right(self._starts, position)
        if not count or self._is_own[count - 1] or len(self._starts) == 1:
            return None
        return self._starts[count - 1]

    def is_before_all(self, position: int) -> bool:
        return bool(self._starts) and position < self._starts[0]

    @property
    def has_rivals(self) -> bool:
        return len(self._starts) > 1 and not all(self._is_own)

    def _repeats_model(self, system: dict[str, Equation]) -> bool:
        """Whether each right side has the model's names and no others, or is the model's without the infection."""
        model = self._model
        if len(system) == len(model.classes) == 1:
            return True
        for name, equation in system.items():
            own = self._glossary.own(name)
            if own is None or Symbol(own) not in model.written:
                if own is None or Symbol(own) not in model.definitions:
                    return False
                continue
            right = self._right_side(equation)
            if right is not None and not self._agrees(right, Symbol(own), is_whole=len(system) >= len(model.classes)):
                return False
        return True

    def _agrees(self, right: Expr, x: Symbol, is_whole: bool) -> bool:
        """A part of the model, as in a proof, may lack terms and have shorthand. A whole copy has the same names."""
        model = self._model
        if not is_whole:
            return True
        names = {Symbol(self._glossary.own(symbol.name) or symbol.name) for symbol in right.free_symbols}
        printed: set[Symbol] = set()
        for name in names - {Symbol("t")}:
            printed |= without_lags(model.resolve(name)).free_symbols
        true: set[Symbol] = without_lags(model.equations[x]).free_symbols
        return true <= printed | {model.time} and printed.issubset(true | model.equations[x].free_symbols)

    def _is_linear(self, system: dict[str, Equation]) -> bool:
        unknowns = [Symbol(name) for name in system]
        has_product = False
        for equation in system.values():
            right = self._right_side(equation)
            if right is None:
                return False
            for x in right.free_symbols.intersection(unknowns):
                has_product |= not sympy.diff(right, x).free_symbols.isdisjoint(unknowns)
        # A force of infection hides the product, so a system with a class of the model is no linearisation.
        return not has_product and not any(map(self._glossary.own, system))

    def _right_side(self, equation: Equation) -> Expr | None:
        """With the delays left out. None if it cannot be read."""
        try:
            spelled = self._glossary.spelled(equation.sides[1].text)
        except Unreadable:
            return None
        parsed = parse_expression(equation.sides[1].text.saying(re.sub(r"\(t - [^()]*\)", "", spelled)))
        return None if parsed.errors else parsed.value


def _displayed_systems(equations: Sequence[Equation]) -> list[dict[str, Equation]]:
    """Runs of differential equations, each for another class."""
    systems: list[dict[str, Equation]] = []
    position = 0
    for equation in equations:
        left = equation.left
        if not left or left.kind != "derivative" or equation.sides[1].compact == "0":
            continue
        if not systems or left.name in systems[-1] or equation.display.position - position > _BESIDE:
            systems.append({})
        systems[-1][left.name] = equation
        position = equation.display.position
    return systems
