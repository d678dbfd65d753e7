"""Exactly one endemic state if R0 > 1, and none otherwise, by Descartes' rule of signs.

A real polynomial has as many positive roots as its coefficients have changes of sign, or fewer by an even number.
Hypotheses: those of `root_count`; and the coefficients change sign exactly once for R0 > 1, or never for R0 <= 1.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

from symepi.algebra.budget import DESCARTES_DEGREE
from symepi.analysis.endemic.root_count import CountedRoots, RootCount

if TYPE_CHECKING:
    from symepi.analysis.derivation import Derivation


@dataclass(frozen=True, kw_only=True)
class DescartesRule(CountedRoots):
    """Its signs are those of the coefficients, and of the classes at the root."""


def attempt(steps: Derivation) -> DescartesRule | None:
    """The first coefficient is positive and the last negative, so there is one change of sign or at least three.

    Three need a negative coefficient before a positive one, both between the first and the last.
    """
    count = steps.root_count
    if count is None or count.degree > DESCARTES_DEGREE or count.is_faithful is None:
        return None
    three_changes = [((high, -1), (low, 1)) for low, high in combinations(_middle_powers(count), 2)]
    one_change = count.excluding([count.above], three_changes)
    if one_change is None or count.existence is None:
        return None
    return DescartesRule(signs=one_change + count.existence + count.is_faithful, scope=count.scope)


def below_threshold(steps: Derivation) -> DescartesRule | None:
    """For R0 <= 1 the last coefficient is not negative. If no other one is, there is no positive root."""
    count = steps.root_count
    if count is None or count.degree > DESCARTES_DEGREE or count.is_faithful is None:
        return None
    one_negative = [((power, -1),) for power in (count.degree, *_middle_powers(count))]
    no_change = count.excluding([count.below, count.at], one_negative)
    return None if no_change is None else DescartesRule(signs=no_change, scope=count.scope)


def _middle_powers(count: RootCount) -> list[int]:
    return [power for power in range(1, count.degree) if count.prover.rising[power]]
