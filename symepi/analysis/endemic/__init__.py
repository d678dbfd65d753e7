"""The endemic states: their formulas, their number, and their local stability."""

from symepi.pickles import retired_names

__getattr__ = retired_names(__name__, "EndemicStates")
