"""Exactly one endemic state if R0 > 1, and none otherwise, because the effective reproduction number decreases.

Let u be the variable of the endemic polynomial, and Re(u) the gain over the loss in the equation of u, with all other
classes at their equilibrium values. The endemic states are the solutions of Re(u) = 1.
Hypotheses: those of `root_count`; Re is continuous for u >= 0; Re(0) - 1 has the sign of R0 - 1; and Re' < 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from sympy import Expr

from symepi.algebra.budget import TooLarge
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.function import ZERO, RationalFunction
from symepi.algebra.undefined import Undefined
from symepi.analysis.endemic.formulas import in_powers_of
from symepi.analysis.endemic.root_count import CountedRoots, RootCount
from symepi.analysis.statements.proof import Sign
from symepi.analysis.statements.r0_hypotheses import ALWAYS

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class DecreasingNumber(CountedRoots):
    """The proof that the effective reproduction number falls from R0, and so passes 1 at most once."""

    effective: Expr
    """The effective reproduction number, in the polynomial's variable."""


def attempt(steps: Derivation) -> DecreasingNumber | None:
    """Re is 1 at most once, and the polynomial has a positive root."""
    count, falling = steps.root_count, steps.verdicts.proof("none_below_threshold")
    if count is None or not isinstance(falling, DecreasingNumber):
        return None
    if count.existence is None or count.is_faithful is None:
        return None
    signs = falling.signs + count.existence + count.is_faithful
    return DecreasingNumber(signs=signs, effective=falling.effective, scope=count.scope)


def below_threshold(steps: Derivation) -> DecreasingNumber | None:
    """Re falls from a value of at most 1. A linear polynomial is left to Descartes' rule, which is shorter."""
    count = steps.root_count
    if count is None or count.is_faithful is None or count.degree < 2 or count.branch.chain.divisors:
        return None
    u, scope = count.branch.variable, count.scope
    try:
        effective = _effective_number(count)
        falls = effective and ALWAYS.prove(Sign("Re'", -1), effective.partial(u), scope)
    except (TooLarge, Undefined):
        return None
    if not effective or not falls:
        return None
    return DecreasingNumber(signs=(falls,), effective=in_powers_of(u, effective, scope), scope=scope)


def _effective_number(count: RootCount) -> RationalFunction | None:
    """None unless it is continuous, and starts from R0, or from the power of R0 that has no root."""
    branch, scope, steady = count.branch, count.scope, count.endemic.steady
    u = branch.variable
    if branch.anchor is None or not branch.anchor.margin:
        return None
    if u in branch.loop.forces:
        gain, loss = branch.loop.forces[u], scope.variable(u)
    else:
        terms = steady.terms(branch.loop.face)[u]
        gain = steady.system.rate(term for term in terms if term.direction > 0)
        loss = -steady.system.rate(term for term in terms if term.direction < 0)
    ratio = branch.chain.at(gain / loss)
    is_continuous = sign(ratio.denominator, scope) and sign(ratio.denominator.replace(u, ZERO), scope)
    starts_at_r0 = scope.is_zero(1 - ratio.replace(u, ZERO) - branch.anchor.margin)
    return ratio if is_continuous and starts_at_r0 and sign(loss, scope) else None
