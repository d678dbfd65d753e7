"""The prover proves what is true, and the checker accepts nothing else."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy

from symepi.algebra.budget import TooLarge
from symepi.algebra.domain import Domain, Interval
from symepi.algebra.proofs.certificate import Certificate, Change, Positivity, Premise
from symepi.algebra.proofs.checker import verify
from symepi.algebra.proofs.prover import prove, try_to_prove
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.rational.ring import ring_of
from symepi.algebra.scope import Scope

a, b, c, p, q, k, h, z = sympy.symbols("a b c p q k h z")
of = RationalFunction.of


def scope():
    """p + q < 1, 2 < c < 3, and the abbreviations k = a + b and h = (1 - p) a."""
    unit = Interval(high=Fraction(1))
    domain = Domain({p: unit, q: unit, c: Interval(Fraction(2), Fraction(3))}, ((p, q),))
    made = Scope(domain, {}, "abcpq", ring_of(frozenset([a, b, c, p, q])))
    made.define(k, of(a + b))
    made.define(h, of((1 - p) * a))
    return made


def attempt(goal, facts=(), laws=()):
    return try_to_prove(of(goal), scope(), [*map(of, facts)], [*map(of, laws)])


@pytest.mark.parametrize(
    ("goal", "facts", "laws"),
    [
        (k - a, [], []),
        (1 - p - q, [], []),
        (k - a * p, [], []),
        ((c - 2) * (3 - c), [], []),
        (h * b + h**2, [], []),
        (a**2 - b**2, [a - b], []),
        (a * c - b, [a / b - 1], []),
        (b - a, [], [a * c - b]),
        (a - b * p, [a - b * q], [p - q]),
        (sympy.exp(-a) * (k - b), [], []),
    ],
)
def test_true_claims_get_certificates_that_verify(goal, facts, laws):
    assert verify(attempt(goal, facts, laws))


@pytest.mark.parametrize(
    ("goal", "facts", "laws"),
    [
        (a - b, [], []),
        (k - a - b, [], []),
        ((a - b) ** 2, [], []),
        (c - sympy.Rational(2001, 1000), [], []),
        (1 - p - 2 * q, [], []),
        (a - 2 * b, [a - b], []),
        (a - b, [], [a - b]),
        (sympy.log(a), [], []),
        (sympy.sin(a) + a * b, [], []),
        (sympy.S.Zero, [], []),
    ],
)
def test_false_claims_get_none(goal, facts, laws):
    assert attempt(goal, facts, laws) is None


def test_a_proof_past_the_budget_says_so():
    terms = sympy.symbols("x0:12")
    made = scope()
    made.define(z, of(sum(terms)))
    with pytest.raises(TooLarge):
        prove(of(z**12 - terms[0] ** 12), made)


def tampered(certificate):
    claim, first, *rest = certificate.claim, *certificate.changes
    yield replace(certificate, claim=replace(claim, goal=-claim.goal))
    yield replace(certificate, claim=replace(claim, goal=claim.goal - 1))
    yield replace(certificate, claim=replace(claim, premises=(Premise(of(b - a)), *claim.premises[1:])))
    yield replace(certificate, claim=replace(claim, positive=claim.positive - {b}))
    yield replace(certificate, result=certificate.result + 1)
    yield replace(certificate, changes=tuple(rest))
    yield replace(certificate, changes=(first,))
    yield replace(certificate, lemmas=tuple(replace(lemma, changes=()) for lemma in certificate.lemmas))
    for wrong in ({"value": first.value + 1}, {"scale": -first.scale}, {"slack": b}, {"slack": None}, {"source": 99}):
        yield replace(certificate, changes=(replace(first, **wrong), *rest))


def test_a_tampered_certificate_is_rejected():
    made = scope()
    made.define(z, of(1 - q))
    certificate = prove(of(z * (a**2 - b**2) * (3 - c)), made, [of(a - b)])
    assert verify(certificate)
    assert [verify(forgery) for forgery in tampered(certificate)] == [False] * 13
    by_lemma = prove(of(z * (a - b)), made, [of(a - b)])
    assert verify(by_lemma) and not verify(replace(by_lemma, lemmas=()))


def test_forgeries_of_false_claims_are_rejected():
    positive = frozenset([a, b, c])
    # (a - 1)(b - 2) = 0 does not give b = 2, since a may be 1.
    divided = Positivity(of(b - 1), (Premise(of((a - 1) * (b - 2)), is_law=True),), positive)
    assert not verify(Certificate(divided, (Change(0, b, of(sympy.S(2))),), of(sympy.S.One)))
    # a - b > 0 does not give a - b = c for a symbol c that is in use.
    reused = Positivity(of(a - c), (Premise(of(a - b)),), positive)
    assert not verify(Certificate(reused, (Change(0, a, of(b + c), c),), of(b)))
    # A lemma may not bring premises of its own.
    lemma = Certificate(Positivity(of(z), (Premise(of(z - a), is_law=True),), positive), (Change(0, z, of(a)),), of(a))
    assert verify(lemma) and not verify(Certificate(Positivity(of(z), (), positive), (), of(z), (lemma,)))


def test_what_is_proved_of_random_polynomials_holds_at_random_points():
    generator, proved = random.Random(0), 0

    def polynomial():
        factors = [a, b, c, p, q, k, h, 1, 1]
        return sum(generator.choice([1, 1, 2, -1]) * sympy.prod(generator.choices(factors, k=2)) for _ in range(3))

    for _ in range(150):
        fact, other = polynomial(), polynomial()
        goal = sympy.expand(fact * generator.choice([a, 1 - p, k - a]) + other)
        if attempt(goal, [fact]):
            proved += 1
            values = sympy.lambdify([a, b, c, p, q], [f.subs({k: a + b, h: (1 - p) * a}) for f in (fact, goal)])
            for _ in range(200):
                low, high = sorted([generator.random(), generator.random()])
                sizes = [10 ** generator.uniform(-3, 3) for _ in range(2)]
                given, claimed = values(*sizes, generator.uniform(2, 3), low, high - low)
                assert given <= 0 or claimed > 0
    assert proved >= 30
