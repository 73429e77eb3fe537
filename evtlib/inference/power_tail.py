"""A heavy tail, from the trend in the scaled log-spacings Z_j.

The Z_j are close to independent exponentials. Their rate is taken to move from 1/gamma, at the
far end of the tail, to some other value at rank k, along (j/k)**-rho. That is exact for the Burr
and generalised Pareto laws, and right to second order for any law of Hall's class. The model is
fitted for a ladder of k and a grid of rho at once, on Z_j summed in bins, so its cost does not
grow with n.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from evtlib.arguments import Floats, Integers
from evtlib.inference.tails import Range, spread_ties
from evtlib.result import normal_score
from evtlib.sample import counts, log_ratio

FEWEST_VALUES = 10
BINS = 48
BODY_SHARE = 0.1  # the smallest positive values, which say nothing of the tail, are left out
# The grid of -rho, with its prior. Near 0 a trend cannot be told from a change of gamma.
SPEEDS = np.array([0.35, 0.5, 0.7, 1, 1.4, 2, 2.8, 4, 8])
SPEED_PRIOR = np.array([0.3, 1, 1, 1, 1, 1, 0.5, 0.3, 0.2]) / 6.3
USUAL_SPEED = SPEEDS == 1
# The prior spread of the log-ratio of the two rates. Z_j that grow with j are the usual case.
RISING_SPREAD, FALLING_SPREAD = 3.0, 1.0
NO_TREND_LOG_ODDS = 1.0
SCORING_STEPS = 12
MISFIT_LEVEL = 0.005
DRIFT_ERRORS = 3
RETREAT = 0.6  # a misfit sets in before it is detected
# A function of the log-rates at the far end and at rank k, and of -rho.
Functional = Callable[[Floats, Floats, Floats], Floats]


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


class _Ladder:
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

    def widest_sound(self) -> int:
        """The largest k that fits, and that agrees with every smaller k (Lepski, 1990)."""
        mean = np.vecdot(self.weights, self.far)
        spread = self.covariance[..., 0, 0] + (self.far - mean[:, None]) ** 2
        error = np.sqrt(np.vecdot(self.weights, spread))
        drifts = np.tril(np.abs(mean[:, None] - mean) > DRIFT_ERRORS * error).any(axis=1)
        return int(max(np.flatnonzero(~drifts & (self.fit_pvalue >= MISFIT_LEVEL)), default=0))


def _inverse(matrices: Floats) -> Floats:
    """Of symmetric 2 by 2 matrices. A singular one gives NaN, where LAPACK would raise."""
    determinant = matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] ** 2
    return matrices[..., ::-1, ::-1] * np.array([[1, -1], [-1, 1]]) / determinant[..., None, None]


class PowerTail:
    """The trend model at a chosen k, mixed with Hill's estimate by the odds of there being none."""

    def __init__(self, positive: Floats, n: int, k: int | None) -> None:
        self.n, self.bins = n, Bins.of(positive, k or int((1 - BODY_SHARE) * len(positive)))
        rungs = np.arange(len(self.bins.ends) - 1, -1, -2)[::-1]
        rungs = rungs[-1:] if k else rungs[self.bins.ends[rungs] >= min(20, self.bins.ends[-1])]
        self._ladder = ladder = _Ladder(self.bins, rungs)
        self._widest = widest = ladder.widest_sound()
        # k/n must fall as n grows, so that what the model leaves out fades; so must k grow.
        sound = ladder.k[widest] * (1 if widest == len(rungs) - 1 else RETREAT)
        goal = min(sound, 1.4 * len(positive) ** 0.85)
        self._chosen = int(np.abs(np.log(ladder.k / goal)).argmin())
        self.no_trend = float(ladder.no_trend[widest])
        self.k, self.widest_k = int(ladder.k[self._chosen]), int(ladder.k[widest])
        self.threshold = float(positive[self.k])
        self._widest_threshold = float(positive[self.widest_k])

    @classmethod
    def fit(cls, descending: Floats, k: int | None = None) -> "PowerTail | None":
        """None without enough distinct positive values."""
        positive = spread_ties(descending[descending > 0])
        positive = positive[positive > 0]
        if len(positive) < max(FEWEST_VALUES, (k or 0) + 1) or positive[0] == positive[-1]:
            return None
        tail = cls(positive, len(descending), k)
        return tail if np.isfinite(tail.gamma(0.95)).all() else None

    @property
    def widest_log_likelihood(self) -> float:
        return float(self._ladder.likelihood[self._widest].max())

    def gamma(self, level: float) -> Range:
        flat = np.log(self._ladder.hill[self._widest])
        found = self._range(lambda far, near, speed: -far, flat, 0, level)
        return Range(*(float(value[0]) for value in found))

    def quantile(self, p: Floats, level: float) -> Range:
        reach = np.log(self.k / (self.n * p))

        def log_quantile(far: Floats, near: Floats, speed: Floats) -> Floats:
            """The integral of 1/rate over log(j/k), from the threshold out."""
            share = np.exp(-speed * np.maximum(reach, 0))  # the rate is flat below the threshold
            bend = np.log(share + (1 - share) * np.exp(far - near)) / speed
            below = np.exp(-near) * np.minimum(reach, 0)
            return np.log(self.threshold) + np.exp(-far) * (np.maximum(reach, 0) + bend) + below

        widest_reach = np.log(self.widest_k / (self.n * p))
        flat = np.log(self._widest_threshold) + self._ladder.hill[self._widest] * widest_reach
        local_index = np.exp(-self._ladder.near[self._chosen])[:, None]
        return self._range(log_quantile, flat, local_index**2 * (1 / self.k - 1 / self.n), level)

    def _range(
        self,
        functional: Functional,
        without_trend: Floats,
        more_variance: Floats | float,
        level: float,
    ) -> Range:
        """For a positive quantity, given as its logarithm.

        The limits are those of the profile likelihood, with rho left free, so they pay for not
        knowing it. They are never closer to the estimate than they would be for rho = -1.
        """
        ladder, i, step = self._ladder, self._chosen, 1e-5
        far, near, speeds = ladder.far[i, :, None], ladder.near[i, :, None], SPEEDS[:, None]
        values = functional(far, near, speeds)
        moved = [functional(far + step, near, speeds), functional(far, near + step, speeds)]
        slopes = (np.array(moved) - values) / step
        variance = (
            np.einsum("arp,rab,brp->rp", slopes, ladder.covariance[i], slopes) + more_variance
        )
        estimate = self.no_trend * without_trend + (1 - self.no_trend) * (
            ladder.weights[i] @ values
        )

        # The slowest trend is allowed for only if there is evidence of a trend.
        likelihood = np.where(
            (SPEEDS >= 0.5) | (self.no_trend < 0.5), ladder.likelihood[i], -np.inf
        )
        score = normal_score(level)
        room = score**2 - 2 * (likelihood.max() - likelihood)
        kept = room >= 0
        reach = np.sqrt(room[kept, None] * variance[kept])
        least = score * np.sqrt(variance[USUAL_SPEED])
        low = np.r_[values[kept] - reach, estimate - least].min(axis=0)
        high = np.r_[values[kept] + reach, estimate + least].max(axis=0)
        return Range(np.exp(estimate), np.exp(low), np.exp(high))
