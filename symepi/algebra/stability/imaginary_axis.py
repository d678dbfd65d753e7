"""Rational functions of s on the imaginary axis s = ix, as real polynomials in the frequency x.

Each function here gives a polynomial with the sign of the quantity that it names, wherever that is defined.
"""

from sympy import Symbol

from symepi.algebra.rational.function import RationalFunction, polynomial_in


def imaginary_part(function: RationalFunction, s: Symbol, x: Symbol) -> RationalFunction:
    """For p/q, this is Im[p(ix) conj q(ix)] / x."""
    top_even, top_odd = _parts(function.numerator, s, x)
    bottom_even, bottom_odd = _parts(function.denominator, s, x)
    return top_odd * bottom_even - top_even * bottom_odd


def real_part(function: RationalFunction, s: Symbol, x: Symbol) -> RationalFunction:
    """For p/q, this is Re[p(ix) conj q(ix)]."""
    top_even, top_odd = _parts(function.numerator, s, x)
    bottom_even, bottom_odd = _parts(function.denominator, s, x)
    return top_even * bottom_even + RationalFunction.of(x) ** 2 * top_odd * bottom_odd


def modulus_above_one(function: RationalFunction, s: Symbol, x: Symbol) -> RationalFunction:
    """For p/q, this is |p(ix)|^2 - |q(ix)|^2, which is Re[(p + q) conj (p - q)]."""
    top, bottom = function.numerator, function.denominator
    sum_even, sum_odd = _parts(top + bottom, s, x)
    difference_even, difference_odd = _parts(top - bottom, s, x)
    return sum_even * difference_even + RationalFunction.of(x) ** 2 * sum_odd * difference_odd


def _parts(polynomial: RationalFunction, s: Symbol, x: Symbol) -> tuple[RationalFunction, RationalFunction]:
    """The real polynomials with p(ix) = even + i x odd."""
    square = -(RationalFunction.of(x) ** 2)
    rising = polynomial.coefficients(s)[::-1]
    even, odd = rising[0::2], rising[1::2] or [polynomial * 0]
    return polynomial_in(square, reversed(even)), polynomial_in(square, reversed(odd))
