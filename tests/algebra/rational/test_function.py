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
