import pytest

from symepi.algebra.numeric.parameter_search import candidates
from symepi.algebra.rational.function import RationalFunction
from tests.algebra.samples import a, b, of


@pytest.mark.filterwarnings("error")
def test_a_value_that_overflows_above_its_floor_gives_no_warning(scope):
    floors = {b: RationalFunction.constant(10**308)}
    assert list(candidates(lambda batch: batch(of(-a)), [a, b], scope, {}, floors)) == []
