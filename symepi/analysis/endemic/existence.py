"""Conditions on the parameters that hold exactly when a branch has a state.

A state is a positive root of the branch's polynomial at which every occupied class is positive, inside the feasible
region. A reader wants that in thresholds, such as R0 > 1. So each threshold on offer is kept if it is proved to be
necessary, and what those leave open is added as it stands.

Hypotheses: the polynomial is linear; or the conditions give it exactly one positive root by Descartes' rule of signs,
and make every class positive there.
"""

from collections.abc import Sequence
from itertools import pairwise

from symepi.algebra.proofs.hypotheses import Hypotheses
from symepi.algebra.rational.function import RationalFunction, polynomial_in
from symepi.algebra.scope import Scope
from symepi.analysis.endemic.branches import Branch
from symepi.analysis.endemic.equations import EquilibriumEquations


def existence_conditions(
    branch: Branch, steady: EquilibriumEquations, thresholds: Sequence[RationalFunction], scope: Scope
) -> list[RationalFunction] | None:
    """Formulas that are all positive exactly when the state exists. It is then the only one of its branch."""
    if branch.in_terms_of_root is None:
        return None
    u = branch.variable
    needs = _positive_at_a_state(branch, steady, scope)
    laws = [] if branch.is_explicit else [polynomial_in(scope.variable(u), branch.coefficients)]
    at_a_state = Hypotheses(scope, needs, laws)

    conditions = []
    for threshold in thresholds:
        if at_a_state.imply(threshold):
            conditions.append(threshold)
    for need in needs:
        if u not in need.symbols:
            rest = Hypotheses(scope, conditions).open_part(need)
            if rest != 1:
                conditions.append(rest)

    if not branch.is_explicit:
        if not _has_one_positive_root(branch, Hypotheses(scope, conditions)):
            return None
        at_the_root = Hypotheses(scope, conditions, laws)
        if not all(at_the_root.imply(need) for need in needs if u in need.symbols):
            return None
    return without_redundant(conditions, (), scope)


def without_redundant(
    conditions: Sequence[RationalFunction], given: Sequence[RationalFunction], scope: Scope
) -> list[RationalFunction]:
    """The conditions, less each that follows from the others and from the `given` ones."""
    kept = list(dict.fromkeys(conditions))
    for condition in reversed(list(kept)):
        others = [other for other in kept if other != condition]
        if Hypotheses(scope, [*given, *others]).imply(condition):
            kept = others
    return kept


def _positive_at_a_state(branch: Branch, steady: EquilibriumEquations, scope: Scope) -> list[RationalFunction]:
    """The occupied classes and the inequalities of the region, the simplest first."""
    state = branch.whole_state(steady.classes)
    needs = [state[x] for x in branch.loop.face]
    for inequality in steady.system.region.inequalities:
        slack = scope.cleaned(RationalFunction.of(inequality).substitute(state))
        if slack:
            needs.append(slack)
    always = Hypotheses(scope)
    return sorted(map(always.open_part, needs), key=lambda need: (len(need.factors()[1]), need.size))


def _has_one_positive_root(branch: Branch, hypotheses: Hypotheses) -> bool:
    """Whether the coefficients change their sign exactly once. One unknown sign is harmless between opposite ones."""
    signs = [hypotheses.sign(coefficient) for coefficient in branch.coefficients if coefficient]
    first, last = signs[0], signs[-1]
    if first is None or last != -first:
        return False
    rising = [(known or 0) * last for known in signs]
    return rising.count(0) <= 1 and all(before <= after for before, after in pairwise(rising))
