"""Five symbols, two of them proportions, and random expressions in them."""

import sympy

from symepi.algebra.rational.function import RationalFunction

a, b, c, p, q = SYMBOLS = sympy.symbols("a b c p q")
of = RationalFunction.of


def random_expression(generator, depth=3):
    if depth == 0:
        return generator.choice([*SYMBOLS, 1 - p, sympy.Integer(2), sympy.exp(-a)])
    left, right = (random_expression(generator, depth - 1) for _ in range(2))
    return generator.choice([left + right, left + right, left - right, left * right, left / right if right else left])
