"""How large a polynomial may grow. Budgets count terms, not seconds, so every machine stops at the same point."""

MAX_TERMS = 30_000
MAX_PRODUCT = 3_000_000
MAX_DEGREE = 1_000
MAX_FACTORED = 8_000
"""Terms times generators."""


class TooLarge(Exception):
    """A polynomial outgrew its budget."""
