"""No parameter values give a backward bifurcation.

Either ground is enough, and the proof gives both where both hold.

- The endemic polynomial has no positive root unless R0 > 1.
- The coefficient a of the centre manifold is negative at R0 = 1, for every cycle of infection. This needs the
  hypotheses of the threshold theorem, which make the other eigenvalues stable. Where several cycles are at 1 together
  the eigenvalue 0 is not simple, so a must be negative for every mixture of them as well.
  Source: Castillo-Chavez and Song (2004), Math. Biosci. Eng. 1, 361-404, Theorem 4.1.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from symepi.analysis.bifurcation.tied_cycles import cycles_only_compete
from symepi.analysis.statements.proof import Proof, ProvedSigns, all_proved

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class ForwardBranch(Proof):
    """The proof that no branch of endemic states leaves the disease-free state towards R0 < 1."""

    has_no_root: bool
    negative: ProvedSigns
    """That a < 0, for each cycle; empty if that is not proved."""


def attempt(steps: Derivation) -> ForwardBranch | None:
    """A model without endemic states is left to the implications."""
    if not steps.endemic.faces:
        return None
    no_root = steps.verdicts.proof("none_below_threshold")
    negative: ProvedSigns = ()
    expansions = steps.centre_manifolds.expansions
    if steps.threshold.provisos == () and all_proved(each.negative for each in expansions) and _covers_ties(steps):
        negative = tuple(each.negative for each in expansions if each.negative)
    if not no_root and not negative:
        return None
    signs = (*no_root.signs, *negative) if no_root else negative
    return ForwardBranch(signs=signs, has_no_root=no_root is not None, negative=negative)


def _covers_ties(steps: Derivation) -> bool:
    """Whether the sign of a also holds where several cycles cross 1 together."""
    receivers = [cycle.block.labels[0] for cycle in steps.r0.cycles]
    if len(receivers) == 1:
        return True
    return cycles_only_compete(steps.endemic.steady, steps.free.point, receivers, steps.endemic.scope)
