"""What an estimator returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evtlib.arguments import Floats, Grid, number
from evtlib.sample import Sample

Limits = tuple[Floats, Floats]
# From a confidence level to limits. A `functools.partial` keeps results lazy and picklable.
IntervalRule = Callable[[float], Limits]


class Interval(NamedTuple):
    """Confidence limits, shaped like the estimate; NaN where the theory does not apply."""

    low: Any
    high: Any


@dataclass(frozen=True, eq=False)
class Estimate:
    """Estimates, with one axis for the samples of a batch and then one for each tuning grid.

    Attributes:
        estimate: The values; NaN where undefined (0 in the rho family).
        defined: False where the estimator has no value on this sample.
        tuning: The tuning arguments used. Each is an attribute too, as in `result.k`.
        fitted: Values found on the way, such as a scale. Each is an attribute too.
    """

    estimate: Any
    defined: Any
    tuning: Mapping[str, Any]
    fitted: Mapping[str, Any] = field(default_factory=dict)
    _points: Mapping[str, Any] = field(default_factory=dict, repr=False)
    _interval: IntervalRule | None = field(default=None, repr=False)

    def __getattr__(self, name: str) -> Any:
        for group in ("tuning", "fitted"):
            if name in self.__dict__.get(group, ()):
                return self.__dict__[group][name]
        raise AttributeError(f"this Estimate has no {name!r}")

    @property
    def has_interval(self) -> bool:
        return self._interval is not None

    def confidence_interval(self, level: float = 0.95) -> Interval:
        """Two-sided limits, pointwise over the grid."""
        level = number("level", level, above=0, below=1)
        if self._interval is None:
            raise ValueError("no confidence interval is known for this estimator")
        with np.errstate(all="ignore"):
            low, high = (np.reshape(end, np.shape(self.estimate)) for end in self._interval(level))
        # A width of zero comes from ties, never from certainty.
        valid = self.defined & (low < high)
        return Interval(np.where(valid, low, np.nan)[()], np.where(valid, high, np.nan)[()])

    def grid_points(self) -> dict[str, NDArray[Any]]:
        """The tuning of each estimate of one sample, flattened in the estimates' order."""
        spread = np.broadcast_arrays(*self._points.values())
        return {name: values.ravel() for name, values in zip(self._points, spread, strict=True)}


def result(
    sample: Sample,
    values: Floats,
    *axes: Mapping[str, Grid],
    interval: IntervalRule | None = None,
    fitted: Mapping[str, NDArray[Any]] | None = None,
    undefined: float = np.nan,
) -> Estimate:
    """Wrap `values`, of shape (rows, one axis per entry of `axes`), dropping the scalar axes.

    Grids that share an entry of `axes` are paired. A fitted array has the shape of `values`.
    """
    kept = [sample.is_batch, *(not all(g.scalar for g in axis.values()) for axis in axes)]
    shape = tuple(size for size, keep in zip(values.shape, kept, strict=True) if keep)
    defined = np.isfinite(values)
    if not defined.all():
        values = np.where(defined, values, undefined)
    tuning, points = {}, {}
    for position, axis in enumerate(axes):
        for name, given in axis.items():
            tuning[name] = given.values[0].item() if given.scalar else given.values
            points[name] = given.values.reshape(-1, *[1] * (len(axes) - position - 1))
    found = {
        name: np.broadcast_to(array, values.shape).reshape(shape)[()]
        for name, array in (fitted or {}).items()
    }
    return Estimate(
        values.reshape(shape)[()], defined.reshape(shape)[()], tuning, found, points, interval
    )


def normal_score(level: float) -> float:
    """The half-width of a two-sided normal interval, in standard errors."""
    return -NormalDist().inv_cdf((1 - level) / 2)


def normal_limits(centre: Floats, variance: Floats, level: float) -> Limits:
    half_width = normal_score(level) * np.sqrt(variance)
    return centre - half_width, centre + half_width


def index_limits(
    gamma: Floats, variance: Callable[[Floats], Floats], count: NDArray[Any], level: float
) -> Limits:
    """Limits for an index whose asymptotic variance is variance(gamma) / count."""
    return normal_limits(gamma, variance(gamma) / count, level)
