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
from symepi.analysis.seasons.results import periodic_stability
from symepi.analysis.structure.eigenvalues import Spectrum, spectrum_at
from symepi.analysis.structure.system import State, System
from symepi.diagnostics import AnalysisError

_NUMERICAL = {
    "exact": (),
    "collocation": ("The stability of the disease-free state under the delays is numerical, from collocation.",),
    "floating point": ("The stability of the disease-free state at the given values is numerical.",),
}


@dataclass(frozen=True)
class Threshold:
    """The linearisation at the disease-free state. `stable` is for the given values, `provisos` for all."""

    scope: Scope
    eigenvalue: Symbol
    jacobian: Matrix
    proofs: tuple[BlockProof, ...]
    """That the blocks of the uninfected classes, and those of -V, are stable."""
    provisos: tuple[RationalFunction, ...] | None
    """R0 is a threshold wherever all of these are positive. None when no such conditions were found."""
    provisos_of_means: tuple[RationalFunction, ...] | None
    """Those of the model with constant rates, which for periodic rates is the averaged one."""
    zeros: int
    """How many zero eigenvalues lie along the continuum of disease-free states."""
    stable: bool | None
    warnings: tuple[str, ...]
    _system: System
    _r0: ReproductionNumber
    eigenvalues: tuple[complex, ...] | None = None
    """At the given values, rightmost first. None under a delay, and where `stable` was found without them."""

    @cached_property
    def general_jacobian(self) -> Matrix:
        """The Jacobian at any state."""
        return self._system.jacobian(self._system.terms, self.jacobian.labels, {})

    @cached_property
    def factors(self) -> tuple[Factor, ...]:
        """Those of the characteristic polynomial, by degree, with the ones that R0 decides last."""
        found = characteristic_factors(self.jacobian, self.eigenvalue, self._r0, self.scope)
        return tuple(sorted(found, key=lambda factor: (factor.cycle is not None, factor.degree)))


def threshold_stability(system: System, free: DiseaseFreeState, r0: ReproductionNumber) -> Threshold:
    """Check the theorem's hypotheses for all parameter values, and find the stability at the given ones."""
    scope = r0.scope.fork()
    try:
        jacobian = system.jacobian(system.terms, list(free.state), free.point).map(scope.cleaned)
    except Undefined:
        raise AnalysisError.because("a rate has no derivative at the disease-free state", "check its powers") from None
    uninfected = [prove_stable(block, scope) for block in jacobian.restricted(list(free.resting)).blocks()]
    transitions = [prove_stable(block, scope) for block in r0.matrices.V.map(neg).blocks()]
    proofs = (*uninfected, *transitions)
    zeros = sum(proof.zeros for proof in uninfected)

    provisos = None
    spectrum = Spectrum(None)
    is_hyperbolic = zeros == free.dimension and not any(proof.zeros for proof in transitions)
    if free.is_equilibrium and is_hyperbolic:
        provisos = _provisos(free, r0, proofs, scope)
    if r0.periodic:
        spectrum = Spectrum(periodic_stability(r0))
    elif free.is_equilibrium and not system.model.time:
        spectrum = spectrum_at(system, _in_numbers(free.point, scope), scope, free.dimension, needs_eigenvalues=False)
    return Threshold(
        scope=scope,
        eigenvalue=scope.fresh("lambda", "x", "z"),
        jacobian=jacobian,
        proofs=proofs,
        provisos=None if system.model.time else provisos,
        provisos_of_means=provisos,
        zeros=zeros,
        stable=spectrum.stable,
        warnings=_NUMERICAL[spectrum.method],
        _system=system,
        _r0=r0,
        eigenvalues=spectrum.eigenvalues,
    )


def _provisos(
    free: DiseaseFreeState, r0: ReproductionNumber, proofs: tuple[BlockProof, ...], scope: Scope
) -> tuple[RationalFunction, ...] | None:
    """The signs that the theorem needs and that were not proved. None if a block has no proof, or a sign is wrong.

    The state, F, and -V off its diagonal must be non-negative, and each block must be stable.
    """
    if any(proof.provisos is None for proof in proofs):
        return None
    needed = list(free.state.values())
    needed += [entry for _, _, entry in r0.matrices.F.entries()]
    needed += [-entry for i, j, entry in r0.matrices.V.entries() if i != j]
    unproved = [quantity for quantity in needed if not is_non_negative(quantity, scope)]
    for proof in proofs:
        unproved += proof.provisos or ()

    distinct = {}
    for quantity in unproved:
        proviso = essential(free.explicit(quantity, scope), scope)
        distinct[refactored(proviso, scope)] = proviso
    if not all(proviso.generators for proviso in distinct.values()):
        return None  # a number that is not proved positive never is
    return tuple(distinct.values())


def _in_numbers(state: State, scope: Scope) -> State:
    """Numbers go in first where there are any, so that S/N at an empty population is not cancelled to 1."""
    point = {}
    for x, formula in state.items():
        number = scope.value(formula)
        point[x] = formula if number is None else RationalFunction.constant(number)
    return point
