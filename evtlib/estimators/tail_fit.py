"""A generalised Pareto tail above X(k+1), three ways to fit it, and what it extrapolates to."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from evtlib.arguments import Floats, Grid
from evtlib.estimators.classical import moment_parts, moment_variance
from evtlib.estimators.gpd_likelihood import maximise_likelihood
from evtlib.result import Limits, index_limits, normal_limits
from evtlib.sample import Sample, counts

# Asymptotic variance of the shape, covariance, and variance of the relative scale, times the
# number of excesses; NaN where the fit is not asymptotically normal.
Covariance = tuple[Floats, Floats, Floats]
LIKELIHOOD_BATCH = 2**17  # excesses handled at once, to stay in the processor's cache


def box_cox(log_ratio: Floats, power: Floats) -> Floats:
    """(ratio**power - 1) / power, and its limit at power = 0."""
    return np.where(power == 0, log_ratio, np.expm1(power * log_ratio) / power)


@dataclass(frozen=True)
class TailFit:
    """Arrays of shape (rows, k, 1); the last axis is left for a grid of p or q."""

    threshold: Floats
    scale: Floats
    gamma: Floats
    count: Floats
    n: int
    covariance: Callable[[Floats], Covariance]

    @classmethod
    def of(
        cls,
        sample: Sample,
        k: Grid,
        scale: Floats,
        gamma: Floats,
        count: Floats,
        covariance: Callable[[Floats], Covariance],
    ) -> "TailFit":
        gamma = np.where(np.isfinite(gamma) & (scale > 0), gamma, np.nan)
        threshold = sample.threshold(k)[..., None]
        return cls(
            threshold, scale[..., None], gamma[..., None], count[..., None], sample.n, covariance
        )

    def index_limits(self, level: float) -> Limits:
        return index_limits(self.gamma, lambda g: self.covariance(g)[0], self.count, level)

    def raw_endpoint(self) -> Floats:
        return self.threshold - self.scale / self.gamma

    def endpoint(self) -> Floats:
        return np.where(self.gamma < 0, self.raw_endpoint(), np.nan)

    def endpoint_limits(self, level: float) -> Limits:
        gamma = np.where(self.gamma < 0, self.gamma, np.nan)
        variance = self.scale**2 * self._parameter_variance(1 / gamma**2, -1 / gamma)
        return normal_limits(self.raw_endpoint(), variance, level)

    def quantile(self, p: Floats) -> Floats:
        return self.threshold + self.scale * box_cox(self._reach(p), self.gamma)

    def quantile_limits(self, p: Floats, level: float) -> Limits:
        """Normal on log(quantile - threshold + scale), which follows the error's skew."""
        reach = self._reach(p)
        height = 1 + box_cox(reach, self.gamma)
        low, high = normal_limits(np.log(height), self._height_variance(reach) / height**2, level)
        return (
            self.threshold + self.scale * np.expm1(low),
            self.threshold + self.scale * np.expm1(high),
        )

    def probability(self, q: Floats) -> Floats:
        """0 beyond a fitted endpoint; NaN below the threshold, where the fit says nothing."""
        return self.count / self.n * np.exp(-self._reach_of_value(q))

    def probability_limits(self, q: Floats, level: float) -> Limits:
        reach = self._reach_of_value(q)
        variance = self._height_variance(reach) * np.exp(-2 * self.gamma * reach)
        low, high = normal_limits(np.log(self.probability(q)), variance, level)
        return np.exp(low), np.minimum(np.exp(high), 1)

    def _reach(self, p: Floats) -> Floats:
        """How far p lies beyond the threshold's own probability, as a logarithm."""
        return np.log(self.count / (self.n * p))

    def _reach_of_value(self, q: Floats) -> Floats:
        height = np.where(q >= self.threshold, (q - self.threshold) / self.scale, np.nan)
        stretched = np.log1p(np.maximum(self.gamma * height, -1)) / self.gamma
        return np.where(self.gamma == 0, height, stretched)

    def _parameter_variance(self, by_shape: Floats, by_scale: Floats) -> Floats:
        shape, both, scale = self.covariance(self.gamma)
        spread = by_shape**2 * shape + 2 * by_shape * by_scale * both + by_scale**2 * scale
        return spread / self.count

    def _height_variance(self, reach: Floats) -> Floats:
        """The delta method for (quantile - threshold) / scale, with the threshold's own noise."""
        reach = np.where(reach >= 0, reach, np.nan)
        by_shape = reach**2 / 2 * scipy.special.hyp1f1(2, 3, np.clip(self.gamma * reach, -700, 700))
        rate = np.exp(2 * self.gamma * reach) * (1 / self.count - 1 / self.n)
        return self._parameter_variance(by_shape, box_cox(reach, self.gamma)) + rate


