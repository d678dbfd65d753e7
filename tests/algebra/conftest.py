from fractions import Fraction

import pytest

from symepi.algebra.domain import Domain, Interval
from symepi.algebra.rational.ring import ring_of
from symepi.algebra.scope import Scope
from tests.algebra.samples import SYMBOLS, p, q


@pytest.fixture
def scope():
    unit = Interval(high=Fraction(1))
    return Scope(Domain({p: unit, q: unit}, ((p, q),)), {}, "abcpq", ring_of(frozenset(SYMBOLS)))
