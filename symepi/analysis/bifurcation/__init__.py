"""What happens to the equilibria as one parameter moves."""

from symepi.pickles import retired_names

__getattr__ = retired_names(__name__, "Crossing", "Transcritical")
