"""What a proof method gives back: frozen data, without a word of English.

A method is one module with a subclass of `Proof`, and the template of the same name in `report/templates/proofs/`
prints it. The module's docstring has the theorem, its hypotheses and its source; the template cites that source.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from sympy import Expr

from symepi.algebra.proofs.certificate import Certificate
from symepi.algebra.scope import Scope


class Sign(NamedTuple):
    """That something is positive (1) or negative (-1). A string is a standard name: c2, Delta_3, a, P' or Re'."""

    quantity: Expr | str
    direction: int = 1


@dataclass(frozen=True)
class ProvedSign:
    """A sign with the certificate that the checker accepted. It may assume the `given` signs."""

    sign: Sign
    certificate: Certificate
    given: tuple[Sign, ...] = ()
    hypothesis: str | None = None
    """A condition on R0 that the proof assumes."""

    @property
    def claim(self) -> tuple[Sign, tuple[Sign, ...], str | None]:
        """What is proved, apart from how."""
        return self.sign, self.given, self.hypothesis


ProvedSigns: TypeAlias = tuple[ProvedSign, ...]


@dataclass(frozen=True, kw_only=True)
class Proof:
    """A theorem whose hypotheses were checked on a model. A subclass adds what its template needs to print it."""

    signs: ProvedSigns = field(default=(), repr=False)
    """The hypotheses that a certificate shows."""
    conditions: tuple[Expr, ...] = ()
    """Formulas in the parameters that the theorem still assumes to be positive."""
    scope: Scope | None = field(default=None, repr=False, compare=False)
    """That of the proof's formulas, if the method made abbreviations of its own."""

    @property
    def method(self) -> str:
        """The name of the module that found the proof, and of the template that prints it."""
        return type(self).__module__.rpartition(".")[2]

    @property
    def is_complete(self) -> bool:
        """Whether it proves the whole statement. If not, it is a weaker theorem, and settles nothing."""
        return not self.conditions

    @property
    def has_consequences(self) -> bool:
        """Whether what follows from the statement follows from this proof of it."""
        return True


@dataclass(frozen=True, kw_only=True)
class Counterexample(Proof):
    """The proof that a statement is false: exact values of all parameters at which it fails."""

    values: Mapping[str, Fraction]


def all_proved(attempts: Iterable[ProvedSign | None]) -> ProvedSigns | None:
    """The distinct signs, or None as soon as one attempt fails."""
    signs: dict[object, ProvedSign] = {}
    for proved in attempts:
        if proved is None:
            return None
        signs[proved.claim] = proved
    return tuple(signs.values())
