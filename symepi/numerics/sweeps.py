"""R0, the equilibria and their stability, as parameters move."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from symepi.algebra.numeric.floats import Batch
from symepi.analysis.endemic.points import EndemicPoint
from symepi.analysis.results import DiseaseFree, Results
from symepi.diagnostics import Diagnostic, InputError
from symepi.model.model import Model
from symepi.numerics.r0_values import Columns, Progress, r0_values, require_values, results_at
from symepi.readers.spec.sweeps import read_given


@dataclass(frozen=True)
class SweepRow:
    """The results at one point. Those that are unknown, or were not asked for, are None."""

    values: Mapping[str, float]
    r0: float | None
    dfe: DiseaseFree | None = None
    endemic: tuple[EndemicPoint, ...] | None = None


@dataclass(frozen=True)
class Sweep:
    """A row for each point, in the order given."""

    rows: Sequence[SweepRow]
    has_equilibria: bool
    warnings: tuple[str, ...]


def sweep(model: Model, values: Mapping[Any, object], *, grid: bool = False, only: str | None = None) -> Sweep:
    """`values` maps each parameter to a list, or to a text such as "0.1:0.9:5". `only` may be "r0"."""
    if only not in (None, "r0"):
        raise InputError(Diagnostic(f"`{only}` cannot be swept alone", "give `r0`, or leave it out"))
    return run_sweep(model, read_given(values, model, grid), only is None)


def run_sweep(model: Model, columns: Columns, has_equilibria: bool, progress: Progress = iter) -> Sweep:
    """Raises AnalysisError if no point has an R0 or, with imported infection, its equilibria."""
    names = [p.name for p in columns]
    settings = [dict(zip(names, map(float, row), strict=True)) for row in zip(*columns.values(), strict=True)]
    warnings = dict.fromkeys(_violations(model, columns))
    if has_equilibria:
        rows = [_row(settings[n], results_at(model, columns, n), warnings) for n in progress(range(len(settings)))]
    else:
        pairs = zip(settings, r0_values(model, columns, progress).tolist(), strict=True)
        rows = [SweepRow(values, None if math.isnan(r0) else r0) for values, r0 in pairs]
    failed = [n for n, row in enumerate(rows) if row.r0 is None]
    error = results_at(model, columns, failed[0]).failure("r0") if failed else None
    if error:
        if len(failed) == len(rows) and all(row.endemic is None for row in rows):
            raise error
        warnings[f"There is no R0 at {len(failed)} of the points. At the first, {error.diagnostics[0].message}."] = None
    return Sweep(rows, has_equilibria, tuple(warnings))


def _violations(model: Model, columns: Columns) -> Iterator[str]:
    """A warning for each of the spec's assumptions that some points violate. Their results do without it."""
    if not model.assume:
        return
    size = len(next(iter(columns.values())))
    known = {p: np.full(size, float(value)) for p, value in model.values.items()}
    known |= {p: np.array(column, dtype=float) for p, column in columns.items()}
    for margin in map(model.resolve, model.assume):
        if margin.free_symbols <= known.keys():
            with np.errstate(all="ignore"):
                count = np.count_nonzero(Batch(known, {}).expression(margin) < 0)
            if count:
                yield f"The assumption `{model.text(margin)} > 0` is violated at {count} of the points."


def _row(values: Mapping[str, float], results: Results, warnings: dict[str, None]) -> SweepRow:
    is_imported = bool(results.derivation.imported)
    if not is_imported:
        if results.failure("r0"):
            return SweepRow(values, None)
        require_values(results)
    points = results.at_values.points
    if points is None:
        warnings["At some points the endemic states are not known; `symepi analyze` with --set says why."] = None
    elif not results.at_values.is_complete or any(point.numerical for point in points):
        warnings["Some endemic states, or their stability, are numerical."] = None
    if is_imported:
        return SweepRow(values, None, None, points)
    return SweepRow(values, results.r0.value, results.dfe, points)
