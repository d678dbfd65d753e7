"""The endemic states for all parameter values."""

from dataclasses import dataclass

from symepi.algebra.budget import ELIMINATED_CLASSES, TooLarge
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.scope import Scope
from symepi.analysis.disease_free.state import DiseaseFreeState
from symepi.analysis.endemic.branches import Branch, branch_of
from symepi.analysis.endemic.equations import EquilibriumEquations, Face
from symepi.analysis.endemic.force_of_infection import NotRational, close_loop
from symepi.analysis.r0.reproduction_number import ReproductionNumber
from symepi.analysis.r0.transmission import Transmission
from symepi.analysis.structure.system import System
from symepi.diagnostics import listing


@dataclass(frozen=True)
class EndemicStates:
    scope: Scope
    steady: EquilibriumEquations
    branches: tuple[Branch, ...]
    faces: tuple[Face, ...]
    """Those that can hold an endemic state, as far as is known."""
    gap: str | None
    """Why some endemic states may lie on no branch."""
    positive: tuple[RationalFunction, ...]
    """The polynomials whose sign the elimination relied on."""
    warnings: tuple[str, ...]

    @property
    def occupies_all(self) -> bool:
        """Whether every class is positive at every endemic state."""
        return [set(face) for face in self.faces] == [set(self.steady.classes)]


def endemic_states(
    system: System, transmission: Transmission, free: DiseaseFreeState, r0: ReproductionNumber
) -> EndemicStates:
    scope = r0.scope.fork()
    steady = EquilibriumEquations.of(system, transmission, free, scope)
    branches: list[Branch] = []
    positive: list[RationalFunction] = []
    faces, gap, obstacle = [], None, None
    for face in steady.faces:
        try:
            if len(face) > ELIMINATED_CLASSES:
                raise TooLarge
            loop = close_loop(steady, face, scope)
            chains = loop.solutions.chains
            if any(len(chain.equations) < len(chain.unknowns) for chain in chains):
                obstacle = "the equilibria with infection may form a continuum"
            else:
                branches += [branch_of(loop, chain, steady, free.point, r0, scope) for chain in chains]
                positive += loop.solutions.positive
            if not loop.solutions.is_complete:
                gap = "the equations may be degenerate at special parameter values"
            elif not chains:
                continue
        except NotRational:
            obstacle = "the equations are not rational in the classes"
        except TooLarge:
            obstacle = "the elimination is past its budget"
        faces.append(face)

    warnings = [f"The endemic polynomial is not derived, since {obstacle}."] if obstacle else []
    if faces and (counters := [x for x in system.classes if x in system.counters]):
        warnings.append(f"The endemic states leave out {listing(counters)}, which nobody leaves.")
    return EndemicStates(
        scope,
        steady,
        tuple(branches),
        tuple(faces),
        obstacle or gap,
        tuple(positive),
        tuple(warnings),
    )
