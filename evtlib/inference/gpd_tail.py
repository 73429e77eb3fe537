"""A tail of any sign, from the posterior of a generalised Pareto law for the top k excesses.

With t = gamma/scale and S the sum of log(1 + t y), 1/|gamma| given t has a Gamma law, and t alone
has the density |t|**(k-1) exp(-S) (|S| + rate)**-(k + shape). So one grid serves, with nothing
random. Unlike maximum likelihood, this also works for gamma <= -1/2.
"""

import math
from functools import cached_property, lru_cache

import numpy as np
import scipy

from evtlib.arguments import Floats
from evtlib.estimators.tail_fit import box_cox
from evtlib.inference.tails import Range

FEWEST_EXCESSES = 4
# Gamma priors on 1/|gamma|, as shape and rate. The first is flat in gamma. The second, with the
# weight of four values, leans to a density that is positive at the endpoint: erring that way gives
# too low an endpoint, which is still better than the maximum.
FLAT, SHARP_END = (-1.0, 0.0), (4.0, 4.0)
# Overshooting can be worse than the maximum without bound, so the estimate is below the median.
CAUTIOUS_SHARE = 0.4
CELLS = 200
NEGLIGIBLE_LOG_DENSITY = 14
DRAWS = 2048


def usual_k(n: int) -> int:
    """sqrt(n) balances bias and variance for rho = -1/2, the slowest case aimed at."""
    return max(FEWEST_EXCESSES, min(round(4 * math.sqrt(n)), n // 3))


@lru_cache(maxsize=32)
def _lattice(gamma_shape: float, k: int, n: int) -> tuple[Floats, Floats, Floats]:
    """Evenly spread draws of a uniform, a Gamma and the threshold's probability of exceedance."""
    i = np.arange(DRAWS) + 0.5
    return (
        i / DRAWS,
        scipy.special.gammaincinv(gamma_shape, i * (math.sqrt(5) - 1) / 2 % 1),
        scipy.special.betaincinv(k + 1, n - k, i * math.sqrt(2) % 1),
    )


class GpdTail:
    """The posterior of s = log(1 + t max(y)), on a grid; s < 0 means a finite endpoint."""

    def __init__(
        self,
        descending: Floats,
        k: int,
        prior: tuple[float, float] = FLAT,
        *,
        bounded: bool = False,
    ) -> None:
        self.k, self.n, self._prior = k, len(descending), prior
        self._maximum, self.threshold = float(descending[0]), float(descending[k])
        self._span = np.float64(self._maximum - self.threshold)
        self._heights = (descending[:k] - self.threshold) / self._span
        self._depths = (self._maximum - descending[:k]) / self._span
        edges = np.arange(-60.0, 0.5 if bounded else 120.0)
        for _ in range(2):
            density = self._log_density(edges)
            matters = np.flatnonzero(~(density < density.max() - NEGLIGIBLE_LOG_DENSITY))
            low, high = max(matters[0] - 1, 0), min(matters[-1] + 2, len(edges) - 1)
            edges = np.linspace(edges[low], edges[high], CELLS + 1)
        density = self._log_density(edges)
        mass = np.cumsum(np.exp(density - density.max()))
        self._edges, self._shares = edges, np.r_[0, mass / mass[-1]]

    def _sums(self, positions: Floats) -> Floats:
        sums = np.empty_like(positions)
        rows = max(1, 2**20 // self.k)
        for start in range(0, len(positions), rows):
            factors = self._depths + np.exp(positions[start : start + rows, None]) * self._heights
            sums[start : start + rows] = np.log(factors).sum(axis=1)
        return sums

    def _log_density(self, edges: Floats) -> Floats:
        middles = (edges[1:] + edges[:-1]) / 2
        middles[np.abs(middles) < 1e-6] = -1e-6  # the density is 0/0 at the exponential law
        sums, (shape, rate) = self._sums(middles), self._prior
        log_t = np.log(np.abs(np.expm1(middles)))
        return (
            (self.k - 1) * log_t - sums + middles - (self.k + shape) * np.log(np.abs(sums) + rate)
        )

    def _position(self, share: Floats | float) -> Floats:
        return np.interp(share, self._shares, self._edges)

    def endpoint(self, share: float) -> float:
        """A posterior quantile of the endpoint, for a `bounded` fit."""
        return float(self._maximum + self._span / np.expm1(-self._position(share)))

    @cached_property
    def _draws(self) -> tuple[Floats, Floats, Floats]:
        """gamma, scale and the threshold's probability of exceedance."""
        shape, rate = self._prior
        uniform, gamma_draw, probability = _lattice(self.k + shape, self.k, self.n)
        position = self._position(uniform)
        middles = (self._edges[1:] + self._edges[:-1]) / 2
        # S/s is smooth through 0, so it interpolates well.
        sums = position * np.interp(position, middles, self._sums(middles) / middles)
        gamma = np.sign(position) * (np.abs(sums) + rate) / gamma_draw
        return gamma, self._span * gamma / np.expm1(position), probability

    def chance_above(self, gamma: float) -> float:
        return float(np.mean(self._draws[0] > gamma))

    def gamma(self, level: float) -> Range:
        return Range(*np.quantile(self._draws[0], _shares(level)).tolist())

    def quantile_at(self, p: Floats, shares: list[float]) -> Floats:
        gamma, scale, probability = self._draws
        heights = scale * box_cox(np.log(probability / p[:, None]), gamma)
        return self.threshold + np.quantile(heights, shares, axis=1, method="hazen")

    def quantile(self, p: Floats, level: float) -> Range:
        return Range(*self.quantile_at(p, _shares(level)))


def _shares(level: float) -> list[float]:
    return [0.5, (1 - level) / 2, (1 + level) / 2]


class BoundedTail:
    """A tail that is taken to end. Limits use a flat prior and half the k, to be clear of bias."""

    def __init__(self, descending: Floats, k: int, maximum: float) -> None:
        self.k, self.threshold, self._maximum = k, float(descending[k]), maximum
        self._descending = descending
        self._sharp = GpdTail(descending, k, SHARP_END, bounded=True)

    @cached_property
    def _flat(self) -> GpdTail:
        return GpdTail(self._descending, max(FEWEST_EXCESSES, self.k // 2), bounded=True)

    def endpoint(self, level: float) -> Range:
        estimate = self._sharp.endpoint(CAUTIOUS_SHARE)
        return Range(estimate, self._maximum, max(self._flat.endpoint((1 + level) / 2), estimate))

    def gamma(self, level: float) -> Range:
        estimate = GpdTail(self._descending, self.k, bounded=True).gamma(level)
        _, low, high = self._flat.gamma(level)
        return Range(estimate.estimate, min(low, estimate.low), max(high, estimate.high))

    def quantile(self, p: Floats, level: float) -> Range:
        (estimate,) = self._sharp.quantile_at(p, [CAUTIOUS_SHARE])
        _, low, high = self._flat.quantile(p, level)
        return Range(estimate, np.minimum(low, estimate), np.maximum(high, estimate))
