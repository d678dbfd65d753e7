"""There is no endemic state at all.

Hypothesis: every set of classes that includes an infected one is ruled out as the occupied classes of an equilibrium,
by the flows, or by an elimination that loses no solution and leaves none.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from symepi.analysis.statements.proof import Proof

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class NoOccupiedSet(Proof):
    """The elimination is that of the step `endemic`."""


def attempt(steps: Derivation) -> NoOccupiedSet | None:
    """The step keeps every set of classes that it could not rule out."""
    return None if steps.endemic.faces else NoOccupiedSet()
