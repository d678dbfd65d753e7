"""A verdict that is taken over from another statement.

If A implies B, then a proof of A proves B, and a counterexample to B is one to A. The table lists the implications.
"""

from dataclasses import dataclass

from symepi.analysis.statements.proof import Counterexample, Proof


@dataclass(frozen=True, kw_only=True)
class Consequence(Proof):
    """The statement follows from that of the key `source`, which has the proof `original`."""

    source: str
    original: Proof


@dataclass(frozen=True, kw_only=True)
class Contraposition(Counterexample):
    """The statement implies that of the key `source`, which has the counterexample `original`."""

    source: str
    original: Counterexample
