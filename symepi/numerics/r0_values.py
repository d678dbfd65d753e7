"""R0 at many parameter values, from one derivation."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np
import sympy
from sympy import Symbol

from symepi.algebra.numeric.floats import Array, Batch, spectral_radii
from symepi.analysis.results import Results
from symepi.diagnostics import AnalysisError, Diagnostic, InputError, listing
from symepi.model.model import Model

Columns: TypeAlias = Mapping[Symbol, Sequence[Fraction] | Array]
Progress: TypeAlias = Callable[[Sequence[int]], Iterable[int]]
"""Passes on rows that are worked out one by one, and may show how far that has come."""

_ENTRIES = 2_000_000


def results_at(model: Model, columns: Columns, row: int) -> Results:
    """The analysis of the model with the values of one row."""
    values = {p: sympy.Rational(Fraction(column[row])) for p, column in columns.items()}
    return Results(replace(model, changes=replace(model.changes, values={**model.changes.values, **values})))


def r0_values(model: Model, columns: Columns, progress: Progress = iter) -> Array:
    """NaN where there is no R0. Points at which the formula is not proved to hold are analysed on their own."""
    floats = {p: np.array(column, dtype=float) for p, column in columns.items()}
    size = len(next(iter(floats.values())))
    middle = results_at(model, columns, size // 2)
    try:
        require_values(middle)
        if middle.r0.periodic:
            values = _with_seasons(middle, floats, progress(range(size)))
        else:
            values = _by_formula(middle, floats, size)
    except AnalysisError:
        values = np.full(size, np.nan)
    for row in progress(np.flatnonzero(np.isnan(values)).tolist()):
        results = results_at(model, columns, row)
        values[row] = np.nan if results.failure("r0") or results.r0.value is None else results.r0.value
    return values


def require_values(results: Results) -> None:
    """Raises InputError if a parameter of R0 has no value."""
    missing = sorted(results.r0.parameters - results.r0.scope.values.keys(), key=str)
    if missing:
        hint = "give it in [parameters] or with --set; a conserved total comes from [initial]"
        raise InputError(Diagnostic(f"R0 needs a value for {listing(missing)}", hint))


def _with_seasons(results: Results, columns: Mapping[Symbol, Array], rows: Iterable[int]) -> Array:
    """Row by row, from one derivation. NaN outside the domain, and where the disease-free state may be another."""
    steps, scope = results.derivation, results.r0.scope
    provisos = None if steps.system.zeros or steps.free.numerical else steps.threshold.provisos_of_means
    found = []
    for row in rows:
        changed = {p: Fraction(column[row]) for p, column in columns.items()}
        moved = scope.fork({**scope.values, **changed})
        signs = None if provisos is None else moved.all_values(provisos + scope.domain.assumed)
        is_covered = signs is not None and min(signs, default=1) > 0 and scope.domain.contains(moved.values)
        value = results.r0.exactly(moved.point) if is_covered else None
        found.append(np.nan if value is None else float(value))
    return np.array(found)


def _by_formula(results: Results, columns: Mapping[Symbol, Array], size: int) -> Array:
    """NaN outside the open domain, and where a condition of the threshold theorem fails."""
    scope = results.r0.scope
    K = results.r0.matrices.K
    provisos = results.derivation.threshold.provisos
    values = np.full(size, np.nan)
    known = {p: np.broadcast_to(float(value), size) for p, value in scope.values.items()} | dict(columns)
    if provisos is None or results.derivation.system.zeros:
        return values
    provisos += scope.domain.assumed
    if not all(map(scope.has_values, provisos)):
        return values
    if results.derivation.free.numerical:
        return values
    is_inside = np.ones(size, dtype=bool)
    for p, column in columns.items():
        interval = scope.domain.interval(p)
        is_inside &= (column > float(interval.low)) & (column < float(interval.high or np.inf))
    for simplex in scope.domain.simplices:
        is_inside &= sum(known.get(p, 0) for p in simplex) <= 1
    step = max(1, _ENTRIES // max(len(K.labels) ** 2, len(known)))
    for start in range(0, size, step):  # in parts, to bound the memory
        part = slice(start, start + step)
        batch = Batch({p: column[part] for p, column in known.items()}, scope.definitions)
        with np.errstate(all="ignore"):
            radii = spectral_radii(batch.matrices(K))
            values[part] = np.where(is_inside[part] & (batch.least(provisos) > 0), radii, np.nan)
    return values
