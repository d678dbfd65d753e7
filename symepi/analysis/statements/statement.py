"""Statements about all allowed parameter values."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal, NamedTuple

from sympy import Expr

from symepi.algebra.proofs.certificate import Certificate
from symepi.model.model import Model


class Sign(NamedTuple):
    """That something is positive (1) or negative (-1). A string is a standard name: c2, Delta_3, a, P' or Re'."""

    quantity: Expr | str
    direction: int = 1


@dataclass(frozen=True)
class ProvedSign:
    sign: Sign
    certificate: Certificate
    given: tuple[Sign, ...] = ()
    hypothesis: str | None = None
    """A condition on R0 that the proof assumes."""

    @property
    def claim(self) -> tuple[Sign, tuple[Sign, ...], str | None]:
        return self.sign, self.given, self.hypothesis


@dataclass(frozen=True)
class Statement:
    """Proved, refuted by exact parameter values, or undecided. `reason` is a sentence, with formulas in backticks."""

    status: Literal["proved", "refuted", "undecided"]
    reason: str
    counterexample: Mapping[str, Fraction] | None = None
    example: Mapping[str, Fraction] | None = None
    """The values that prove a statement which says that something can happen."""
    proofs: tuple[ProvedSign, ...] = field(default=(), repr=False)

    def at_zero_delay(self, model: Model) -> "Statement":
        """The statement, saying so if the model has delays that it ignores."""
        return replace(self, reason=f"{self.reason} The delays are taken as zero.") if model.delays else self
