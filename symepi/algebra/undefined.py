"""The one way in which the algebra says that something has no value."""


class Undefined(ArithmeticError):
    """A function has no real value here: its denominator vanishes, or it takes a root of a negative number.

    That is a fact about the model, which callers may pass over. Python's own ZeroDivisionError is a bug, and is never
    caught.
    """
