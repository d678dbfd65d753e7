"""The disease-free state, and its local stability."""

from symepi.pickles import retired_names

__getattr__ = retired_names(__name__, "DiseaseFreeState")
