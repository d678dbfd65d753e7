"""The checker of certificates. It searches for nothing, and trusts only the arithmetic of rational functions.

Take any point at which a claim's premises hold. Each change replaces a symbol by an expression that has the same value
there, so the goal keeps its value, and a goal that ends with positive coefficients in positive symbols was positive.
So was one that has such coefficients after something non-negative is taken from it, which is what a covering does.
"""

from collections.abc import Sequence, Set

from sympy import Expr

from symepi.algebra.proofs.certificate import Certificate, Change, Cover, Positivity, Premise
from symepi.algebra.rational.function import ONE, RationalFunction, total
from symepi.algebra.undefined import Undefined


class Rejected(Exception):
    """A step does not follow from the premises."""


def verify(certificate: Certificate) -> bool:
    """Whether the lemmas hold, each change is allowed, and the changes lead to a goal that is evidently positive."""
    claim = certificate.claim
    try:
        for lemma in certificate.lemmas:
            _require(verify(lemma))
            claim = assuming(claim, lemma.claim)
        for change in certificate.changes:
            claim = after(claim, change)
        rest = uncovered(claim, certificate.covering)
    except (Rejected, Undefined):
        return False
    return claim.goal == certificate.result and evident_sign(rest, claim.positive) == 1


def evident_sign(function: RationalFunction, positive: Set[Expr]) -> int | None:
    """The sign that the coefficients show, if all generators are positive."""
    above = function.coefficient_sign
    if not above:
        return None
    below = function.denominator.coefficient_sign
    if not below or not positive >= set(function.generators):
        return None
    return above * below


def assuming(claim: Positivity, lemma: Positivity) -> Positivity:
    """The claim with one more positive generator, given that the lemma is true."""
    generators = lemma.goal.generators
    _require(len(generators) == 1 and lemma.goal == RationalFunction.of(generators[0]))
    _require(lemma.positive <= claim.positive and all(premise in claim.premises for premise in lemma.premises))
    return Positivity(claim.goal, claim.premises, claim.positive.union(generators))


def after(claim: Positivity, change: Change) -> Positivity:
    """A claim that implies this one. Raises Rejected unless the change follows from its premise."""
    _require(0 <= change.source < len(claim.premises))
    source = claim.premises[change.source]
    positive = claim.positive
    law = source.function

    # A fact f > 0 is the law slack = scale * f, for a new positive slack.
    if not source.is_law:
        used = positive.union(claim.goal.generators, *(premise.function.generators for premise in claim.premises))
        _require(change.slack is not None and change.slack not in used)
        _require(evident_sign(change.scale, positive) == 1)
        law = RationalFunction.of(change.slack) - change.scale * law
        positive = positive | {change.slack}

    # The law is linear in the symbol, with a slope that cannot vanish, and the value is its solution.
    parts = law.numerator.coefficients(change.symbol)
    _require(len(parts) == 2)
    slope, rest = parts
    _require(evident_sign(slope, positive) is not None)
    _require(change.value == -rest / slope)

    # All that is left of the premise is that a positive symbol has a positive value.
    premises = list(claim.premises)
    premises[change.source] = Premise(change.value if change.symbol in positive else ONE)
    changed = (Premise(premise.function.replace(change.symbol, change.value), premise.is_law) for premise in premises)
    return Positivity(claim.goal.replace(change.symbol, change.value), tuple(changed), positive)


def uncovered(claim: Positivity, covering: Sequence[Cover]) -> RationalFunction:
    """A function whose being positive makes the goal so. Raises Rejected unless each cover is right."""
    if not covering:
        return claim.goal
    _require(evident_sign(claim.goal.denominator, claim.positive) == 1)
    for cover in covering:
        _require(evident_sign(cover.first, claim.positive) == 1)
        _require(evident_sign(cover.second, claim.positive) == 1)
        _require(evident_sign(cover.covered, claim.positive) == 1)
        # first + second >= 2 sqrt(first * second) >= covered
        spare = 4 * cover.first * cover.second - cover.covered**2
        _require(not spare or evident_sign(spare, claim.positive) == 1)
    return claim.goal.numerator - total(cover.surplus for cover in covering)


def _require(condition: bool) -> None:
    if not condition:
        raise Rejected
