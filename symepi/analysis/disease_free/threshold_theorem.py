"""The disease-free state is locally stable if R0 < 1, and unstable if R0 > 1.

Hypotheses, which the step `threshold` checks: the state is a non-negative equilibrium of a system with constant rates;
F is non-negative; V is a non-singular M-matrix; and the uninfected block of the Jacobian is stable, apart from as many
zero eigenvalues as a continuum of such states has dimensions.
Source: van den Driessche and Watmough (2002), Math. Biosci. 180, 29-48, Theorem 2.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from symepi.algebra.printing.formulas import show, written_out
from symepi.analysis.statements.proof import Proof

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class ThresholdTheorem(Proof):
    """Its conditions are the hypotheses whose sign is not the same for all parameter values."""


def attempt(steps: Derivation) -> ThresholdTheorem | None:
    """The step leaves no provisos, not even an empty list, where a hypothesis fails."""
    provisos, scope = steps.threshold.provisos, steps.threshold.scope
    if provisos is None:
        return None
    return ThresholdTheorem(conditions=tuple(written_out(show(proviso, scope), scope) for proviso in provisos))
