"""The trend in the scaled log-spacings Z_j.

The Z_j are close to independent exponentials. Their rate is taken to move from 1/gamma, at the
far end of the tail, to some other value at rank k, along (j/k)**-rho. That is exact for the Burr
and generalised Pareto laws, and right to second order for any law of Hall's class. The model is
fitted for a ladder of k and a grid of rho at once, on Z_j summed in bins, so its cost does not
grow with n.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from evtlib.arguments import Floats, Integers
from evtlib.sample import counts, log_ratio

BINS = 48
# The grid of -rho, with its prior. Near 0 a trend cannot be told from a change of gamma.
SPEEDS = np.array([0.35, 0.5, 0.7, 1, 1.4, 2, 2.8, 4, 8])
SPEED_PRIOR = np.array([0.3, 1, 1, 1, 1, 1, 0.5, 0.3, 0.2]) / 6.3
# The prior spread of the log-ratio of the two rates. Z_j that grow with j are the usual case.
RISING_SPREAD, FALLING_SPREAD = 3.0, 1.0
NO_TREND_LOG_ODDS = 1.0
SCORING_STEPS = 12
MISFIT_LEVEL = 0.005
DRIFT_ERRORS = 3


@dataclass(frozen=True)
class Bins:
    """Sums of the Z_j over ranges of j that are narrow near the top."""

    ends: Integers
    sizes: Floats
    sums: Floats

    @classmethod
    def of(cls, descending: Floats, k: int) -> "Bins":
        spacings = log_ratio(descending[:k], descending[1 : k + 1])
        edges = np.unique(np.rint(k * np.linspace(0, 1, BINS + 1) ** 3).astype(np.int64))
        sums = np.add.reduceat(spacings * counts(spacings), edges[:-1])
        return cls(edges[1:], np.diff(edges).astype(np.float64), sums)

    @property
    def middles(self) -> Floats:
        return self.ends - (self.sizes - 1) / 2

    def log_likelihood(self, means: Floats, k: int) -> float:
        """Of the top k, if the Z_j have these means up to a common factor."""
        used = self.ends <= k
        factor = (self.sums / means)[used].sum() / k
        return float(-self.sizes[used] @ np.log(means[used] * factor) - k)


class Ladder:
    """The trend model for each k (first axis) and rho (second), by Fisher scoring."""

    def __init__(self, bins: Bins, last_bins: Integers) -> None:
        self.k = bins.ends[last_bins]
        used = (np.arange(len(bins.ends)) <= last_bins[:, None])[:, None]
        sums, sizes = bins.sums * used, bins.sizes * used
        position = np.minimum(bins.middles / (self.k[:, None, None] + 1), 1) ** SPEEDS[:, None]
        self.hill = sums.sum(axis=(1, 2)) / self.k
        far = near = np.repeat(-np.log(self.hill)[:, None], len(SPEEDS), axis=1)
        for step in range(SCORING_STEPS + 1):
            far_part = np.exp(far)[..., None] * (1 - position)
            rate = far_part + np.exp(near)[..., None] * position
            shares = np.stack([far_part / rate, 1 - far_part / rate], axis=-2)
            ridge = np.where(far > near, RISING_SPREAD, FALLING_SPREAD) ** -2
            contrast = np.array([1.0, -1.0])
            score = np.vecdot(shares, (sizes - sums * rate)[..., None, :])
            score -= (ridge * (far - near))[..., None] * contrast
            information = (shares * sizes[..., None, :]) @ shares.mT
            information += ridge[..., None, None] * np.outer(contrast, contrast)
            self.covariance = _inverse(information)
            if step < SCORING_STEPS:
                move = np.clip(np.vecdot(self.covariance, score[..., None, :]), -0.7, 0.7)
                far, near = far + move[..., 0], near + move[..., 1]
        self.far, self.near = far, near
        self.likelihood = (sizes * np.log(rate) - sums * rate).sum(axis=-1)

        # Laplace's approximation of each rho's evidence, against that of no trend at all.
        volume = np.log(self.k[:, None] * np.linalg.det(self.covariance)) / 2
        prior = (
            np.log(2 * SPEED_PRIOR / (RISING_SPREAD + FALLING_SPREAD))
            - ridge * (far - near) ** 2 / 2
        )
        evidence = self.likelihood + volume + prior
        total = np.logaddexp.reduce(evidence, axis=1)
        self.weights = np.exp(evidence - total[:, None])
        flat = -self.k * (np.log(self.hill) + 1)
        self.no_trend = scipy.special.expit(flat + NO_TREND_LOG_ODDS - total)
        saturated = np.cumsum(bins.sizes * (np.log(bins.sizes / bins.sums) - 1))[last_bins]
        deviance = 2 * (saturated - self.likelihood.max(axis=1))
        self.fit_pvalue = scipy.special.chdtrc(
            np.maximum(last_bins - 2, 1), np.maximum(deviance, 0)
        )

    def sound(self) -> NDArray[np.bool]:
        """Whether each k fits, and agrees with every smaller k (Lepski, 1990)."""
        mean = np.vecdot(self.weights, self.far)
        spread = self.covariance[..., 0, 0] + (self.far - mean[:, None]) ** 2
        error = np.sqrt(np.vecdot(self.weights, spread))
        drifts = np.tril(np.abs(mean[:, None] - mean) > DRIFT_ERRORS * error).any(axis=1)
        return ~drifts & (self.fit_pvalue >= MISFIT_LEVEL)


def _inverse(matrices: Floats) -> Floats:
    """Of symmetric 2 by 2 matrices. A singular one gives NaN, where LAPACK would raise."""
    determinant = matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] ** 2
    return matrices[..., ::-1, ::-1] * np.array([[1, -1], [-1, 1]]) / determinant[..., None, None]
