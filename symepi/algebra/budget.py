"""How far exact work may go. Budgets count terms and digits, not seconds, so every machine stops at the same point."""

from collections.abc import Iterator
from contextlib import contextmanager

from symepi.diagnostics import AnalysisError

MAX_TERMS = 30_000
MAX_PRODUCT = 3_000_000
MAX_DEGREE = 1_000
MAX_SUBSTITUTED = 60
"""The power of a symbol for which a sum is put in."""
MAX_FACTORED = 8_000
"""Terms times generators."""
MAX_CANCELLED = 5_000_000
"""For a polynomial that is cancelled or factored: its terms, times the square of its highest power."""
MAX_DIVISOR_PAIRS = 10_000_000
"""The terms of one polynomial times those of another, for their greatest common divisor."""
MAX_EXPONENTS = 100_000_000
"""In one product before its terms are collected: their number times the generators of the ring."""

EXACT_BITS = 10_000
"""A value whose exact form may be longer, as in a power of degree 1,000, is rounded like an irrational one."""
EXACT_CLASSES = 150
"""Above this, equilibria and eigenvalues at given values are found in floating point."""
WEIGHTED_CLASSES = 40
"""Up to this, the weights of a Lyapunov function are searched for."""
ENCLOSED_CLASSES = 24
"""Up to this, interval arithmetic proves that a numerical endemic point exists, so that it can be a counterexample."""
EXACT_EIGENVALUES = 48
"""The order of a matrix of numbers whose characteristic polynomial is computed."""
CHARACTERISTIC_WORK = 20_000_000_000
"""For such a matrix: the fourth power of its order, times the bits of its entries over a common denominator."""
ISOLATED_DEGREE = 200
"""The degree of a polynomial whose roots are isolated."""
ISOLATION_WORK = 20_000_000
"""For such a polynomial: the square of its degree, times the bits of its coefficients."""
SEARCHED_DEGREE = 12
"""The degree of an endemic polynomial whose roots are computed at thousands of points, to find a counterexample."""
ROOT_POWER = 20
"""x^(p/q) is a power of the q-th root of x up to this p. With a larger one, as in x^0.973, it is an atom of its own."""


class TooLarge(Exception):
    """An exact step would outgrow its budget."""


@contextmanager
def explained() -> Iterator[None]:
    """Turns the ways in which the algebra gives up into explanations."""
    try:
        yield
    except TooLarge:
        raise AnalysisError.because("the formulas grow too long to derive", "simplify or split the model") from None
    except OverflowError:
        raise AnalysisError.because("a value is above 1e308", "rescale the model") from None
    except ZeroDivisionError:
        message = "a rate, or its derivative, is infinite or 0/0 where a class is empty"
        raise AnalysisError.because(message, "check the denominators, logarithms and powers") from None
