"""The stability of a state against changes in its occupied classes alone.

It is read from the factors of the characteristic polynomial that do not belong to the empty classes. A condition of
Liénard and Chipart without a proof is tried again under the conditions for existence, and else kept if it is short.
Where one is left open, the model without the empty classes may still be proved stable by any method of the table.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from sympy import S

from symepi.algebra.budget import RESIDENT_DEGREE, RESIDENT_TERMS
from symepi.algebra.printing.formulas import show
from symepi.algebra.proofs.hypotheses import Hypotheses
from symepi.algebra.rational.function import RationalFunction
from symepi.analysis.endemic.branches import Branch
from symepi.analysis.endemic.characteristic import EndemicCharacteristic, EndemicFactor
from symepi.analysis.statements.r0_hypotheses import above
from symepi.analysis.structure.slack_equations import with_slack_classes
from symepi.diagnostics import AnalysisError
from symepi.model.model import Model

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


def resident_conditions(steps: Derivation, branch: Branch, exists: Hypotheses) -> list[RationalFunction] | None:
    """Formulas in the parameters that are all positive where the residents are stable. None if that is not known."""
    conditions = _open_conditions(steps, branch, exists)
    if conditions != [] and _is_stable_alone(steps, branch, exists):
        return []
    return conditions


def _is_stable_alone(steps: Derivation, branch: Branch, exists: Hypotheses) -> bool:
    """Whether the residents' own model has stable endemic states above its threshold, and this state lies above it."""
    if any(set(face) < set(branch.loop.face) for face in steps.endemic.faces):
        return False
    with suppress(AnalysisError):
        alone = type(steps)(_residents_model(steps, branch))
        own, other = steps.system.scope.domain, alone.system.scope.domain
        has_all_values = other.intervals == own.intervals and set(other.simplices) <= set(own.simplices)
        if alone.system.region or not has_all_values or not all(map(exists.imply, other.assumed)):
            return False
        facts = [alone.r0.scope.expand(fact) for fact in above(alone.r0).facts]
        if facts and all(map(exists.imply, facts)):
            return alone.verdicts.proof("stable_above_threshold") is not None
    return False


def _residents_model(steps: Derivation, branch: Branch) -> Model:
    """The model with the empty classes at 0. It keeps the disease-free state, and so the conserved totals."""
    model, face, free = steps.system.model, branch.loop.face, steps.free
    empty = {x: S.Zero for x in model.classes if x not in face}
    return replace(
        with_slack_classes(steps.system),
        written={x: model.equations[x].xreplace(empty) for x in face},
        infected=None,
        disease_free={x: show(free.scope.expand(free.state[x]), free.scope) for x in face},
    )


def _open_conditions(steps: Derivation, branch: Branch, exists: Hypotheses) -> list[RationalFunction] | None:
    stability = steps.stability
    on_face = [each for each in stability.characteristic if each.classes == branch.classes]
    if not on_face:
        return None
    state = branch.whole_state(steps.endemic.steady.classes)
    is_above_threshold = all(map(exists.imply, above(steps.r0).facts))
    conditions = []
    for factor in _resident_factors(on_face[0]):
        if factor.coefficients is None:
            return None
        for condition in factor.conditions:
            if condition.proof and (is_above_threshold or not condition.proof.hypothesis):
                continue
            if factor.degree > RESIDENT_DEGREE or not branch.is_explicit:
                return None
            goal = stability.scope.expand(RationalFunction.of(condition.formula))
            rest = exists.open_part(goal.substitute(state))
            if rest.size > RESIDENT_TERMS:
                return None
            if rest != 1:
                conditions.append(rest)
    return conditions


def _resident_factors(polynomial: EndemicCharacteristic) -> list[EndemicFactor]:
    """If a total has replaced an empty class, the factors no longer keep invaders and residents apart, so all count."""
    linear = polynomial.linearisation
    if any(total.replaced not in linear.face for total in linear.totals):
        return list(polynomial.factors)
    return [factor for factor in polynomial.factors if not set(factor.classes).isdisjoint(polynomial.classes)]
