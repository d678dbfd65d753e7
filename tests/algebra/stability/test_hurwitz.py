import random
from fractions import Fraction

import numpy as np
import pytest

from symepi.algebra.rational.backend import half_plane
from symepi.algebra.stability.hurwitz import hurwitz_value, lienard_chipart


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
