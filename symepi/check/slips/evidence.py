"""How much a guess about a slip explains.

One short number fits almost anything. So a guess is credited with the digits that it gets right, and charged with the
digits that the search was free to choose, and it is reported only if a clear surplus is left.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sympy import Symbol

from symepi.algebra.numeric.floats import Array, Batch, spectral_radii
from symepi.analysis.statements.search_scores import states_of
from symepi.check.findings import Diagnosis
from symepi.check.sheet import Sheet
from symepi.check.verdicts.numbers import TOLERANCE, NumberClaim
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
    number: NumberClaim
    true: float | None
    holds: bool

    @cached_property
    def value(self) -> float:
        """The number as printed."""
        return float(self.number.printed.formula)

    @cached_property
    def unit(self) -> float:
        """The place of its last digit: 0.01 for 2.35, and 0 for an exact number."""
        return float(self.number.printed.unit or 0)

    @cached_property
    def values(self) -> dict[Symbol, float]:
        """The parameter values at which the claim is made."""
        return {p: float(value) for p, value in self.sheet.case.values.items()}

    def fits(self, predicted: Array) -> Array:
        """`NumberClaim.matches`, in floating point."""
        excess = abs(predicted) - abs(self.value)
        is_cut = (predicted * self.value >= 0) & (excess >= 0) & (excess < self.unit)
        allowed = np.maximum(self.unit / 2, float(TOLERANCE) * abs(predicted))
        if self.value == 0:
            allowed = allowed + _NOISE
        is_rounded = abs(predicted - self.value) <= allowed
        return np.asarray(is_cut | is_rounded)

    def digits(self, predicted: float | None = None) -> float:
        """Those that a right prediction explains. The ones that the true value shares need no explaining."""
        if not self.unit:
            return 1.0 if self.value else 0.0
        scale = abs(self.value)
        if self.true is not None:
            scale = min(scale, _REACH * abs(self.value - self.true))
        error = 0 if predicted is None else abs(predicted - self.value)
        resolution = max(1.5 * self.unit, 2 * error, _NOISE * abs(self.value))
        return max(0.0, math.log10(max(scale, self.unit) / resolution))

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
        sheet = self.sheet
        size = len(next(iter(changes.values())))
        if not self.is_predictable or (R0 in sheet.opaque and sheet.case.steps.r0.is_floquet):
            return np.full(size, np.nan)
        columns = {p: np.full(size, value) for p, value in self.values.items()}
        for p, column in changes.items():
            columns[p] = np.where(np.isnan(column), self.values.get(p, np.nan), column)
        with np.errstate(all="ignore"):
            if R0 in sheet.opaque:
                r0 = sheet.case.steps.r0
                columns[R0] = spectral_radii(Batch(columns, r0.scope.definitions).matrices(r0.matrices.K))
            if sheet.varies(self.number.function):
                return self._at_nearest_state(columns, size)
            return Batch(columns, sheet.scope.definitions)(self.number.function)

    def _at_nearest_state(self, columns: dict[Symbol, Array], size: int) -> Array:
        """In each row, of the values at the endemic states, the one nearest to the printed number. NaN if none."""
        sheet = self.sheet
        endemic = sheet.case.endemic
        nearest = np.full(size, np.nan)
        for branch in endemic.branches:
            if not branch.in_terms_of_root:
                continue
            for batch, is_state in states_of(branch, Batch(columns, endemic.scope.definitions)):
                state = {x: batch.columns[x] if x in branch.state else np.zeros(size) for x in sheet.model.classes}
                values = Batch(columns | state, sheet.scope.definitions)(self.number.function)
                values = np.where(is_state, values, np.nan)
                is_nearer = np.isnan(nearest) | (abs(values - self.value) < abs(nearest - self.value))
                nearest = np.where(is_nearer, values, nearest)
        return nearest


@dataclass(frozen=True)
class Guess:
    """A slip, the failing numbers that it explains, and the digits by which it beats chance."""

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
    mended = []
    balance: Counter[int] = Counter()
    for fact, value in zip(facts, predicted, strict=True):
        fits = bool(fact.fits(np.array(value)))
        if fits and not fact.holds:
            mended.append((fact, value))
            balance[fact.claim] += 1
        elif fact.holds and not fits and not math.isnan(value):
            balance[fact.claim] -= 1

    explained = []
    digits: dict[str, float] = {}
    for fact, value in mended:
        if balance[fact.claim] > 0:
            explained.append(fact)
            key = f"{value:.9g}"
            digits[key] = max(digits.get(key, 0), fact.digits(value))
    return tuple(explained), round(sum(digits.values()) - freedom, 3)
