"""A branch as `results.endemic.branches` gives it: with the conditions for its existence and its stability."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property
from typing import TYPE_CHECKING

from sympy import Expr

from symepi.algebra.printing.formulas import show
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.endemic.branches import Branch
from symepi.analysis.endemic.kinds import Invasion, Kind
from symepi.analysis.global_stability.lyapunov_function import Lyapunov
from symepi.analysis.statements.proof import Proof
from symepi.analysis.statements.statement import Statement

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation
    from symepi.analysis.partial.theorems import PartialTheorem

_GLOBAL = "globally_stable_above_threshold"


class BranchStatement(Statement):
    """That a state of one branch is globally stable, wherever it exists and its invasion numbers are below 1."""

    @property
    def weaker(self) -> tuple[Proof, ...]:
        """Those of the table are about all branches at once."""
        return ()

    @property
    def partial(self) -> tuple[PartialTheorem, ...]:
        """So are these."""
        return ()


class JudgedBranch(Branch):
    """A condition is a formula that must be positive. None stands for what is not known.

    A model's only branch takes its conditions from the verdicts on R0.
    """

    _steps: Derivation
    _index: int

    def __init__(self, steps: Derivation, index: int) -> None:
        branch = steps.endemic.branches[index]
        super().__init__(**{each.name: getattr(branch, each.name) for each in fields(branch)})
        vars(self).update(_steps=steps, _index=index)

    @cached_property
    def exists_if(self) -> tuple[Expr, ...] | None:
        """The branch has a state exactly where these hold, and then only one."""
        if self._kind:
            return self._shown(self._kind.exists_if)
        if self._are_proved("unique_above_threshold", "none_below_threshold"):
            return (self._steps.r0.symbol - 1,)
        return None

    @cached_property
    def stable_if(self) -> tuple[Expr, ...] | None:
        """A state of the branch is locally stable where these hold, and unstable where one is negative."""
        if self._kind:
            return self._shown(self._kind.stable_if)
        if not self._steps.model.delays and self._are_proved("stable_above_threshold", "none_below_threshold"):
            return ()
        return None

    @property
    def invasion(self) -> tuple[Invasion, ...] | None:
        """One number for each group of the classes that it lacks which can grow from a few."""
        return self._kind.invasion if self._kind else ()

    @cached_property
    def globally_stable(self) -> Statement:
        """Wherever the state exists and every invasion number is below 1."""
        steps = self._steps
        if self._kind is None and not steps.imported:
            return steps.verdicts[_GLOBAL]
        proof = self._kind.attraction if self._kind else None
        if proof is None:
            return BranchStatement(_GLOBAL, "undecided", None, steps)
        counters = tuple(x for x in steps.system.classes if x in steps.system.counters)
        return BranchStatement(_GLOBAL, "proved", proof, steps, zeros=steps.system.zeros, left_out=counters)

    @property
    def lyapunov(self) -> Lyapunov | None:
        """The function of its own, if it is one of several kinds."""
        return self._kind.attraction.function if self._kind and self._kind.attraction else None

    @property
    def _kind(self) -> Kind | None:
        several = self._steps.kinds
        return several.kinds[self._index] if several else None

    def _are_proved(self, *keys: str) -> bool:
        """For the model itself, and not only with some parameters at 0."""
        steps = self._steps
        if steps.imported:
            return False
        statements = (steps.verdicts[key] for key in keys)
        return all(each.status == "proved" and each.zeros == steps.system.zeros for each in statements)

    def _shown(self, conditions: Sequence[RationalFunction] | None) -> tuple[Expr, ...] | None:
        several = self._steps.kinds
        if conditions is None or several is None:
            return None
        return tuple(show(condition, several.scope) for condition in conditions)
