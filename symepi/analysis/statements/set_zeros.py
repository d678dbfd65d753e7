"""A verdict for the special case in which the parameters that the user has set to 0 are 0.

Formulas keep those parameters as symbols. The theorems are those of the model without them, which are often stronger.
"""

from dataclasses import dataclass

from sympy import Symbol

from symepi.analysis.statements.proof import Counterexample, Proof
from symepi.analysis.statements.statement import Statement
from symepi.analysis.structure.system import System


@dataclass(frozen=True, kw_only=True)
class ProvedAtZeros(Proof):
    """The statement is proved for the smaller model."""

    original: Statement


@dataclass(frozen=True, kw_only=True)
class RefutedAtZeros(Counterexample):
    """The statement is refuted for the smaller model. The values include the zeros."""

    original: Statement


def set_zeros(system: System) -> tuple[Symbol, ...]:
    """Those set on top of the spec, unless the system has them all put in. A 0 in the spec is just a value."""
    zeros = [p for p, value in system.model.changes.values.items() if value == 0]
    if set(zeros) <= set(system.zeros):
        return ()
    return tuple(dict.fromkeys([*system.zeros, *zeros]))
