import pytest

from symepi.algebra.numeric.parameter_search import candidates
from tests.algebra.samples import a, b, of


@pytest.mark.filterwarnings("error")
def test_a_floor_that_overflows_gives_no_warning(scope):
    found = next(candidates(lambda batch: batch(of(a - 2)), [a, b], scope, {}, {b: of(a**300)}))
    assert found[a] > 2
