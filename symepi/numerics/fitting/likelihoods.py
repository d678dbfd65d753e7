"""How observations scatter about the predictions.

Each likelihood is maximised by least squares on its deviance residuals (McCullagh and Nelder 1989, section 2.4).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import gammaln, xlog1py

from symepi.algebra.numeric.floats import Array

_LEAST_MEAN = 1e-9
_SIZES = (1e-3, 1e6)


@dataclass(frozen=True)
class Normal:
    """Errors of constant variance, which is least squares."""

    def variance(self, means: Array) -> Array:
        """Up to a factor that the residuals have to tell."""
        return np.ones_like(means)

    def residuals(self, data: Array, means: Array) -> tuple[Array, Array]:
        """The residuals, and their derivatives in the means."""
        return means - data, np.ones_like(means)


@dataclass(frozen=True)
class Counts:
    """Negative binomial counts, with variance m + m**2/size. An infinite size gives Poisson counts."""

    size: float = math.inf

    def variance(self, means: Array) -> Array:
        means = _positive(means)
        return np.asarray(means + means**2 / self.size)

    def residuals(self, data: Array, means: Array) -> tuple[Array, Array]:
        """The signed roots of the deviances, and their derivatives in the means."""
        means = _positive(means)
        excess = means - data
        if math.isinf(self.size):
            half = excess + xlog1py(data, -excess / means)
        else:
            half = xlog1py(data, -excess / means) - xlog1py(data + self.size, -excess / (means + self.size))
        variance = self.variance(means)
        pearson = excess / np.sqrt(variance)
        # Next to the data the deviance is lost in rounding, and Pearson's residual is its limit.
        is_near = abs(excess) < 1e-5 * means
        residuals = np.where(is_near, pearson, np.sign(excess) * np.sqrt(2 * abs(half)))
        ratio = np.divide(pearson, residuals, out=np.ones_like(means), where=residuals != 0)
        return residuals, ratio / np.sqrt(variance)


def likeliest_counts(data: Array, means: Array) -> Counts:
    """The negative binomial distribution under which the data are likeliest, given their means."""
    means = _positive(means)

    def surprise(log_size: float) -> float:
        size = math.exp(log_size)
        terms = gammaln(data + size) - gammaln(size) - size * np.log1p(means / size) - data * np.log1p(size / means)
        return -float(terms.sum())

    best = minimize_scalar(surprise, bounds=np.log(_SIZES), method="bounded", options={"xatol": 1e-7})
    return Counts(math.exp(best.x))


def _positive(means: Array) -> Array:
    return np.asarray(np.maximum(means, _LEAST_MEAN))
