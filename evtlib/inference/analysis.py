"""One sample's tail, from the verdict to quantiles and warnings."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from evtlib.arguments import Floats, grid, number
from evtlib.inference.diagnostics import fit_warnings, sample_warnings
from evtlib.inference.gpd_tail import FEWEST_EXCESSES, BoundedTail, GpdTail, usual_k
from evtlib.inference.power_tail import PowerTail
from evtlib.inference.tails import Range, Tail, spread_ties
from evtlib.inference.verdict import Kind, verdict
from evtlib.sample import Data, Sample

FEWEST_VALUES = FEWEST_EXCESSES + 1
SMALLEST_LOG_PROBABILITY = -100.0  # anything rarer is given as 0
BISECTIONS = 40


@dataclass(frozen=True)
class FittedTail:
    """The model that the verdict calls for. Within the data, the data speak for themselves."""

    descending: Floats
    spread: Floats
    kind: Kind
    reason: str
    model: Tail
    general: GpdTail
    power: PowerTail | None

    @classmethod
    def fit(cls, descending: Floats, k: int | None = None) -> "FittedTail | None":
        """None if the sample is too short or constant."""
        spread = spread_ties(descending)
        if len(descending) < FEWEST_VALUES or descending[0] == descending[-1]:
            return None
        general = GpdTail(spread, k or usual_k(len(descending)))
        power = PowerTail.fit(descending, k)
        kind, reason = verdict(spread, general, power)
        model: Tail = general
        if kind == "bounded":
            model = BoundedTail(spread, general.k, float(descending[0]))
        elif kind == "heavy" and power:
            model = power
        return cls(descending, spread, kind, reason, model, general, power)

    def gamma(self, level: float) -> Range:
        found = self.model.gamma(level)
        if self.kind != "undetermined":
            return found
        # Whatever shape the tail has at this size, gamma = 0 has not been ruled out; nor, unless
        # that shape is clearly negative, has a power tail that sets in slowly.
        if_heavy = self.power.gamma(level).estimate if self.power and found.high > 0 else 0.0
        return Range(found.estimate, min(found.low, 0.0), max(found.high, if_heavy))

    def quantile(self, p: Floats, level: float) -> Range:
        n, tail = len(self.descending), (1 - level) / 2
        found = np.array(self.model.quantile(p, level))
        if (inside := p > self.model.k / (2 * n)).any():
            # The number of values above a quantile is binomial.
            counts = [scipy.special.bdtrik(share, n, p[inside]) for share in (0.5, 1 - tail, tail)]
            ranks = np.nan_to_num([np.rint(counts[0]), np.ceil(counts[1]), np.floor(counts[2])])
            found[:, inside] = self.descending[np.clip(ranks, 0, n - 1).astype(int)]
        return Range(*found)

    def probability(self, q: Floats, level: float) -> Range:
        n, tail = len(self.descending), (1 - level) / 2
        above = np.searchsorted(-self.descending, -q)
        found = np.array(
            [
                above / n,
                np.where(above > 0, scipy.special.betaincinv(above, n - above + 1, tail), 0),
                np.where(above < n, scipy.special.betainccinv(above + 1, n - above, tail), 1),
            ]
        )
        if (beyond := above <= self.model.k / 2).any():
            found[:, beyond] = self._invert(q[beyond], level)
        return Range(*found)

    def _invert(self, q: Floats, level: float) -> Floats:
        """Where the quantile curve, and each of its limits, crosses q."""
        step = -SMALLEST_LOG_PROBABILITY / 2
        log_p, own = np.full((3, len(q)), -step), np.arange(3)
        for _ in range(BISECTIONS):
            curves = np.reshape(self.model.quantile(np.exp(log_p).ravel(), level), (3, 3, -1))
            step /= 2
            log_p += np.where(curves[own, own] <= q, -step, step)
        return np.where(log_p < SMALLEST_LOG_PROBABILITY + 1e-6, 0, np.exp(log_p))


@dataclass(frozen=True, eq=False)
class Analysis:
    """What `analyze` found. For a lower tail, "beyond" means below.

    Attributes:
        tail: "heavy", "bounded" or "undetermined"; `reason` says why.
        gamma: The extreme value index. If the tail is undetermined, its limits include 0.
        endpoint: None unless the tail is bounded.
        k: How many values the tail was fitted to; they lie beyond `threshold`.
    """

    n: int
    tail: Kind
    reason: str
    gamma: Range
    endpoint: Range | None
    k: int
    threshold: float
    level: float
    lower: bool
    warnings: list[str]
    _fitted: FittedTail = field(repr=False)

    @property
    def alpha(self) -> float:
        """1/gamma. A heavy tail falls as x**-alpha."""
        return 1 / self.gamma.estimate if self.gamma.estimate else math.inf

    def quantile(self, p: ArrayLike) -> Range:
        """The value that is passed with probability p: the return level of 1/p observations."""
        ps = grid("p", p, above=0, below=1)
        with np.errstate(all="ignore"):
            found = _oriented(self._fitted.quantile(ps.values, self.level), self.lower)
        return Range(*(float(values[0]) if ps.scalar else values for values in found))

    def exceedance_probability(self, q: ArrayLike) -> Range:
        """The probability of a value beyond q."""
        qs = grid("q", q)
        with np.errstate(all="ignore"):
            found = self._fitted.probability(-qs.values if self.lower else qs.values, self.level)
        return Range(*(float(values[0]) if qs.scalar else values for values in found))

    def to_dict(self, p: ArrayLike | None = None, q: ArrayLike = ()) -> dict[str, Any]:
        """As plain values, with quantiles at p and probabilities at q. Infinity becomes None."""
        if p is None:
            p = 10.0 ** -(math.ceil(math.log10(self.n)) + np.arange(-1, 2))
            p = p[p < 1]
        return {
            "n": self.n,
            "tail": self.tail,
            "reason": self.reason,
            "side": "lower" if self.lower else "upper",
            "level": self.level,
            "k": self.k,
            "threshold": self.threshold,
            "gamma": _plain(self.gamma),
            "alpha": self.alpha if math.isfinite(self.alpha) else None,
            "endpoint": self.endpoint and _plain(self.endpoint),
            "quantiles": [{"p": v, **_plain(self.quantile(v))} for v in np.ravel(p).tolist()],
            "probabilities": [
                {"q": v, **_plain(self.exceedance_probability(v))} for v in np.ravel(q).tolist()
            ],
            "warnings": list(self.warnings),
        }


def _plain(found: Range) -> dict[str, float | None]:
    return {name: float(v) if math.isfinite(v) else None for name, v in found._asdict().items()}


def _oriented(found: Range, lower: bool) -> Range:
    return Range(-found.estimate, -found.high, -found.low) if lower else found


def analyze(x: Data, *, k: int | None = None, lower: bool = False, level: float = 0.95) -> Analysis:
    """Find whether the tail of one sample is heavy or bounded, or that the data do not tell.

    Args:
        x: The sample, in the order observed, so that dependence can be checked.
        k: How many extreme values to fit. By default it is chosen from the data.
        lower: Analyse the lower tail.
        level: The confidence level of every interval.

    >>> from evtlib.distributions import frechet
    >>> analyze(frechet(0.5).sample(5000, rng=1)).tail
    'heavy'
    """
    sample, level = Sample.of(x), number("level", level, above=0, below=1)
    if sample.rows > 1:
        raise ValueError(f"x must be one sample, got an array of shape {sample.values.shape}")
    if sample.n < FEWEST_VALUES:
        raise ValueError(
            f"x is too short: {sample.n} values, where at least {FEWEST_VALUES} are needed"
        )
    if k is not None:
        k = sample.ranks(number("k", k, above=FEWEST_EXCESSES - 1)).last
    values, descending = sample.values[0], sample.top(sample.n)[0]
    if lower:
        values, descending = -values, -descending[::-1]
    with np.errstate(all="ignore"):
        fitted = FittedTail.fit(descending, k)
        if fitted is None:
            raise ValueError(f"x is constant: every value is {sample.values[0, 0]:g}")
        model = fitted.model
        bounded = model if isinstance(model, BoundedTail) else None
        warnings = [
            *sample_warnings(values, descending, model.k),
            *fit_warnings(fitted.spread, fitted.general if bounded else model),
        ]
        return Analysis(
            n=sample.n,
            tail=fitted.kind,
            reason=fitted.reason,
            gamma=fitted.gamma(level),
            endpoint=_oriented(bounded.endpoint(level), lower) if bounded else None,
            k=model.k,
            threshold=float(-descending[model.k] if lower else descending[model.k]),
            level=level,
            lower=lower,
            warnings=warnings,
            _fitted=fitted,
        )