def moment_fit(sample: Sample, k: Grid) -> TailFit:
    positive, negative = moment_parts(sample, k)
    scale = sample.threshold(k) * positive * (1 - negative)
    return TailFit.of(sample, k, scale, positive + negative, k.values, _moment_covariance)


def _moment_covariance(gamma: Floats) -> Covariance:
    g = np.minimum(gamma, 0)
    divisor = (1 - 3 * g) * (1 - 4 * g)
    both = (1 - g) ** 2 * (-1 + 4 * g - 12 * g**2) / divisor + np.maximum(gamma, 0)
    scale = np.polyval([-24, 50, -69, 51, -16, 2], g) / ((1 - 2 * g) * divisor) - g**2
    return moment_variance(gamma), both, scale


def count_above_threshold(spacings: Floats) -> Floats:
    """For every k, how many values lie strictly above X(k+1)."""
    return np.maximum.accumulate(np.where(spacings > 0, counts(spacings), 0), axis=1)


def pwm_fit(sample: Sample, k: Grid) -> TailFit:
    spacings = -np.diff(sample.top(k.last + 1), axis=1)
    j = counts(spacings)
    count = k.pick(count_above_threshold(spacings))
    # The i-th spacing is part of the i largest excesses, which gives both moments as running sums.
    first = k.pick(np.cumsum(j * spacings, axis=1)) / count
    pairs = count * (count - 1)
    second = k.pick(np.cumsum(j * (j - 1) * spacings, axis=1)) / (2 * pairs)
    # first - 2 second, as the summed distance between all pairs: exactly 0 on equal excesses.
    distances = np.zeros_like(spacings)
    distances[:, 1:] = np.cumsum(np.cumsum(j * spacings, axis=1), axis=1)[:, :-1]
    last = np.maximum(count, 1).astype(np.int64) - 1
    spread = np.take_along_axis(distances, last, axis=1) / pairs
    scale = 2 * first * (second / spread)
    return TailFit.of(sample, k, scale, 2 - first / spread, count, _pwm_covariance)


def _pwm_covariance(gamma: Floats) -> Covariance:
    g = np.where(gamma < 0.5, gamma, np.nan)
    divisor = (1 - 2 * g) * (3 - 2 * g)
    return (
        (1 - g) * (2 - g) ** 2 * (1 - g + 2 * g**2) / divisor,
        -(2 - g) * np.polyval([-2, 7, -6, 2], g) / divisor,
        np.polyval([-2, 11, -18, 7], g) / divisor,
    )


def likelihood_fit(sample: Sample, k: Grid, *, with_threshold: bool = False) -> TailFit:
    """`with_threshold` counts X(k+1) and its ties as excesses of 0, as Hall (1982) does."""
    top = sample.top(k.last + 1)
    if with_threshold:
        count = np.tile(k.values + 1.0, (sample.rows, 1))
    else:
        count = k.pick(count_above_threshold(-np.diff(top, axis=1)))
    shape, scale = np.empty((2, *count.shape))
    columns = np.repeat(np.argsort(-k.values), sample.rows)
    rows = np.tile(np.arange(sample.rows), len(k.values))
    start = 0
    while start < len(rows):
        width = k.values[columns[start]]
        batch = slice(start, start + max(1, LIKELIHOOD_BATCH // width))
        at = rows[batch], columns[batch]
        excesses = np.maximum(top[at[0], :width] - top[at[0], k.values[at[1]], None], 0)
        shape[at], scale[at] = maximise_likelihood(excesses, count[at])
        start = batch.stop
    return TailFit.of(sample, k, scale, shape, count, _likelihood_covariance)


def _likelihood_covariance(gamma: Floats) -> Covariance:
    regular = np.where(gamma > -0.5, 1 + gamma, np.nan)
    return regular**2, -regular, 2 * regular
