"""Global stability, with one module for each method."""

from symepi.pickles import retired_names

__getattr__ = retired_names(__name__, "Attraction")
