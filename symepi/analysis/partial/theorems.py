"""The weaker theorems of a statement, of all kinds, strongest first."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, TypeAlias

from symepi.algebra.budget import explained
from symepi.analysis.partial.along import Along, along
from symepi.analysis.partial.conditions import Condition, conditions
from symepi.analysis.partial.near_threshold import NearThreshold, near_threshold
from symepi.analysis.partial.special_cases import SpecialCase, SpecialCases
from symepi.analysis.statements import reach
from symepi.analysis.statements.table import TABLE
from symepi.diagnostics import AnalysisError

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation

PartialTheorem: TypeAlias = Condition | SpecialCase | NearThreshold | Along

_RESULTS = ("dfe", "endemic", "bifurcation")
"""Their statements are about R0, and can have weaker theorems."""


class PartialTheorems:
    """`partial[key]` is derived when it is first read."""

    def __init__(self, steps: Derivation) -> None:
        self._steps = steps
        self._special_cases = SpecialCases(steps)
        self._known: dict[str, tuple[PartialTheorem, ...]] = {}

    def __getitem__(self, key: str) -> tuple[PartialTheorem, ...]:
        if key not in self._known:
            self._known[key] = self._derive(key) if self._falls_short(key) else ()
        return self._known[key]

    def _falls_short(self, key: str) -> bool:
        """Whether the statement is open to weaker theorems. One that its delays leave open is not."""
        steps, topic = self._steps, TABLE[key]
        if topic.result not in _RESULTS or (steps.model.delays and topic.delays == "left open"):
            return False
        return steps.verdicts[key].status != "proved"

    def _derive(self, key: str) -> tuple[PartialTheorem, ...]:
        """A kind that runs out of budget, or needs a result that the model lacks, has found nothing."""
        steps = self._steps
        found: list[PartialTheorem] = []
        with suppress(AnalysisError), explained():
            found += self._special_cases.minimal(key)
        for kind in (conditions, near_threshold, along):
            with suppress(AnalysisError), explained():
                if reach.proof_holds(steps, key):
                    found += kind(steps, key)
        return tuple(found)
