"""What every fitted tail offers, and the order statistics that they are fitted to."""

from typing import Any, NamedTuple, Protocol

import numpy as np

from evtlib.arguments import Floats


class Range(NamedTuple):
    """An estimate with its confidence limits."""

    estimate: Any
    low: Any
    high: Any


class Tail(Protocol):
    """A model of the k values above `threshold`."""

    k: int
    threshold: float

    def gamma(self, level: float) -> Range: ...

    def quantile(self, p: Floats, level: float) -> Range:
        """For a 1-D array of probabilities of exceedance."""


def spread_ties(descending: Floats) -> Floats:
    """Equal values, spaced evenly over the cell that they were rounded from.

    Ties would otherwise read as spacings of zero. A cell is as wide as the gap to the nearer
    neighbour, and values without a tie stay as they are.
    """
    is_first = np.r_[True, descending[1:] != descending[:-1]]
    if is_first.all() or not is_first[1:].any():
        return descending
    starts = np.flatnonzero(is_first)
    sizes, gaps = np.diff(starts, append=len(descending)), -np.diff(descending[starts])
    steps = np.minimum(np.r_[np.inf, gaps], np.r_[gaps, np.inf]) / sizes
    from_middle = np.repeat(starts + (sizes - 1) / 2, sizes) - np.arange(len(descending))
    return descending + from_middle * np.repeat(steps, sizes)
