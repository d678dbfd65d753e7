"""A function whose derivative has the right form. Its signs are still to be proved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sympy import Symbol

from symepi.algebra.proofs.lyapunov_certificate import LyapunovCertificate
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.global_stability.lasalle import Invariance
from symepi.analysis.global_stability.reduction import Reduction


@dataclass(frozen=True)
class Candidate:
    """A function V and the terms of -V', for the reduced equations. It proves nothing until their signs are known."""

    method: Literal["volterra", "quadratic", "perron"]
    reduction: Reduction
    lyapunov: LyapunovCertificate
    invariance: Invariance | None = None
    bounds: Mapping[Symbol, RationalFunction] = field(default_factory=dict)
    """Upper bounds that define the region."""
    granted: tuple[RationalFunction, ...] = ()
    """What the Perron-Frobenius theorem makes positive."""

    def covers(self, seeds: list[Symbol]) -> bool:
        """Whether a solution in which these classes are positive is at once in the function's domain."""
        filled = self.reduction.fills(seeds)
        return all(x in filled for x, part in self.lyapunov.parts.items() if part.kind == "volterra")
