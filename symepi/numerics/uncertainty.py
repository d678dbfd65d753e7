"""How much each parameter moves R0 when all of them vary over ranges: PRCC, and Sobol indices. Both are estimates."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import stats
from sympy import Symbol

from symepi.algebra.numeric.floats import Array
from symepi.analysis.results import Results
from symepi.diagnostics import AnalysisError, Diagnostic, InputError
from symepi.model.model import Model
from symepi.numerics.r0_values import Progress, r0_values, require_values

MOST_NUMBERS = 100_000_000


@dataclass(frozen=True)
class Influence:
    """A parameter's partial rank correlation with R0, and its share of R0's variance alone and with the others."""

    range: tuple[float, float]
    prcc: float
    first_order: float
    total_order: float


@dataclass(frozen=True)
class Uncertainty:
    samples: int
    quantiles: tuple[float, float, float]
    """Those of R0 at 2.5%, 50% and 97.5%."""
    above_threshold: float
    """The share of samples with R0 > 1."""
    parameters: Mapping[str, Influence]
    """The most influential first."""


def uncertainty(
    model: Model, *, spread: float = 20, samples: int = 2048, seed: int = 0, progress: Progress = iter
) -> Uncertainty:
    """Each parameter is uniform on its `range`, or else within `spread` percent of its value and inside its bounds."""
    if not (0 <= spread < 100 and samples >= 16 and seed >= 0):
        hint = "the spread is from 0 to below 100, there are at least 16 samples, and the seed is not negative"
        raise InputError(Diagnostic("an option is out of its range", hint))
    ranges = _ranges(model, spread / 100)
    size, count = 1 << (samples - 1).bit_length(), len(ranges)  # Sobol points come in powers of two
    if size <= count + 2 or size * count * (count + 2) > MOST_NUMBERS:
        message = f"{size} samples do not suit {count} parameters"
        raise InputError(Diagnostic(message, "change --samples; or use --spread 0, and give some parameters a `range`"))
    lows, highs = np.array(list(ranges.values())).T

    def r0(points: Array) -> Array:
        values = r0_values(model, dict(zip(ranges, points, strict=True)), progress)
        if np.isnan(values).any():
            raise AnalysisError.because("R0 does not exist on all of the ranges", "narrow them")
        return values

    cube = stats.qmc.scale(stats.qmc.LatinHypercube(count, rng=seed).random(size), lows, highs).T
    values = r0(cube)
    if np.ptp(values) <= 1e-12 * values.max():
        raise AnalysisError.because("R0 does not change over these ranges", "give a range to another parameter")
    uniform = [stats.uniform(low, high - low) for low, high in ranges.values()]
    sobol = stats.sobol_indices(func=lambda points: r0(points)[None], n=size, dists=uniform, rng=seed)
    prcc = _prcc(cube, values)
    first_order, total_order = np.ravel(sobol.first_order), np.ravel(sobol.total_order)
    found = {}
    for n, (p, limits) in enumerate(ranges.items()):
        found[p.name] = Influence(limits, prcc[n], float(first_order[n]), float(total_order[n]))
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975]).tolist()
    ranked = dict(sorted(found.items(), key=lambda item: -item[1].total_order))
    return Uncertainty(size, (low, median, high), float(np.mean(values > 1)), ranked)


def _ranges(model: Model, share: float) -> dict[Symbol, tuple[float, float]]:
    results = Results(model)
    require_values(results)
    ranges: dict[Symbol, tuple[float, float]] = {}
    for p in model.parameters:
        if p.symbol not in results.r0.parameters:
            continue
        value = float(model.values[p.symbol])
        bounds = results.r0.scope.domain.interval(p.symbol)
        low = max(value * (1 - share), float(bounds.low))
        high = min(value * (1 + share), float(bounds.high or np.inf))
        if p.range:
            low, high = map(float, p.range)
        if low < high:
            ranges[p.symbol] = (low, high)
    if not ranges:
        raise InputError(Diagnostic("no parameter of R0 has a range", "use --spread, or give a parameter a `range`"))
    return ranges


def _prcc(points: Array, values: Array) -> list[float]:
    """The correlation of the ranks of a parameter and of R0, after regressing both on those of the other parameters."""
    ranks = stats.rankdata(np.vstack([points, values]), axis=1).T
    ranks -= ranks.mean(axis=0)
    found = []
    for n in range(len(points)):
        others, pair = np.delete(ranks, [n, -1], axis=1), ranks[:, [n, -1]]
        x, y = (pair - others @ np.linalg.lstsq(others, pair, rcond=None)[0]).T
        found.append(float(x @ y / np.sqrt((x @ x) * (y @ y))) if y @ y > 1e-6 else 0.0)
    return found
