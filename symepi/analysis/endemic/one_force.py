"""Exactly one endemic state if R0 > 1, and none otherwise, for a model with one force of infection f.

The equilibrium at which the force is f exerts the force G(f). So the endemic states are the positive solutions of
Re(f) = G(f)/f = 1. Re need not be rational. Hypotheses:

1. The model has a `ForceMap`, with one force.
2. R0 is a threshold for all parameter values, so that Re(0) - 1 has the sign of R0 - 1.
3. Re decreases strictly.
4. For existence, G is bounded, so that Re tends to 0.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from symepi.analysis.endemic.force_map import ForceMap
from symepi.analysis.statements.proof import Proof

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class OneForce(Proof):
    """The proof that Re(f) falls strictly, so that Re(f) = 1 has at most one solution."""

    forces: ForceMap = field(repr=False)


def attempt(steps: Derivation) -> OneForce | None:
    """Re falls from above 1 to 0."""
    tests = steps.sublinearity
    return below_threshold(steps) if tests and tests.has_one_above_threshold else None


def below_threshold(steps: Derivation) -> OneForce | None:
    """Re falls from a value of at most 1."""
    tests = steps.sublinearity
    if tests is None or len(tests.map.forces) != 1 or not tests.has_none_below_threshold:
        return None
    return OneForce(forces=tests.map, scope=tests.map.scope)
