"""No solution leaves the feasible region, and so all stay non-negative, and bounded if the region is.

Hypothesis: in the equations with a slack class for each inequality, no class can fall where it is zero.
Source: Smith (1995), Monotone Dynamical Systems, Theorem 5.2.1.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from symepi.analysis.statements.proof import Proof

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class InvariantRegion(Proof):
    """The slack classes and their equations are those of the system's region."""


def non_negative(steps: Derivation) -> InvariantRegion | None:
    """The region has slacks only where the hypothesis was proved."""
    return InvariantRegion() if steps.system.region.slacks else None


def bounded(steps: Derivation) -> InvariantRegion | None:
    """A class without a bound of its own must be a part of a constant whole, or of a total that is."""
    system = steps.system
    limited = [slack.parts for slack in system.region.slacks if slack.whole not in system.classes]
    limited += [slack.parts for slack in system.region.slacks if slack.whole in limited]
    if limited and all(any(parts.has(x) for parts in limited) for x in steps.region.unbounded):
        return InvariantRegion()
    return None
