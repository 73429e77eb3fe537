"""Whether the data show a heavy tail, a bounded one, or neither.

At any finite size a normal tail looks bounded and a log-normal one looks heavy, though both have
gamma = 0. So an estimate of gamma away from 0 is not enough: it must also rule those out.
"""

from typing import Literal

import numpy as np
import scipy

from evtlib.arguments import Floats
from evtlib.inference.gpd_tail import GpdTail
from evtlib.inference.power_tail import PowerTail

Kind = Literal["heavy", "bounded", "undetermined"]
FEWEST_FOR_A_VERDICT = 30
DOUBT = 0.02
LOG_LIKELIHOOD_MARGIN = 3.0
SHIFTED_MARGIN = 2.0


def _mills_ratio(p: Floats | float) -> Floats:
    """p over the normal density at its upper p quantile."""
    return p * np.sqrt(2 * np.pi) * np.exp(scipy.special.ndtri(p) ** 2 / 2)


def _normal_shape(p: float) -> float:
    """The generalised Pareto shape that a normal law has around its upper p quantile."""
    return float(-scipy.special.ndtri(p) * _mills_ratio(p) - 1)


def _against_rivals(descending: Floats, power: PowerTail) -> tuple[Kind, str]:
    """Set the power tail's log-spacings against those of two laws with gamma = 0.

    With a free shift, those laws can mimic even a Pareto sample, so then they must fit better.
    """
    bins, k = power.bins, power.widest_k
    p, values = bins.middles / (power.n + 1), descending[bins.middles.astype(int)]
    shifts = descending[k] * -np.expm1(np.linspace(-5, 3, 33))
    reason = "A power tail fits better than an exponential, log-normal or Weibull one."
    doubt = ""
    for name, means in (("log-normal", _mills_ratio(p)), ("Weibull", -1 / np.log(p))):
        plain = bins.log_likelihood(means, k)
        shifted = max(bins.log_likelihood(means * (1 - shift / values), k) for shift in shifts)
        if plain > power.widest_log_likelihood - LOG_LIKELIHOOD_MARGIN:
            return "undetermined", f"The tail looks heavy, but a {name} law fits about as well."
        if shifted > power.widest_log_likelihood + SHIFTED_MARGIN:
            return "undetermined", f"The tail looks heavy, but a shifted {name} law fits better."
        if shifted > power.widest_log_likelihood - LOG_LIKELIHOOD_MARGIN:
            doubt = doubt or f" A shifted {name} law is not ruled out."
    return "heavy", reason + doubt


def verdict(descending: Floats, general: GpdTail, power: PowerTail | None) -> tuple[Kind, str]:
    """The kind of tail, and the reason in plain words."""
    n = len(descending)
    if n < FEWEST_FOR_A_VERDICT:
        return "undetermined", "There are too few values to tell what kind of tail this is."
    if general.chance_above(_normal_shape(general.k / n / 2)) < DOUBT:
        return "bounded", "The tail ends faster than even a normal one would seem to."
    looks = [general]
    if power and power.widest_k < general.k:
        looks = [GpdTail(descending, power.widest_k)]  # only there does a power tail fit at all
    elif power and (longer := min(power.k, n // 3, 10 * general.k)) > general.k:
        looks.append(GpdTail(descending, longer))  # a mild one shows only over a longer range
    is_positive = general.chance_above(0) > 0.5 and any(
        look.chance_above(0) > 1 - DOUBT / len(looks) for look in looks
    )
    if not is_positive:
        return "undetermined", "The data do not rule out an exponential or a normal tail."
    if power is None:
        return "undetermined", "The tail looks heavy, but too few values are positive to fit it."
    return _against_rivals(descending, power)
