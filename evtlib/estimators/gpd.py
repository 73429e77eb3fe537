"""The index as the shape of a generalised Pareto law fitted to the excesses over X(k+1)."""

from collections.abc import Callable

from numpy.typing import ArrayLike

from evtlib.arguments import Grid
from evtlib.estimators.tail_fit import TailFit, likelihood_fit, pwm_fit
from evtlib.registry import estimator
from evtlib.result import Estimate, result
from evtlib.sample import Data, Sample


def _shape(fitter: Callable[[Sample, Grid], TailFit], x: Data, k: ArrayLike | None) -> Estimate:
    sample = Sample.of(x)
    ks = sample.ranks(k)
    fit = fitter(sample, ks)
    fitted = {"scale": fit.scale, "threshold": fit.threshold, "excesses": fit.count}
    return result(sample, fit.gamma, {"k": ks}, {}, interval=fit.index_limits, fitted=fitted)


@estimator("gamma")
def gpd_ml(x: Data, k: ArrayLike | None = None) -> Estimate:
    """The shape at the best interior maximum of the likelihood (Smith, 1987), for gamma > -1.

    It uses the excesses strictly above X(k+1), and is undefined when their likelihood has no
    interior maximum. The interval needs gamma > -1/2. `.scale`, `.threshold` and `.excesses`
    complete the fit. Each k costs O(k), so a whole path is quadratic in n.
    """
    return _shape(likelihood_fit, x, k)


@estimator("gamma")
def gpd_pwm(x: Data, k: ArrayLike | None = None) -> Estimate:
    """2 - a0/(a0 - 2 a1), from probability-weighted moments (Hosking and Wallis, 1987).

    It uses the excesses strictly above X(k+1), and is consistent for gamma < 1. The interval
    needs gamma < 1/2. `.scale`, `.threshold` and `.excesses` complete the fit.
    """
    return _shape(pwm_fit, x, k)
