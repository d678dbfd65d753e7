"""Rational functions over the rationals, on python-flint: the exact domain of every derivation."""
