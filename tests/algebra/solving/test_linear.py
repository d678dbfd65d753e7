import random

import sympy

from symepi.algebra.solving.linear import Matrix, determinant
from tests.algebra.samples import a, b, c, of


def test_determinants():
    generator = random.Random(3)
    for _ in range(20):
        dense = sympy.Matrix(4, 4, lambda *_: generator.choice([0, 0, 1, a, b, a - c]))
        sparse = Matrix({i: {j: of(dense[i, j]) for j in range(4) if dense[i, j]} for i in range(4)})
        assert determinant(sparse) == of(dense.det(method="berkowitz"))
