"""The members that the search finds. To repeat it, for each kind, "spacings" or "excesses":

evtlib.search_rho_family(-numpy.geomspace(0.25, 2, 10), n=5000, kind=kind)
"""

import numpy as np

from evtlib import RhoMember

on_spacings = RhoMember.spacings(
    tau=(1.58, 4.29, 1.15, 4.61, 1.67, 1.72, 1.94, 3.18), theta=(-0.87, 3.6219, 0.31, -2.48)
)

ORDERS = (4, 2, 2, 4, 2, 2, 3, 3)
on_excesses = RhoMember.excesses(
    tau=(5.24, 4.39, 3.96, 2.84, 4.64, 5.62, 2.23, 3.18),
    alpha=ORDERS,
    theta=np.repeat((1.2, 1.425, -1.15, -0.85), 2) / ORDERS,
)
