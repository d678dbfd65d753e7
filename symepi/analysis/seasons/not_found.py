"""The failure of the numerical R0. It stands apart so that models without seasons need not import NumPy."""


class NotFound(Exception):
    """The argument says why there is no periodic R0 at these values."""
