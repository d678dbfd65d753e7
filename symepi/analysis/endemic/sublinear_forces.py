"""Exactly one endemic state if R0 > 1, and none otherwise, for any number of groups, patches or hosts.

The endemic states are the fixed points other than 0 of the map G from the forces of infection to themselves.
Hypotheses:

1. The model has a `ForceMap`.
2. R0 is a threshold for all parameter values, so that the spectral radius of G'(0) lies on the same side of 1.
3. G is monotone and strictly sublinear, and G'(0) is irreducible.
4. For existence, G is bounded.

That there is none for R0 <= 1 also holds for a reducible map, if each block meets 3 when those before it are 0.
Source: Hethcote and Thieme (1985), Math. Biosci. 75, 205-227.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from symepi.analysis.endemic.force_map import ForceMap
from symepi.analysis.statements.proof import Proof

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class SublinearForces(Proof):
    """The proof that the map from forces to forces is sublinear, and has at most one positive fixed point."""

    forces: ForceMap = field(repr=False)


def attempt(steps: Derivation) -> SublinearForces | None:
    """The iterates of G rise from near 0 to a fixed point, and no two positive fixed points can differ."""
    tests = steps.sublinearity
    return below_threshold(steps) if tests and tests.has_one_above_threshold else None


def below_threshold(steps: Derivation) -> SublinearForces | None:
    """A positive fixed point f has f < G'(0) f, which needs a spectral radius above 1."""
    tests = steps.sublinearity
    if tests is None or len(tests.map.forces) < 2 or not tests.has_none_below_threshold:
        return None
    return SublinearForces(forces=tests.map, scope=tests.map.scope)
