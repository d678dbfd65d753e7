"""Rational functions over the rationals, on python-flint: the exact domain of every derivation."""

from symepi.pickles import retired_names

__getattr__ = retired_names(__name__, "_restore")
