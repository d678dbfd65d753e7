"""Standard errors and 95% intervals, from the linearisation at the estimate (Seber and Wild 1989, chapter 5).

Everything is in the logarithms of the unknowns, so that an interval holds positive values only.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

from symepi.algebra.numeric.floats import Array
from symepi.numerics.fitting.likelihoods import Counts, Normal
from symepi.numerics.fitting.search import Objective

_QUANTILE = 0.975
_LEAST_SINGULAR_VALUE = 1e-12
_WIDEST = 1e6
"""An interval that reaches further than this factor from its estimate says nothing."""
_CONSTANT = 1e-4
"""A change that is this small beside the size of its terms is taken for none."""


@dataclass(frozen=True)
class Estimate:
    """A value with its 95% interval, if the data give one."""

    value: float
    low: float | None = None
    high: float | None = None
    standard_error: float | None = None


class ErrorPropagation:
    """How errors in the data move the estimates. The redundant unknowns are held fixed, which loses nothing."""

    def __init__(self, objective: Objective, point: Array, redundant: dict[int, list[int]]) -> None:
        means, derivatives = objective.predicted(np.log(point))
        deviations = np.sqrt(objective.scatter.variance(means))
        self.residuals: Array = (objective.data - means) / deviations
        """Pearson's."""
        self.jacobian: Array = derivatives / deviations[:, None]
        self.redundant = redundant
        self._free = [n for n in range(len(point)) if n not in redundant]
        self.freedom = len(means) - len(self._free)

        columns = self.jacobian[:, self._free]
        norms = np.maximum(np.linalg.norm(columns, axis=0), 1e-100)
        left, singular, right = np.linalg.svd(columns / norms, full_matrices=False)
        inverse = (right.T / np.maximum(singular, _LEAST_SINGULAR_VALUE)) @ left.T / norms[:, None]
        is_poisson = objective.scatter == Counts()
        self.noise: Array = np.ones(len(means))
        """The standard deviation of each residual."""
        if isinstance(objective.scatter, Normal):
            self.noise = _noise_by_column(objective, self.residuals, leverages=np.sum(left**2, axis=1))
        elif not is_poisson:
            # Like a variance, a dispersion that is estimated by maximum likelihood comes out too small.
            self.noise *= math.sqrt(len(means) / self.freedom)
        self._response = inverse * self.noise
        self.quantile = float(ndtri(_QUANTILE) if is_poisson else stdtrit(self.freedom, _QUANTILE))

    def relative_error(self, elasticities: Array) -> float:
        """That of a quantity whose logarithm has this gradient, by the delta method."""
        return float(np.linalg.norm(elasticities[self._free] @ self._response))

    def estimate(self, value: float, elasticities: Array, low: float = 0, high: float = math.inf) -> Estimate:
        """The interval is symmetric in the logarithm, and cut off at the bounds."""
        error = self.relative_error(elasticities)
        if self.quantile * error > math.log(_WIDEST):
            return Estimate(value)
        factor = math.exp(self.quantile * error)
        return Estimate(value, max(value / factor, low), min(value * factor, high), value * error)

    def estimate_on_bound(self, value: float, elasticities: Array, low: float, high: float) -> Estimate:
        """Symmetric in the value itself, since the bound may be 0."""
        error = value * self.relative_error(elasticities)
        return Estimate(value, max(value - self.quantile * error, low), min(value + self.quantile * error, high), error)

    def determines(self, elasticities: Array) -> bool:
        """Whether a quantity with this gradient stays the same in every direction that the data cannot see."""
        for column, others in self.redundant.items():
            compensation = np.linalg.lstsq(self.jacobian[:, others], self.jacobian[:, column], rcond=None)[0]
            terms = np.append(-compensation * elasticities[others], elasticities[column])
            if abs(terms.sum()) > _CONSTANT * abs(terms).sum() + 1e-7:
                return False
        return True


def _noise_by_column(objective: Objective, residuals: Array, leverages: Array) -> Array:
    """Each column of the data has its own variance. With one column it is the sum of squares over n - p."""
    column_of, _ = np.nonzero(objective.is_present)
    squares = np.bincount(column_of, residuals**2)
    freedom = np.bincount(column_of, 1 - leverages)
    pooled = squares.sum() / freedom.sum()
    variances = np.divide(squares, freedom, out=np.full(len(squares), pooled), where=freedom > 0.5)
    return np.asarray(np.sqrt(variances[column_of]))
