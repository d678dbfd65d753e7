"""The quick ways to factor and to cancel, beside the general ones."""

import math
import random

import pytest
import sympy

from symepi.algebra.domain import Domain
from symepi.algebra.rational.backend import Coefficient, context
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.rational.polynomials import cancelled, factorise
from symepi.algebra.rational.ring import ring_of
from symepi.algebra.scope import Scope
from symepi.algebra.undefined import Undefined

SYMBOLS = sympy.symbols("a b c d")


def small_polynomial(generator, variables):
    terms = (generator.choices(variables, k=generator.randrange(3)) for _ in range(generator.randint(1, 3)))
    return sum(generator.choice([-2, -1, 1, 3]) * math.prod(term) for term in terms)


def test_factors_are_those_of_flint():
    generator, ring = random.Random(0), context(4)
    for _ in range(1000):
        pool = [small_polynomial(generator, ring.gens()) for _ in range(3)]
        number = ring.constant(Coefficient(generator.choice([-4, 1, 5]), generator.randint(1, 6)))
        polynomial = math.prod(generator.choices(pool, k=generator.randint(1, 4)), start=number)
        ours, theirs = ((c, sorted(map(str, parts))) for c, parts in (factorise(polynomial), polynomial.factor()))
        assert ours == theirs


def test_a_long_top_is_cancelled_against_a_short_bottom():
    a, b, c, d = context(4).gens()
    long = (1 + a + b + c + d) ** 8
    for i, j in ((0, 1), (1, 2), (2, 2), (3, 1)):
        top, bottom = long * (a - b) ** i * c, 3 * (a - b) ** j * c * d
        ours = cancelled(top, bottom)
        assert ours[0] * bottom == ours[1] * top
        assert ours[0].gcd(ours[1]).is_one()


def test_results_are_in_lowest_terms():
    generator, a = random.Random(1), SYMBOLS[0]
    for _ in range(40):
        pool = [sympy.S(small_polynomial(generator, SYMBOLS) or 1) for _ in range(4)]
        p, q, r = (generator.choice(pool) * generator.choice(pool) for _ in range(3))
        x, y, linear = p / q, r / pool[0], sympy.expand(pool[0].subs(a, 5) * a + pool[1].subs(a, 5))
        f, g, value = RationalFunction.of(x), RationalFunction.of(y), y.subs(a, 5)
        replaced = RationalFunction.of(linear).replace(a, RationalFunction.of(value))
        for found, truth in ((f * g, x * y), (f / g, x / y), (replaced, linear.subs(a, value))):
            top, bottom = found.numerator.to_sympy(), found.denominator.to_sympy()
            assert sympy.cancel(top / bottom - truth) == 0
            assert sympy.gcd(top, bottom).is_number
            assert next(found.denominator.terms())[0] == 1


@pytest.mark.parametrize(
    ("function", "value"),
    [
        ("(b*a**2 + a + c)/(a + d)", "c/b"),
        ("(b**2*a**3 + b*a - d)/(b*a**2 + 1)", "(c + d)/b**2"),
        ("(a - c)/(a**2 - c*d)", "c*d/(c + d)"),
        ("(a*b - c)/(a + d)", "c/b"),
        ("(a*b - c)*a**2 + d", "c/b"),
        ("(a + b)/(a + c)", "0"),
    ],
)
def test_a_quotient_in_a_quotient_is_in_lowest_terms(function, value):
    function, value = sympy.sympify(function), sympy.sympify(value)
    found = RationalFunction.of(function).replace(SYMBOLS[0], RationalFunction.of(value))
    top, bottom = found.numerator.to_sympy(), found.denominator.to_sympy()
    assert sympy.cancel(top / bottom - function.subs(SYMBOLS[0], value)) == 0
    assert sympy.gcd(top, bottom).is_number


def test_a_value_at_a_pole_is_refused():
    a, b, c, _ = SYMBOLS
    with pytest.raises(Undefined):
        RationalFunction.of(a / (a * b - c)).replace(a, RationalFunction.of(c / b))


@pytest.mark.parametrize("hidden", ["-a", "b - a", "a/(b - c)"])
def test_a_sum_of_names_can_be_zero(hidden):
    scope = Scope(Domain(), {}, "abcd", ring_of(frozenset(SYMBOLS)))
    inner = scope.abbreviate(RationalFunction.of(sympy.sympify(hidden)), ["k"])
    outer = scope.abbreviate(inner * 2, ["k"])
    opposite = scope.abbreviate(RationalFunction.of(-sympy.sympify(hidden)), ["k"])
    assert scope.is_zero(outer + opposite * 2)
    assert not scope.is_zero(outer + opposite)
