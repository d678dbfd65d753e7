import random

import numpy as np
import pytest
import sympy

from symepi.algebra.proofs.signs import sign
from tests.algebra.samples import SYMBOLS, a, b, c, of, p, q, random_expression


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
