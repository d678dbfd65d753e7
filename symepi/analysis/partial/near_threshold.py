"""The endemic state is locally stable for R0 close enough to 1.

Hypotheses: there is one cycle of infection, its coefficient a is negative, and the endemic state is unique for R0 > 1.
The state that leaves the disease-free one is then stable at first, and there is no other. How close R0 must be depends
on the other parameters. Source: Castillo-Chavez and Song (2004), Math. Biosci. Eng. 1, 361-404, Theorem 4.1.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from symepi.analysis.bifurcation.forward_branch import ForwardBranch

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True)
class NearThreshold:
    """The statement holds for R0 close enough to 1."""

    kind: ClassVar[str] = "near_threshold"


def near_threshold(steps: Derivation, key: str) -> list[NearThreshold]:
    """The theorem, if its hypotheses are proved for all parameter values."""
    if key != "stable_above_threshold" or len(steps.r0.cycles) != 1:
        return []
    forward = steps.verdicts.proof("never_backward")
    if isinstance(forward, ForwardBranch) and forward.negative and steps.verdicts.proved("unique_above_threshold"):
        return [NearThreshold()]
    return []
