"""The peer's self-tuning estimator, as a study can call it."""

import logging

import numpy as np
import tailestim

logging.disable(logging.WARNING)  # it reports every restart of its bootstrap


def double_bootstrap_hill(x):
    """On the positive values, since it takes the logarithm of all that it is given."""
    estimator = tailestim.HillEstimator(base_seed=1)
    try:
        estimator.fit(x[x > 0])
    except RuntimeError:  # its bootstrap gave up
        return np.nan
    return estimator.get_result().xi_star_
