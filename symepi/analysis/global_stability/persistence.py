"""The infection persists uniformly if R0 > 1: its liminf is above one positive number, whatever the start.

Near the disease-free state, v x grows for the left Perron vector v of F - V. So that state repels every infection, and
it is all that the solutions without infection tend to. An endemic state then exists too.

Hypotheses (`GlobalSetting.persists`):

1. Solutions are bounded.
2. Those without infection tend to the disease-free state, which the conserved totals single out.
3. F - V is irreducible.

Source: Zhao (2003), Dynamical Systems in Population Biology, section 1.3.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from sympy import Symbol

from symepi.algebra.printing.formulas import show
from symepi.analysis.statements.proof import Proof

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class Persistence(Proof):
    """The sum of the classes `infected` stays away from 0."""

    infected: tuple[Symbol, ...]


def attempt(steps: Derivation) -> Persistence | None:
    """The provisos of the threshold theorem are its conditions."""
    setting = steps.setting
    if setting is None or not (setting.is_isolated and setting.persists):
        return None
    conditions = tuple(show(proviso, setting.scope) for proviso in setting.provisos)
    return Persistence(conditions=conditions, infected=tuple(setting.infected))
