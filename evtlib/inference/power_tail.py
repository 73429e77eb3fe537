"""A heavy tail: the trend model at a chosen k, or Hill's estimate as far as there is no trend."""

from collections.abc import Callable

import numpy as np

from evtlib.arguments import Floats
from evtlib.inference.tails import Range, spread_ties
from evtlib.inference.trend import SPEEDS, Bins, Ladder
from evtlib.result import normal_score

FEWEST_VALUES = 10
SMALLEST_K = 20
BODY_SHARE = 0.1  # the smallest positive values, which say nothing of the tail, are left out
RETREAT = 0.6  # a misfit sets in before it is detected
# The logarithm of a quantity, from a rung of the ladder and the log-rates at the far end and at
# rank k. The rates have a row for each rho.
Functional = Callable[[int, Floats, Floats], Floats]


class PowerTail:
    def __init__(self, positive: Floats, n: int, k: int | None) -> None:
        self.n, self.bins = n, Bins.of(positive, k or int((1 - BODY_SHARE) * len(positive)))
        last_bins = np.arange(len(self.bins.ends) - 1, -1, -2)[::-1]
        enough = self.bins.ends[last_bins] >= min(SMALLEST_K, self.bins.ends[-1])
        self._ladder = ladder = Ladder(self.bins, last_bins[-1:] if k else last_bins[enough])
        self._thresholds = positive[ladder.k]
        sound, last = np.flatnonzero(ladder.sound()), len(ladder.k) - 1
        # If no k fits, the fault is at the very top, and a small k would only magnify it.
        self._widest = widest = int(max(sound, default=last))
        self.fits, self.has_retreated = len(sound) > 0, widest < last
        # k/n must fall as n grows, so that what the model leaves out fades.
        goal = min(
            ladder.k[widest] * (RETREAT if self.has_retreated else 1), 1.4 * len(positive) ** 0.85
        )
        self._chosen = int(np.abs(np.log(ladder.k / goal)).argmin())
        # If the model fits throughout, larger k lend precision to the estimate, not to its limits.
        self._averaged = range(self._chosen, (widest if last in sound else self._chosen) + 1)
        self._no_trend = float(ladder.no_trend[widest])
        self.k, self.widest_k = int(ladder.k[self._chosen]), int(ladder.k[widest])
        self.threshold = float(positive[self.k])
        self.widest_log_likelihood = float(ladder.likelihood[widest].max())

    @classmethod
    def fit(cls, descending: Floats, k: int | None = None) -> "PowerTail | None":
        """None without enough distinct positive values."""
        positive = spread_ties(descending[descending > 0])
        positive = positive[positive > 0]
        if len(positive) < max(FEWEST_VALUES, (k or 0) + 1) or positive[0] == positive[-1]:
            return None
        tail = cls(positive, len(descending), k)
        return tail if np.isfinite(tail.gamma(0.95)).all() else None

    def gamma(self, level: float) -> Range:
        found = self._range(lambda rung, far, near: -far, 0, level)
        return Range(*(float(value[0]) for value in found))

    def quantile(self, p: Floats, level: float) -> Range:
        def log_quantile(rung: int, far: Floats, near: Floats) -> Floats:
            """The integral of 1/rate over log(j/k). Below the threshold, the rate is held level."""
            reach, speeds = np.log(self._ladder.k[rung] / (self.n * p)), SPEEDS[:, None]
            beyond, below = np.maximum(reach, 0), np.minimum(reach, 0)
            share = np.exp(-speeds * beyond)
            bend = np.log(share + (1 - share) * np.exp(far - near)) / speeds
            growth = np.exp(-far) * (beyond + bend) + np.exp(-near) * below
            return np.log(self._thresholds[rung]) + growth

        local_index = np.exp(-self._ladder.near[self._chosen, :, None])
        return self._range(log_quantile, local_index**2 * (1 / self.k - 1 / self.n), level)

    def _estimate(self, functional: Functional) -> Floats:
        ladder = self._ladder
        with_trend = [
            ladder.weights[i] @ functional(i, ladder.far[i, :, None], ladder.near[i, :, None])
            for i in self._averaged
        ]
        level_rate = -np.log(ladder.hill[self._widest, None, None])
        without = functional(self._widest, level_rate, level_rate)[0]
        return self._no_trend * without + (1 - self._no_trend) * np.mean(with_trend, axis=0)

    def _range(self, functional: Functional, more_variance: Floats | float, level: float) -> Range:
        """The limits are those of the profile likelihood over rho, so they pay for not knowing it.

        They are never closer to the estimate than they would be for rho = -1.
        """
        ladder, i, step = self._ladder, self._chosen, 1e-5
        far, near = ladder.far[i, :, None], ladder.near[i, :, None]
        estimate, values = self._estimate(functional), functional(i, far, near)
        moved = [functional(i, far + step, near), functional(i, far, near + step)]
        slopes = (np.array(moved) - values) / step
        variance = (
            np.einsum("arp,rab,brp->rp", slopes, ladder.covariance[i], slopes) + more_variance
        )

        # The slowest trend is allowed for only if there is evidence of a trend.
        allowed = (SPEEDS >= 0.5) | (self._no_trend < 0.5)
        likelihood, score = np.where(allowed, ladder.likelihood[i], -np.inf), normal_score(level)
        room = score**2 - 2 * (likelihood.max() - likelihood)
        kept = room >= 0
        reach = np.sqrt(room[kept, None] * variance[kept])
        least = score * np.sqrt(variance[SPEEDS == 1])
        low = np.r_[values[kept] - reach, estimate - least].min(axis=0)
        high = np.r_[values[kept] + reach, estimate + least].max(axis=0)
        return Range(np.exp(estimate), np.exp(low), np.exp(high))
