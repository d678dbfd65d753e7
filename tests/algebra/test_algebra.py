import decimal
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from pytest import approx

from symepi.algebra.budget import TooLarge
from symepi.algebra.domain import Domain, Interval
from symepi.algebra.printing.formulas import show
from symepi.algebra.printing.notation import Notation
from symepi.algebra.proofs.signs import sign
from symepi.algebra.rational.backend import exponential, half_plane, real_roots
from symepi.algebra.rational.function import RationalFunction
from symepi.algebra.rational.ring import ring_of
from symepi.algebra.scope import Scope
from symepi.algebra.solving.linear import Matrix, determinant
from symepi.algebra.stability.hurwitz import hurwitz_value, lienard_chipart
from symepi.algebra.undefined import Undefined
from tests.oracle import evaluate

a, b, c, p, q = SYMBOLS = sympy.symbols("a b c p q")
of = RationalFunction.of


@pytest.fixture
def scope():
    unit = Interval(high=Fraction(1))
    return Scope(Domain({p: unit, q: unit}, ((p, q),)), {}, "abcpq", ring_of(frozenset(SYMBOLS)))


def random_expression(generator, depth=3):
    if depth == 0:
        return generator.choice([*SYMBOLS, 1 - p, sympy.Integer(2), sympy.exp(-a)])
    left, right = (random_expression(generator, depth - 1) for _ in range(2))
    return generator.choice([left + right, left + right, left - right, left * right, left / right if right else left])


def test_arithmetic_display_and_text_keep_the_value(scope):
    generator = random.Random(1)
    for _ in range(150):
        expression = random_expression(generator)
        point = {symbol: generator.uniform(0.1, 0.45) for symbol in SYMBOLS}
        written = Notation()(show(of(expression), scope))
        expected = float(expression.subs(point))
        assert evaluate(written, {s.name: x for s, x in point.items()}) == approx(expected, abs=1e-9)


def test_no_proved_sign_is_contradicted(scope):
    generator = random.Random(2)
    proved = [(e, s) for e in (random_expression(generator) for _ in range(300)) if (s := sign(of(e), scope))]
    assert len(proved) > 50
    for expression, claimed in proved:
        function = sympy.lambdify(SYMBOLS, expression)
        for _ in range(30):
            first = generator.random()
            point = [*(10 ** generator.uniform(-2, 1) for _ in range(3)), first, (1 - first) * generator.random()]
            assert np.sign(function(*point)) == claimed


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (1 - p - q, 1),
        (a - a * p * q + b, 1),
        (sympy.exp(-a) - 1, -1),
        (sympy.sqrt((a - b) ** 2 + 4 * c) - a + b, 1),
        (a - b, None),
        ((a - b) ** 2, None),  # it can be zero
        (1 - 2 * p, None),
        (sympy.log(a), None),
        (1 - a / 10**9, None),  # positive at every sample
    ],
)
def test_signs(scope, expression, expected):
    assert sign(of(expression), scope) == expected


def test_abbreviations_are_seen_through(scope):
    k = scope.abbreviate(of(a + b), ["k"])
    assert scope.is_zero(k * k - of((a + b) ** 2))
    assert sign(k - of(a), scope) == 1
    assert scope.derivative(1 / k, a) == -1 / (k * k)
    assert scope.abbreviate(of(b + a), ["k"]) == k
    assert sign(scope.abbreviate(of(a - b), ["k"]), scope) is None


def test_zero_over_zero_is_an_error():
    with pytest.raises(Undefined):
        of(a / (a + b)).substitute({a: of(sympy.S.Zero), b: of(sympy.S.Zero)})


def test_work_stops_at_its_budget():
    with pytest.raises(TooLarge):
        of(sum(SYMBOLS) ** 100)


def test_functions_pickle():
    function = of((a + sympy.exp(b)) / (3 * c - 1))
    assert pickle.loads(pickle.dumps(function)) == function


def test_determinants():
    generator = random.Random(3)
    for _ in range(20):
        dense = sympy.Matrix(4, 4, lambda *_: generator.choice([0, 0, 1, a, b, a - c]))
        sparse = Matrix({i: {j: of(dense[i, j]) for j in range(4) if dense[i, j]} for i in range(4)})
        assert determinant(sparse) == of(dense.det(method="berkowitz"))


@pytest.mark.parametrize("degree", range(1, 10))
def test_both_criteria_agree_with_the_roots(degree):
    generator, seen = random.Random(degree), set()
    for _ in range(60):
        pairs = [complex(generator.uniform(-3, 0.6), generator.uniform(0, 4)) for _ in range(degree // 2)]
        roots = [*pairs, *np.conj(pairs), *[generator.uniform(-3, 0.6)] * (degree % 2)]
        coefficients = [Fraction(x) for x in np.poly(roots).real]
        stable = max(np.real(roots)) < 0
        indices, orders = lienard_chipart(degree)
        assert all(hurwitz_value(coefficients, n) > 0 for n in range(1, degree + 1)) == stable
        assert (
            all(coefficients[n] > 0 for n in indices) and all(hurwitz_value(coefficients, n) > 0 for n in orders)
        ) == stable
        assert (half_plane(coefficients) < 0) == stable
        seen.add(stable)
    assert seen == {True, False}


def test_roots():
    low, rational, high = real_roots([Fraction(x) for x in (3, -1, -6, 2)])
    assert rational == Fraction(1, 3)
    assert low < 0 and abs(high**2 - 2) < Fraction(1, 10**50)
    assert half_plane([Fraction(x) for x in (1, 1, 2, 2)]) == 0


@pytest.mark.parametrize("x", ["0", "1/3", "-7/2", "-9999", "5000", "1/100000000000000000000"])
def test_an_exponential_has_sixty_digits(x):
    found = exponential(Fraction(x))
    with decimal.localcontext(prec=80):
        top, bottom = Fraction(x).as_integer_ratio()
        expected = Fraction((decimal.Decimal(top) / bottom).exp())
    assert abs(found / expected - 1) < Fraction(1, 10**60)


def test_a_fork_keeps_the_known_values_unless_it_has_others():
    scope = Scope(Domain({}, ()), {a: Fraction(2)}, "a", ring_of(frozenset([a])))
    square = scope.define(b, of(a**2))
    assert scope.value(square) == scope.fork().value(square) == 4
    assert scope.fork({a: Fraction(3)}).value(square) == 9
