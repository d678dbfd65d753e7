import random

import sympy

from symepi.algebra.building import plus, power, replaced, times


def test_what_is_built_is_what_sympy_builds():
    generator, symbols = random.Random(0), sympy.symbols("a b c d")
    pool = [*symbols, *map(sympy.S, (-1, 0, 1, 2)), sympy.Rational(-3, 4), sympy.exp(symbols[0])]
    for _ in range(500):
        x, y, z = (generator.choice(pool[-40:] + pool[:10] * 3) for _ in range(3))
        exponent = generator.choice([-2, -1, 1, 2, sympy.S.Half])
        assert times([x, y, z]) == sympy.Mul(x, y, z)
        assert plus([x, y, z]) == sympy.Add(x, y, z)
        assert power(x, exponent) == x**exponent
        assert replaced(x, {symbols[0]: y}) == x.xreplace({symbols[0]: y})
        new = generator.choice([x * y, x + y, x - z, x**exponent])
        pool += [new] if new.free_symbols and sympy.count_ops(new) < 12 and not new.has(sympy.zoo, sympy.nan) else []
