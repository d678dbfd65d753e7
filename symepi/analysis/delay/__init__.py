"""What delays do to the stability of the equilibria."""

from symepi.pickles import retired_names

__getattr__ = retired_names(__name__, "Delay")
