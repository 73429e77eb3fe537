"""Warnings about a sample and its fit, in plain words."""

from collections.abc import Iterator

import numpy as np

from evtlib.arguments import Floats
from evtlib.inference.gpd_tail import usual_k
from evtlib.inference.power_tail import PowerTail
from evtlib.inference.tails import Tail, spread_ties

FEW_VALUES = 200
TIED_SHARE = 0.5
SORTED_SHARE = 0.05
SIGNIFICANT_ERRORS = 3.3
NOTABLE_CORRELATION = 0.05
# The 5 % point of Anderson and Darling's test for a known law. A fitted law seldom gets near it.
POOR_FIT = 2.5
SURPRISING = 0.001
OUTLIERS, PEERS = 3, 20


def sample_warnings(values: Floats, descending: Floats, k: int) -> Iterator[str]:
    n, distinct = len(values), len(np.unique(descending[: k + 1]))
    if n < FEW_VALUES:
        yield (
            f"There are few points: {n} values, {k} of them in the fitted tail. Intervals are "
            f"wide, and their coverage has been measured only from {FEW_VALUES} values up."
        )
    if distinct < TIED_SHARE * (k + 1):
        yield (
            f"There are heavy ties: of the {k + 1:,} most extreme values, only {distinct:,} "
            f"{'is' if distinct == 1 else 'are'} distinct. They were treated as rounded, and "
            "spread over their rounding cells."
        )
    sizes = np.unique(descending[: max(k + 1, 1000)], return_counts=True)[1][::-1]
    if sizes[0] >= 5 and sizes[0] > 3 * sizes[1:4].max(initial=0):
        yield (
            f"The most extreme value occurs {sizes[0]:,} times. If the data are capped there, as "
            "by a policy limit, this describes the cap and not the tail behind it."
        )
    yield from _outlier_warnings(descending)
    yield from _dependence_warnings(values, descending)


def _outlier_warnings(descending: Floats) -> Iterator[str]:
    """Even in a heavy tail, a top scaled log-spacing is just one more exponential like the next."""
    heights = spread_ties(descending)[: OUTLIERS + PEERS + 1] - descending[len(descending) // 2]
    logs = np.log(heights[heights > 0])
    scaled = -np.diff(logs) * np.arange(1, len(logs))
    top, peers = scaled[:OUTLIERS], scaled[OUTLIERS:]
    if len(peers) and (1 + top.max() / peers.sum()) ** -len(peers) < SURPRISING / OUTLIERS:
        count = top.argmax() + 1
        which = "most extreme value is" if count == 1 else f"{count} most extreme values are"
        yield f"The {which} far beyond the rest. Check for errors: every estimate is swayed."


def _dependence_warnings(values: Floats, descending: Floats) -> Iterator[str]:
    n, steps = len(values), np.diff(values)
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    if min(rises, falls) < SORTED_SHARE * max(rises, falls):
        yield "The values are sorted, or nearly, so serial dependence could not be checked."
        return
    for share, what in ((10, "the most extreme tenth"), (2, "the more extreme half")):
        high = values > descending[n // share]
        rate = high.mean()
        if 0 < rate < 1:
            correlation = ((high[1:] & high[:-1]).mean() - rate**2) / (rate * (1 - rate))
            # The second term allows for the skew of a small count.
            noise = (SIGNIFICANT_ERRORS + 1.5 / (rate * np.sqrt(n))) / np.sqrt(n)
            if correlation > max(NOTABLE_CORRELATION, noise):
                yield (
                    f"There is serial dependence: values in {what} tend to follow one another "
                    f"(correlation {correlation:.2f}), so the intervals are too narrow. Keep one "
                    "peak from each cluster."
                )
                return


def fit_warnings(descending: Floats, tail: Tail) -> Iterator[str]:
    """`descending` has its ties spread, as the fit saw it."""
    k, n = tail.k, len(descending)
    reach = np.linspace(-0.5, np.log(k) + 10, 400)
    curve = np.maximum.accumulate(tail.quantile(k / n * np.exp(-reach), 0.95).estimate)
    # Unit exponentials, largest first, if the model is right.
    scores = np.interp(descending[: k + 1], curve, reach)
    scores = np.maximum(scores[:-1] - scores[-1], 0.5 / k)
    weights = (2 * np.arange(1, k + 1) - 1) / k
    statistic = -k + weights @ (scores - np.log(-np.expm1(-scores[::-1])))
    if statistic > POOR_FIT:
        yield (
            "The fit is poor: the most extreme values do not follow the fitted tail. The data may "
            "mix populations or be truncated; look at the quantile plot before relying on this."
        )
    elif k * np.exp(-scores[0]) > -np.log(SURPRISING) and tail.gamma(0.95).estimate > 0:
        yield (
            "The fit is poor at the end: the data stop well short of the fitted tail, as if "
            "truncated. Extreme quantiles may be too high."
        )
    elif isinstance(tail, PowerTail) and tail.has_retreated and tail.widest_k < usual_k(n):
        yield f"The fit is poor beyond the {tail.widest_k:,} most extreme values, so few were used."
    elif isinstance(tail, PowerTail) and not tail.fits:
        yield "The fit is poor: the spacings of the extreme values do not follow a power tail."
