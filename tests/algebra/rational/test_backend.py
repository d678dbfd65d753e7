import decimal
from fractions import Fraction

import pytest

from symepi.algebra.rational.backend import exponential, half_plane, real_roots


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
