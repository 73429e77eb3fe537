"""Estimators that choose their own tuning. Each is deterministic, and free of the data's unit."""

from collections.abc import Callable, Sequence
from functools import partial
from operator import methodcaller
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evtlib.arguments import Floats, Grid, grid
from evtlib.inference.analysis import FEWEST_VALUES, FittedTail
from evtlib.inference.gpd_tail import BoundedTail, usual_k
from evtlib.inference.power_tail import PowerTail
from evtlib.inference.tails import spread_ties
from evtlib.registry import estimator
from evtlib.result import Estimate, Limits, result
from evtlib.sample import Data, Sample


def _ranges(fits: Sequence[Any], method: str, at: Sequence[Floats], level: float) -> Floats:
    """Shape (3, rows, points): the estimates, then each limit."""
    ask = methodcaller(method, *at, level)
    missing = np.full((3, *np.shape(at)[1:]), np.nan)
    return np.stack([np.array(ask(fit)) if fit else missing for fit in fits], axis=1)


def _limits(fits: Sequence[Any], method: str, at: Sequence[Floats], level: float) -> Limits:
    _, low, high = _ranges(fits, method, at, level)
    return low, high


def _row_by_row(x: Data, fit: Callable[[Floats], Any], method: str, **at: Grid) -> Estimate:
    """`fit` takes a descending sample, and gives None or a tail with this method."""
    sample = Sample.of(x)
    fits = [fit(row) for row in sample.top(sample.n)]
    points = [given.values for given in at.values()]
    values = _ranges(fits, method, points, 0.95)[0]
    k = np.array([getattr(fit, "model", fit).k if fit else 0 for fit in fits])
    interval = partial(_limits, fits, method, points)
    values = values.reshape(sample.rows, -1)
    return result(sample, values, at, interval=interval, fitted={"k": k[:, None]})


@estimator("gamma")
def tail_index(x: Data) -> Estimate:
    """gamma, for a tail taken to be heavy. `.k` is the number of values chosen.

    It fits the trend in the scaled log-spacings, averaged over rho, and falls back on Hill's
    estimator as far as there is none. The interval allows for not knowing rho, and holds for
    rho <= -1/2. Undefined with fewer than 10 positive values.

    >>> from evtlib.distributions import burr
    >>> low, high = tail_index(burr(0.5, -1).sample(2000, rng=1)).confidence_interval()
    >>> bool(low < 0.5 < high)
    True
    """
    return _row_by_row(x, PowerTail.fit, "gamma")


def _bounded(descending: Floats) -> BoundedTail | None:
    if len(descending) < FEWEST_VALUES or descending[0] == descending[-1]:
        return None
    return BoundedTail(spread_ties(descending), usual_k(len(descending)), float(descending[0]))


@estimator("endpoint")
def endpoint(x: Data) -> Estimate:
    """The endpoint of a tail taken to be bounded, for data of any sign; never below the maximum.

    It is a posterior quantile under a generalised Pareto law for the top `.k` values. The interval
    starts at the maximum. Use `analyze` to ask whether there is an endpoint at all.
    """
    return _row_by_row(x, _bounded, "endpoint")


@estimator("gamma")
def extreme_value_index(x: Data) -> Estimate:
    """gamma of any sign, as `analyze` gives it."""
    return _row_by_row(x, FittedTail.fit, "gamma")


@estimator("quantile")
def extreme_quantile(x: Data, p: ArrayLike) -> Estimate:
    """The value exceeded with probability p, for any tail, as `analyze` gives it."""
    return _row_by_row(x, FittedTail.fit, "quantile", p=grid("p", p, above=0, below=1))


@estimator("probability")
def exceedance_probability(x: Data, q: ArrayLike) -> Estimate:
    """The probability of exceeding q, for any tail, as `analyze` gives it."""
    return _row_by_row(x, FittedTail.fit, "probability", q=grid("q", q))
