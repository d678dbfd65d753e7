"""How much a guess about a slip explains.

One short number fits almost anything. So a guess is credited with the digits that it gets right, and charged with the
digits that the search was free to choose, and it is reported only if a clear surplus is left.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sympy import Symbol

from symepi.algebra.numeric.floats import Array, Batch, eigenvalues
from symepi.analysis.statements.search_scores import states_of
from symepi.check.findings import Diagnosis
from symepi.check.sheet import Sheet
from symepi.check.verdicts.numbers import TOLERANCE, Number
from symepi.diagnostics import AnalysisError
from symepi.model.claims import R0

MARGIN = 2.0
"""In digits: a guess with this surplus would be met by chance about once in a hundred times."""

_NOISE = 1e-12
_REACH = 3


@dataclass(frozen=True, eq=False)
class Fact:
    """A printed number, with its place among the parts of the claims."""

    claim: int
    part: int
    sheet: Sheet
    number: Number
    true: float | None
    holds: bool

    @cached_property
    def value(self) -> float:
        return float(self.number.printed.formula)

    @cached_property
    def unit(self) -> float:
        return float(self.number.printed.unit or 0)

    @cached_property
    def values(self) -> dict[Symbol, float]:
        return {p: float(value) for p, value in self.sheet.case.values.items()}

    def fits(self, predicted: Array) -> Array:
        """`Number.matches`, in floating point."""
        excess, error = abs(predicted) - abs(self.value), abs(predicted - self.value)
        is_cut = (predicted * self.value >= 0) & (excess >= 0) & (excess < self.unit)
        return np.asarray(
            is_cut | (error <= np.maximum(self.unit / 2, float(TOLERANCE) * abs(predicted)) + _NOISE * (not self.value))
        )

    def digits(self, predicted: float | None = None) -> float:
        """Those that a right prediction explains. The ones that the true value shares need no explaining."""
        if not self.unit:
            return 1.0 if self.value else 0.0
        scale = abs(self.value) if self.true is None else min(abs(self.value), _REACH * abs(self.value - self.true))
        error = 0 if predicted is None else abs(predicted - self.value)
        return max(0.0, math.log10(max(scale, self.unit) / max(1.5 * self.unit, 2 * error, _NOISE * abs(self.value))))

    @cached_property
    def is_predictable(self) -> bool:
        """Whether there are formulas that give it at other values."""
        sheet, function = self.sheet, self.number.function
        if not sheet.scope.leaves(function) & sheet.opaque <= {R0}:
            return False
        try:
            return not sheet.varies(function) or any(b.in_terms_of_root for b in sheet.case.endemic.branches)
        except AnalysisError:
            return False

    def predict(self, changes: Mapping[Symbol, Array]) -> Array:
        """From columns for some parameters, where NaN is the claim's own value, at the nearest endemic state."""
        sheet, size = self.sheet, len(next(iter(changes.values())))
        if not self.is_predictable:
            return np.full(size, np.nan)
        columns = {p: np.full(size, value) for p, value in self.values.items()}
        columns |= {p: np.where(np.isnan(x), self.values.get(p, np.nan), x) for p, x in changes.items()}
        with np.errstate(all="ignore"):
            if R0 in sheet.opaque:
                r0 = sheet.case.steps.r0
                columns[R0] = abs(eigenvalues(Batch(columns, r0.scope.definitions).matrices(r0.matrices.K))).max(axis=1)
            if not sheet.varies(self.number.function):
                return Batch(columns, sheet.scope.definitions)(self.number.function)
            endemic, found = sheet.case.endemic, np.full(size, np.nan)
            for branch in (branch for branch in endemic.branches if branch.in_terms_of_root):
                for batch, is_state in states_of(branch, Batch(columns, endemic.scope.definitions)):
                    state = {x: batch.columns[x] if x in branch.state else np.zeros(size) for x in sheet.model.classes}
                    value = np.where(
                        is_state, Batch(columns | state, sheet.scope.definitions)(self.number.function), np.nan
                    )
                    found = np.where(
                        np.isnan(found) | (abs(value - self.value) < abs(found - self.value)), value, found
                    )
            return found


@dataclass(frozen=True)
class Guess:
    diagnosis: Diagnosis
    explained: tuple[Fact, ...]
    surplus: float
    changes: tuple[tuple[Symbol, float], ...] = ()
    plausibility: float = 0.0
    """In digits. It ranks guesses, and does not count towards the margin."""
    given: "Guess | None" = None
    """An earlier guess that this one builds on."""


def weigh(facts: Sequence[Fact], predicted: Array, freedom: float) -> tuple[tuple[Fact, ...], float]:
    """The failing facts that the predictions explain, and the surplus.

    A claim counts for nothing if the guess would break more of its numbers than it explains. A number that is printed
    twice counts once.
    """
    pairs = [(fact, x, bool(fact.fits(np.array(x)))) for fact, x in zip(facts, predicted, strict=True)]
    steady: dict[int, int] = {}
    for fact, x, fits in pairs:
        steady[fact.claim] = (
            steady.get(fact.claim, 0) + (fits and not fact.holds) - (fact.holds and not fits and not math.isnan(x))
        )
    explained = [(fact, x) for fact, x, fits in pairs if fits and not fact.holds and steady[fact.claim] > 0]
    digits: dict[str, float] = {}
    for fact, x in explained:
        digits[f"{x:.9g}"] = max(digits.get(f"{x:.9g}", 0), fact.digits(x))
    return tuple(fact for fact, _ in explained), round(sum(digits.values()) - freedom, 3)
