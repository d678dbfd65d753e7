"""The verdict on a statement about all allowed parameter values."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from sympy import Symbol

from symepi.analysis.statements import reach
from symepi.analysis.statements.proof import Counterexample, Proof, ProvedSigns
from symepi.display import in_words

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation
    from symepi.analysis.partial.theorems import PartialTheorem

Status: TypeAlias = Literal["proved", "refuted", "undecided"]

_OPPOSITE: dict[Status, Status] = {"proved": "refuted", "refuted": "proved", "undecided": "undecided"}


@dataclass(frozen=True, repr=False)
class Statement:
    """Proved, refuted by exact parameter values, or undecided."""

    key: str
    """Its row in the table of statements."""
    status: Status
    proof: Proof | None = field(compare=False)
    """What proves or refutes it."""
    steps: Derivation = field(compare=False)
    counterexample: Mapping[str, Fraction] | None = None
    example: Mapping[str, Fraction] | None = None
    """The values that prove a statement which says that something can happen."""
    zeros: tuple[Symbol, ...] = ()
    """The parameters that it takes as 0, if it is about a special case."""
    left_out: tuple[Symbol, ...] = ()
    """The classes that only count, if it is a proof that the others converge."""

    @cached_property
    def reason(self) -> str:
        """A sentence or two, with formulas in backticks."""
        return in_words(self)

    @property
    def method(self) -> str | None:
        """The name of the method that settled it."""
        return self.proof.method if self.proof else None

    @property
    def proofs(self) -> ProvedSigns:
        """The signs in its proof that have a certificate."""
        return self.proof.signs if self.proof else ()

    @property
    def weaker(self) -> tuple[Proof, ...]:
        """Unless it is proved, the theorems that fall short of it, strongest first."""
        is_proved = self.proof is not None and not isinstance(self.proof, Counterexample)
        if is_proved or not reach.proof_holds(self.steps, self.key):
            return ()
        return self.steps.verdicts.theorems(self.key)

    @property
    def partial(self) -> tuple[PartialTheorem, ...]:
        """What is proved instead, strongest first. For `backward_possible`, where the bifurcation is not backward."""
        return self.steps.partial[self.key]

    @property
    def instead(self) -> str:
        """The theorems of `partial` in words, and the mechanism that a counterexample needs."""
        return in_words(Instead(self)) if self.partial else ""

    def negated(self) -> Statement:
        """That the statement fails for some values. A counterexample to it is an example of that."""
        return replace(self, status=_OPPOSITE[self.status], counterexample=self.example, example=self.counterexample)

    def __repr__(self) -> str:
        values = (("counterexample", self.counterexample), ("example", self.example))
        given = "".join(f", {name}={found!r}" for name, found in values if found is not None)
        return f"Statement(status={self.status!r}, reason={self.reason!r}{given})"


class Instead(NamedTuple):
    """Asks for the words of a statement's weaker theorems, rather than for its reason."""

    statement: Statement
