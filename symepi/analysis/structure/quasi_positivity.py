"""Solutions that start non-negative stay so.

Hypotheses: x' >= 0 wherever x = 0 and every other class, and every delayed value, is non-negative; and no solution
reaches a state at which a rate divides by zero.
Source: Smith (1995), Monotone Dynamical Systems, Theorem 5.2.1.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from symepi.analysis.statements.proof import Proof
from symepi.analysis.structure.denominators import vanishing_denominator

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class QuasiPositivity(Proof):
    """The derivatives on the boundary are those of the step `boundary`."""


def attempt(steps: Derivation) -> QuasiPositivity | None:
    """Rates that depend on time were looked at for t = 0 only, which proves nothing."""
    boundary = steps.boundary
    if boundary.undefined or boundary.doubtful or steps.model.time:
        return None
    if vanishing_denominator(steps.system) is not None:
        return None
    return QuasiPositivity()
