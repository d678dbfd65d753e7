"""With periodic rates, solutions stay non-negative and are bounded.

Hypotheses: the theorem for constant rates holds for all positive values of the periodic factors; each factor that its
inequalities use is non-negative at all times; and no factor is in a denominator, or in the decay of a total. Those
inequalities then hold at each moment, and a periodic inflow is bounded.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sympy import Expr

from symepi.algebra.printing.formulas import show
from symepi.algebra.proofs.signs import essential, is_non_negative
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.seasons.named_factors import NamedFactors, named_factors
from symepi.analysis.statements.proof import Proof
from symepi.analysis.structure.boundary import boundary_derivatives
from symepi.analysis.structure.bounded_region import bounded_region
from symepi.analysis.structure.denominators import vanishing_denominator
from symepi.analysis.structure.flow_graph import flow_graph
from symepi.model.seasons import extremes

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class PositiveFactors(Proof):
    """Its conditions, such as 1 - eps, keep the factors that it uses from falling below 0."""


def non_negative(steps: Derivation) -> PositiveFactors | None:
    """No class falls where it is empty."""
    named = _named(steps)
    if named is None:
        return None
    boundary = boundary_derivatives(named.system)
    if boundary.undefined or boundary.doubtful or vanishing_denominator(named.system) is not None:
        return None
    return _proof(boundary.derivatives.values(), named, steps)


def bounded(steps: Derivation) -> PositiveFactors | None:
    """Each total has N' <= A(t) - m N, or N' <= 0."""
    named = _named(steps)
    if named is None:
        return None
    region = bounded_region(named.system, flow_graph(named.system))
    decays = [each.decay.to_sympy() for each in region.populations if each.decay is not None]
    if region.unbounded or any(map(named.behind, decays)):
        return None
    return _proof([each.derivative for each in region.populations], named, steps)


def _named(steps: Derivation) -> NamedFactors | None:
    """None unless the rates are of degree 1 in each wave, and the new parameters may have any positive values."""
    model = steps.model
    if model.time is None or not model.is_periodic or extremes(list(model.equations.values()), model.time) is None:
        return None
    named = named_factors(steps.system)
    domain = named.system.scope.domain
    return None if any(domain.interval(name).high is not None for name in named.factors) else named


def _proof(used: Iterable[Expr], named: NamedFactors, steps: Derivation) -> PositiveFactors | None:
    """Check the sign of each factor in the formulas, with its waves at -1 and 1."""
    assert steps.model.time is not None
    scope = steps.system.scope
    conditions = []
    for name in sorted(set().union(*map(named.behind, used)), key=str):
        corners = extremes([named.factors[name]], steps.model.time)
        if corners is None:
            return None
        for corner in corners:
            value = RationalFunction.of(named.factors[name].xreplace(corner), scope.ring)
            if not is_non_negative(value, scope):
                conditions.append(show(essential(value, scope), scope))
    if not all(condition.free_symbols for condition in conditions):
        return None
    return PositiveFactors(conditions=tuple(dict.fromkeys(conditions)))
