"""From a Lyapunov function to global stability, by LaSalle's invariance principle (LaSalle 1976).

Hypotheses: those of the `GlobalSetting`; the conserved totals single out one disease-free equilibrium; the function's
derivative is not positive, and vanishes along no other whole solution. For the endemic state, every endemic state must
occupy all classes, and one must exist: by the count of the roots, or by uniform persistence.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from symepi.analysis.global_stability.candidate import Candidate
from symepi.analysis.global_stability.lyapunov_function import Lyapunov
from symepi.analysis.global_stability.lyapunov_search import LyapunovSearch
from symepi.analysis.statements.proof import Proof

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation

Family: TypeAlias = Callable[[LyapunovSearch], Iterable[Candidate]]
"""The functions of one kind that are worth trying."""


@dataclass(frozen=True, kw_only=True)
class Attraction(Proof):
    """What a Lyapunov function shows, at zero delay."""

    function: Lyapunov
    is_everywhere: bool
    """Whether all solutions, or for the endemic state all with infection, enter the function's domain."""
    is_endemic: bool = False
    exists: bool = True
    """Whether the state is known to exist on its side of the threshold."""
    by_persistence: bool = False
    """Whether it is persistence that shows this."""

    @property
    def is_complete(self) -> bool:
        """It is not, while the existence of the state is a further hypothesis."""
        return self.exists and not self.conditions

    @property
    def has_consequences(self) -> bool:
        """Other equilibria could lie outside the function's domain. Endemic ones do not, as they occupy all classes."""
        founders = self.function.candidate.reduction.setting.founders
        return self.is_endemic or (self.is_everywhere and not founders)


A = TypeVar("A", bound=Attraction)


def of_disease_free_state(steps: Derivation, family: Family, kind: type[A]) -> A | None:
    """For R0 < 1."""
    setting = steps.setting
    if setting is None or not setting.is_isolated:
        return None
    search = LyapunovSearch.around_disease_free_state(setting)
    function = search.best(family(search))
    if function is None:
        return None
    is_everywhere = function.candidate.covers([])
    return kind(signs=function.proofs, conditions=function.conditions, function=function, is_everywhere=is_everywhere)


def of_endemic_state(steps: Derivation, family: Family, kind: type[A]) -> A | None:
    """For R0 > 1."""
    setting = steps.setting
    if setting is None or not setting.is_isolated or not steps.endemic.occupies_all:
        return None
    search = LyapunovSearch.around_endemic_state(setting)
    function = search.best(family(search))
    if function is None:
        return None
    is_counted = steps.verdicts.proof("unique_above_threshold") is not None
    by_persistence = not is_counted and setting.persists
    return kind(
        signs=function.proofs,
        conditions=function.conditions,
        function=function,
        is_everywhere=all(function.candidate.covers([x]) for x in setting.infected),
        is_endemic=True,
        exists=is_counted or by_persistence,
        by_persistence=by_persistence,
    )


def lyapunov_function(theorems: Iterable[Proof]) -> Lyapunov | None:
    """That of the first theorem which has one."""
    return next((theorem.function for theorem in theorems if isinstance(theorem, Attraction)), None)
