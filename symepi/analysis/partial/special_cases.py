"""A statement that holds once some mechanisms are taken out of the model. Such special cases are what papers prove.

Each special case is a model of its own, with its own R0. It is asked for proofs only, never for a counterexample.
It must still have infection, an R0 that is not 0, and room for an endemic state, or the theorem would be empty.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, TypeAlias

from sympy import Expr, S, Symbol

from symepi.algebra.budget import SECOND_CASE_CLASSES, SPECIAL_CASE_CLASSES, explained
from symepi.analysis.statements.set_zeros import set_zeros
from symepi.analysis.statements.statement import Statement
from symepi.analysis.structure.mechanisms import Mechanism, mechanisms
from symepi.diagnostics import AnalysisError

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation

_Removed: TypeAlias = frozenset[str]
"""The names of the mechanisms that a special case lacks."""


@dataclass(frozen=True)
class SpecialCase:
    """The statement holds with the parameters of `set` at these values, which take out the mechanisms `without`."""

    kind: ClassVar[str] = "special_case"
    set: Mapping[Symbol, Expr]
    without: tuple[str, ...]
    assumed: tuple[Expr, ...]
    """The formulas that the smaller model takes to be positive."""
    statement: Statement = field(repr=False, compare=False)
    """The proved statement of the smaller model."""


class SpecialCases:
    """The smaller models of one model. All statements share them."""

    def __init__(self, steps: Derivation) -> None:
        self._steps = steps
        self._smaller: dict[_Removed, Derivation | None] = {}

    def minimal(self, key: str) -> list[SpecialCase]:
        """Special cases in which the statement is proved, and to which no mechanism could be put back.

        All mechanisms go out first. Then they are put back one by one; in a small model, in the opposite order too.
        """
        names = [mechanism.name for mechanism in self._mechanisms]
        failed: list[_Removed] = []
        if not self._holds(key, frozenset(names), failed):
            return []
        found = {self._put_back(key, names, failed)}
        if len(self._steps.model.classes) <= SECOND_CASE_CLASSES:
            found.add(self._put_back(key, names[::-1], failed))
        least = [removed for removed in found if not any(other < removed for other in found)]
        cases = [self._special_case(key, removed) for removed in least]
        return sorted(cases, key=lambda case: (len(case.without), len(case.set), case.without))

    def _put_back(self, key: str, names: Sequence[str], failed: list[_Removed]) -> _Removed:
        removed = frozenset(names)
        for name in names:
            if self._holds(key, removed - {name}, failed):
                removed -= {name}
        return removed

    def _holds(self, key: str, removed: _Removed, failed: list[_Removed]) -> bool:
        """Where a proof has failed, it is not tried again with still more mechanisms in the model."""
        if not removed or any(removed <= other for other in failed):
            return False
        smaller = self._without(removed)
        if smaller is None or not _is_proved(smaller, key):
            failed.append(removed)
            return False
        return True

    def _special_case(self, key: str, removed: _Removed) -> SpecialCase:
        smaller = self._without(removed)
        statement = smaller and smaller.verdicts.proved(key)
        assert smaller and statement
        constants = self._constants(removed) | dict.fromkeys(statement.zeros, S.Zero)
        without = tuple(mechanism.name for mechanism in self._mechanisms if mechanism.name in removed)
        return SpecialCase(constants, without, smaller.premises.assumed, statement)

    @cached_property
    def _mechanisms(self) -> tuple[Mechanism, ...]:
        """Those that are not switched off already. A move to a class that the author left out is no death."""
        if len(self._steps.model.classes) > SPECIAL_CASE_CLASSES:
            return ()
        steps = self._steps.written_out or self._steps
        occupied = [x for x, value in steps.free.state.items() if value]
        found = mechanisms(steps.graph, steps.transmission, occupied)
        return tuple(mechanism for mechanism in found if not mechanism.off.keys() <= self._zeros.keys())

    @cached_property
    def _zeros(self) -> dict[Symbol, Expr]:
        """The parameters that the model's own verdicts take as 0."""
        system = self._steps.system
        return dict.fromkeys([*system.zeros, *set_zeros(system)], S.Zero)

    def _constants(self, removed: _Removed) -> dict[Symbol, Expr]:
        constants: dict[Symbol, Expr] = {}
        for mechanism in self._mechanisms:
            if mechanism.name in removed:
                constants.update(mechanism.off)
        return constants | self._zeros

    def _without(self, removed: _Removed) -> Derivation | None:
        """The steps of the smaller model. None if it is no epidemic any more, or breaks an assumption of the spec."""
        if removed not in self._smaller:
            self._smaller[removed] = None
            smaller = self._steps.special_case(self._constants(removed))
            with suppress(AnalysisError), explained():
                if smaller.r0.cycles and not smaller.system.unmet and _can_be_endemic(smaller):
                    self._smaller[removed] = smaller
        return self._smaller[removed]


def _is_proved(steps: Derivation, key: str) -> bool:
    """Local stability is the most costly statement, and is hardly ever proved where the state may not be unique."""
    if key == "stable_above_threshold" and not steps.verdicts.proved("unique_above_threshold"):
        return False
    return steps.verdicts.proved(key) is not None


def _can_be_endemic(steps: Derivation) -> bool:
    """Whether some set of classes could hold the infection for ever."""
    return bool(steps.endemic.faces)
