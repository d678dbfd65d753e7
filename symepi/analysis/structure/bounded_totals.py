"""Non-negative solutions are bounded.

Hypothesis: the total N of each population has N' <= A - m N with m > 0, or N' <= 0. Then N stays below the larger of
A/m and its first value, by comparison with the linear equation.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from symepi.analysis.statements.proof import Proof

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class BoundedTotals(Proof):
    """The inequalities are those of the step `region`."""


def attempt(steps: Derivation) -> BoundedTotals | None:
    """Rates that depend on time were looked at for t = 0 only, which proves nothing."""
    return None if steps.region.unbounded or steps.model.time else BoundedTotals()
