"""Every endemic state is locally stable if R0 > 1, by the Liénard-Chipart conditions.

Hypotheses: on every set of classes that an endemic state can occupy, all factors of the characteristic polynomial are
known, and each of their conditions has a certificate. The step `stability` looks for those.
Source: Liénard and Chipart (1914); Gantmacher (1959), The Theory of Matrices, volume 2, chapter XV.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from symepi.analysis.statements.proof import Proof

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class LienardChipart(Proof):
    """Its signs are the conditions, one for each."""


def attempt(steps: Derivation) -> LienardChipart | None:
    """A model without endemic states has nothing to prove."""
    stability = steps.stability
    if not steps.endemic.faces or not stability.is_whole or stability.unproved:
        return None
    return LienardChipart(signs=tuple(condition.proof for condition in stability.conditions if condition.proof))
