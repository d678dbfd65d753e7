"""With periodic rates, the disease-free solution is locally stable if R0 < 1, and unstable if R0 > 1.

Hypotheses: (1) the averaged model meets those of the threshold theorem for constant rates; (2) the uninfected block
of the Jacobian, and V, have the Floquet exponents of the averaged model, so both decay; (3) either F - V has them too,
or F(t) is non-negative and V(t) has no positive entry off its diagonal.
Source: Wang and Zhao (2008), J. Dynam. Differential Equations 20, 699-717, Theorem 2.2.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from sympy import Expr

from symepi.algebra.printing.formulas import show, written_out
from symepi.algebra.proofs.signs import essential, is_non_negative
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.seasons.linearisation import SeasonalLinearisation
from symepi.analysis.statements.proof import Proof
from symepi.model.seasons import extremes

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class PeriodicThreshold(Proof):
    """Its conditions are the hypotheses whose sign is not the same for all parameter values."""

    by_means: bool
    """Whether the first case of hypothesis 3 holds."""


def attempt(steps: Derivation) -> PeriodicThreshold | None:
    """A continuum of disease-free solutions is covered only if they are constant."""
    if steps.seasons is None or steps.model.delays:
        return None
    linear, threshold = steps.seasons.linear, steps.threshold
    if threshold.provisos_of_means is None or (threshold.zeros and not linear.is_at_rest):
        return None
    if not all(linear.means_decide(list(matrix), matrix) for matrix in (linear.uninfected, linear.V)):
        return None
    if not linear.is_at_rest and not linear.is_linear_without_disease:  # else there may be no periodic solution
        return None
    signs = [] if linear.means_decide_r0 else _open_signs(linear, steps)
    if signs is None:
        return None
    scope = threshold.scope
    conditions = (written_out(show(each, scope), scope) for each in (*threshold.provisos_of_means, *signs))
    return PeriodicThreshold(conditions=tuple(dict.fromkeys(conditions)), by_means=linear.means_decide_r0)


def _open_signs(linear: SeasonalLinearisation, steps: Derivation) -> list[RationalFunction] | None:
    """What must be positive for F(t) and -V(t) to have their signs at all times. None if that is not known."""
    entries: list[Expr] = [entry for row in linear.F.values() for entry in row.values()]
    for i, row in linear.V.items():
        entries += [-entry for j, entry in row.items() if j != i]
    scope = steps.threshold.scope
    needed = []
    for entry in entries:
        corners = extremes([entry], linear.time)
        if corners is None or linear.moves_with_classes(entry):
            return None
        for corner in corners:
            value = RationalFunction.of(entry.xreplace(corner), scope.ring).substitute(steps.free.state)
            if not is_non_negative(value, scope):
                needed.append(essential(value, scope))
    return needed if all(each.generators for each in needed) else None
