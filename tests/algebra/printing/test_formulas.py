import random

from pytest import approx

from symepi.algebra.printing.formulas import show
from symepi.algebra.printing.notation import Notation
from tests.algebra.samples import SYMBOLS, of, random_expression
from tests.oracle import evaluate


def test_arithmetic_display_and_text_keep_the_value(scope):
    generator = random.Random(1)
    for _ in range(150):
        expression = random_expression(generator)
        point = {symbol: generator.uniform(0.1, 0.45) for symbol in SYMBOLS}
        written = Notation()(show(of(expression), scope))
        expected = float(expression.subs(point))
        assert evaluate(written, {s.name: x for s, x in point.items()}) == approx(expected, abs=1e-9)
