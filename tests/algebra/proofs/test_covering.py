"""Negative terms are covered by positive ones where that is possible, and the checker accepts no false cover."""

import random
from dataclasses import replace

import pytest
import sympy

from symepi.algebra.domain import Domain
from symepi.algebra.proofs.certificate import Certificate, Cover, Positivity
from symepi.algebra.proofs.checker import verify
from symepi.algebra.proofs.prover import prove
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.rational.ring import ring_of
from symepi.algebra.scope import Scope

x, y, z = sympy.symbols("x y z")


def of(expression):
    return RationalFunction.of(sympy.sympify(expression))


def attempt(goal):
    return prove(of(goal), Scope(Domain({}, ()), {}, "xyz", ring_of(frozenset([x, y, z]))))


@pytest.mark.parametrize(
    "goal",
    [
        x**2 - x * y + y**2,
        (x - 3 * y) ** 2 + z,
        (x**2 + y**2 + z**2 - x * y - y * z - z * x + 1) / (1 + x),
        2 * x**2 * z + 3 * z - 4 * x * z,
    ],
)
def test_negative_terms_are_covered(goal):
    certificate = attempt(goal)
    assert certificate.covering
    assert verify(certificate)


@pytest.mark.parametrize(
    "goal", [(x - y) ** 2, x**2 + y**2 - 2001 * x * y / 1000, x**2 + y**2 + z**2 - 3 * x * (y + z) / 2]
)
def test_what_can_vanish_is_not_proved(goal):
    assert attempt(goal) is None


def test_a_quadratic_is_proved_only_without_a_root():
    draw = random.Random(1)
    for _ in range(60):
        a, b, c = (draw.randint(1, 12) for _ in range(3))
        is_proved = attempt(a * x**2 - b * x + c) is not None
        assert b * b < 4 * a * c if is_proved else b * b > 3 * a * c


def test_a_tampered_covering_is_rejected():
    certificate = attempt(x**2 - x * y + y**2)
    (cover,) = certificate.covering
    for covering in [
        (),
        (replace(cover, first=cover.first / 2),),
        (replace(cover, covered=cover.covered / 2),),
        (cover,) * 3,
    ]:
        assert not verify(replace(certificate, covering=covering))


@pytest.mark.parametrize(
    ("goal", "cover", "positive"),
    [
        (x**2 + y**2 - 3 * x * y + z, (x**2, y**2, 3 * x * y), {x, y, z}),
        (x**2 + y**2 - x * z + 1, (x**2, y**2, x * z), {x, y, z}),
        (z - x**2 - y**2 - x * y, (-(x**2), -(y**2), x * y), {x, y, z}),
        (x + y**2 * x - x * y + z, (x, x * y**2, x * y), {y, z}),
        ((x**2 + y**2 - x * y + z) / (x - 1), (x**2, y**2, x * y), {x, y, z}),
    ],
)
def test_a_false_claim_gains_nothing_from_a_cover(goal, cover, positive):
    claim = Positivity(of(goal), (), frozenset(positive))
    assert not verify(Certificate(claim, (), claim.goal, covering=(Cover(*map(of, cover)),)))
