from fractions import Fraction

from symepi.algebra.domain import Domain
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.ring import ring_of
from symepi.algebra.scope import Scope
from tests.algebra.samples import a, b, of


def test_abbreviations_are_seen_through(scope):
    k = scope.abbreviate(of(a + b), ["k"])
    assert scope.is_zero(k * k - of((a + b) ** 2))
    assert sign(k - of(a), scope) == 1
    assert scope.derivative(1 / k, a) == -1 / (k * k)
    assert scope.abbreviate(of(b + a), ["k"]) == k
    assert sign(scope.abbreviate(of(a - b), ["k"]), scope) is None


def test_a_fork_keeps_the_known_values_unless_it_has_others():
    scope = Scope(Domain({}, ()), {a: Fraction(2)}, "a", ring_of(frozenset([a])))
    square = scope.define(b, of(a**2))
    assert scope.value(square) == scope.fork().value(square) == 4
    assert scope.fork({a: Fraction(3)}).value(square) == 9
