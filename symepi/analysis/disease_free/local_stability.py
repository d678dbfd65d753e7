"""Local stability of the disease-free state, by Theorem 2 of van den Driessche and Watmough (2002).

The Jacobian there is block triangular, with the blocks F - V and that of the uninfected classes. If F is non-negative
and V is a non-singular M-matrix, F - V is stable for R0 < 1 and has a positive eigenvalue for R0 > 1. So R0 is a
threshold once the uninfected block is stable too.
"""

from dataclasses import dataclass
from functools import cached_property
from operator import neg

from sympy import Symbol

from symepi.algebra.printing.tidy import refactored
from symepi.algebra.proofs.signs import essential, is_non_negative
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix
from symepi.algebra.stability.spectrum import BlockProof, prove_stable
from symepi.algebra.undefined import Undefined
from symepi.analysis.disease_free.characteristic import Factor, characteristic_factors
from symepi.analysis.disease_free.state import DiseaseFreeState
from symepi.analysis.r0.reproduction_number import ReproductionNumber
from symepi.analysis.structure.eigenvalues import Spectrum, spectrum_at
from symepi.analysis.structure.system import System
from symepi.diagnostics import AnalysisError

_NUMERICAL = {
    "exact": (),
    "collocation": ("The stability of the disease-free state under the delays is numerical, from collocation.",),
    "floating point": ("The stability of the disease-free state at the given values is numerical.",),
}


@dataclass(frozen=True)
class Threshold:
    scope: Scope
    eigenvalue: Symbol
    jacobian: Matrix
    proofs: tuple[BlockProof, ...]
    """That the blocks of the uninfected classes, and those of -V, are stable."""
    provisos: tuple[RationalFunction, ...] | None
    """R0 is a threshold wherever all of these are positive. None when no such conditions were found."""
    zeros: int
    """How many zero eigenvalues lie along the continuum of disease-free states."""
    stable: bool | None
    warnings: tuple[str, ...]
    _system: System
    _r0: ReproductionNumber

    @cached_property
    def general_jacobian(self) -> Matrix:
        """The Jacobian at any state."""
        return self._system.jacobian(self._system.terms, self.jacobian.labels, {})

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        found = characteristic_factors(self.jacobian, self.eigenvalue, self._r0, self.scope)
        return tuple(sorted(found, key=lambda factor: (factor.cycle is not None, factor.degree)))


def threshold_stability(system: System, free: DiseaseFreeState, r0: ReproductionNumber) -> Threshold:
    scope, F, V = r0.scope.fork(), r0.matrices.F, r0.matrices.V
    try:
        jacobian = system.jacobian(system.terms, list(free.state), free.point).map(scope.cleaned)
    except Undefined:
        raise AnalysisError.because("a rate has no derivative at the disease-free state", "check its powers") from None
    uninfected = [prove_stable(block, scope) for block in jacobian.restricted(list(free.resting)).blocks()]
    transitions = [prove_stable(block, scope) for block in V.map(neg).blocks()]
    proofs = (*uninfected, *transitions)
    zeros = sum(proof.zeros for proof in uninfected)

    provisos = None
    is_hyperbolic = zeros == free.dimension and not any(proof.zeros for proof in transitions)
    is_steady = free.is_equilibrium and not system.model.time
    if is_steady and is_hyperbolic and all(proof.provisos is not None for proof in proofs):
        signed = [*free.state.values(), *(e for _, _, e in F.entries()), *(-e for i, j, e in V.entries() if i != j)]
        unproved = [
            *(e for e in signed if not is_non_negative(e, scope)),
            *(p for b in proofs for p in b.provisos or ()),
        ]
        reduced = (essential(free.explicit(proviso, scope), scope) for proviso in unproved)
        provisos = tuple({refactored(proviso, scope): proviso for proviso in reduced}.values())
        provisos = provisos if all(proviso.generators for proviso in provisos) else None  # else one never holds
    # Numbers go in first where there are any, so that S/N at an empty population is not cancelled to 1.
    point = {x: v if (n := scope.value(v)) is None else RationalFunction.constant(n) for x, v in free.point.items()}
    spectrum = Spectrum(None)
    if is_steady:
        spectrum = spectrum_at(system, point, scope, free.dimension, needs_eigenvalues=False)
    warnings = _NUMERICAL[spectrum.method]
    eigenvalue = scope.fresh("lambda", "x", "z")
    return Threshold(scope, eigenvalue, jacobian, proofs, provisos, zeros, spectrum.stable, warnings, system, r0)
