import pickle

import pytest
import sympy

from symepi.algebra.budget import TooLarge
from symepi.algebra.undefined import Undefined
from tests.algebra.samples import SYMBOLS, a, b, c, of


def test_zero_over_zero_is_an_error():
    with pytest.raises(Undefined):
        of(a / (a + b)).substitute({a: of(sympy.S.Zero), b: of(sympy.S.Zero)})


def test_work_stops_at_its_budget():
    with pytest.raises(TooLarge):
        of(sum(SYMBOLS) ** 100)


def test_functions_pickle():
    function = of((a + sympy.exp(b)) / (3 * c - 1))
    assert pickle.loads(pickle.dumps(function)) == function


def test_numbers_are_put_in_at_once_unless_the_denominator_vanishes():
    x, y, z = sympy.symbols("x y z")
    function = of((x - 1) * z / (x * y - 1))
    one, two = of(sympy.Integer(1)), of(sympy.Integer(2))
    assert function.substitute({x: two, y: two}) == of(z / 3)
    assert function.substitute({x: two, y: two, z: two}) == of(sympy.Rational(2, 3))
    with pytest.raises(Undefined):
        of(z / (x - y)).substitute({x: one, y: one, z: two})


def test_a_long_sum_over_several_denominators_is_in_lowest_terms():
    x, y = sympy.symbols("x y")
    formula = sympy.Add(*(x**n / (x + y) + x ** (n - 1) * y / (x + y) + y**n / (x + 1) for n in range(1, 10)))
    assert of(formula) == of(sympy.cancel(formula))
