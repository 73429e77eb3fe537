import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import evtlib
from evtlib import RhoMember, rho_member
from evtlib import distributions as laws
from evtlib.estimators.rho import family
from evtlib.estimators.rho.kernels import ExcessStatistic, RunningSums, covariance

RHO = -np.geomspace(0.01, 50, 15)
# The closed forms of phi, which hold up to a constant factor.
CLOSED_FORMS = [
    *[
        ("rho_spacings", {"delta": d}, (2 - RHO) / (1.25 - RHO) * ((1.5 - RHO) / (2 - RHO)) ** d)
        for d in (0, 1, 1.5)
    ],
    ("rho_spacings_equal_tau", {"delta": 0.5}, ((2 - RHO) / (1.25 - RHO)) ** 0.5),
    ("rho_ciuperca_mercadier", {"variant": 1}, (RHO - 3) / (RHO - 2)),
    ("rho_ciuperca_mercadier", {"variant": 2}, (RHO - 4) / (RHO - 1)),
    ("rho_gomes", {}, (3 * RHO**2 - 8 * RHO + 6) / (2 * RHO - 3) ** 2),
    ("rho_excesses", {"variant": 1}, (RHO - 1) / (RHO - 2)),
    ("rho_excesses", {"variant": 2}, (RHO - 4) / (RHO - 3)),
    ("rho_excesses", {"variant": 3}, ((RHO - 1) / (RHO - 3)) ** 2),
    ("rho_fraga_alves", {"tau": 0}, (RHO - 1) / (RHO - 3)),
]
MEMBERS = [(name, tuning) for name, tuning, _ in CLOSED_FORMS]


@pytest.mark.parametrize(("name", "tuning", "shape"), CLOSED_FORMS)
def test_phi_has_its_closed_form_and_inverts(name, tuning, shape):
    member = rho_member(name, **tuning)
    phi = member.phi(RHO)
    assert_allclose(phi / phi[0], shape / shape[0], rtol=1e-11)
    assert_allclose(member.inverse(phi), RHO, rtol=1e-9)
    assert member.is_explicit == (tuning != {"delta": 1.5})


@given(st.floats(-3, 1.5) | st.floats(1.8, 5), st.floats(-30, -0.01))
def test_any_valid_delta_inverts(delta, rho):
    member = rho_member("rho_spacings", delta=delta)
    assert member.inverse(member.phi(rho)) == pytest.approx(rho, rel=1e-8)


@pytest.mark.parametrize("delta", [1.501, 1.6, 1.799])
def test_a_phi_without_inverse_is_refused(delta):
    with pytest.raises(ValueError, match="not strictly monotone"):
        evtlib.rho_spacings(np.arange(1, 50), 20, delta)


@pytest.mark.parametrize("k", [None, [150, 7, 8, 7, 90]])
def test_cutting_the_path_into_stretches_changes_nothing(k, monkeypatch):
    orders = np.array([1, 1.5, 1.5, 2, 2, 3, 1, 2])
    fractional = RhoMember.excesses((1,) * 8, orders, 1 / orders)
    members = [fractional, *(rho_member(name, **tuning) for name, tuning in MEMBERS)]
    x = laws.burr(1, -1).sample((2, 200), rng=1)

    def results():
        found = [member(x, k) for member in members]
        return [(one.estimate, *one.confidence_interval()) for one in found]

    whole = results()
    monkeypatch.setattr(family, "TILE", 1)
    monkeypatch.setattr(family, "SHORTEST_STRETCH", 7)
    assert_allclose(results(), whole, rtol=1e-9)


def test_invalid_parameters_are_refused():
    tau = (1.25, 1.75, 1.75, 2, 1.5, 1.75, 1.75, 2)
    with pytest.raises(ValueError, match="equal within each pair"):
        RhoMember.spacings(tau, np.arange(8))
    with pytest.raises(ValueError, match="differ between pairs 3 and 4"):
        RhoMember.spacings(tau, (1, 2, 3, 3))
    with pytest.raises(ValueError, match="tau must hold 8"):
        RhoMember.spacings(tau[:7], (1, 1, 1, 1))
    with pytest.raises(ValueError, match="monotone"):
        RhoMember.spacings((1, 2, 1, 2, 1, 2, 1, 2), (1, 1, 1, 1))


def test_out_of_range_is_zero_and_marked():
    found = evtlib.rho_spacings(laws.pareto(1).sample(500, rng=1))
    assert 0 < found.defined.mean() < 1
    assert (found.estimate[~found.defined] == 0).all()
    assert (found.estimate[found.defined] < 0).all()


def log_excess_model(u, size, rho, beta=-1.0, B=0.0):
    """log X under the third-order model with gamma = 1 and A = size, at tail probability u k/n."""
    first, second = (u**-rho - 1) / rho, (u ** -(rho + beta) - 1) / (rho + beta)
    return -np.log(u) + size * (first + B * (second - first) / beta)


def limit_of_estimate(member, **model):
    """The estimate at k = infinity, where the statistics are integrals."""
    t = np.exp(np.arange(-40, 4.5, 0.02))
    u, weights = np.exp(-t), 0.02 * t * np.exp(-t)
    excess = log_excess_model(u, **model)
    scaled = (log_excess_model(u * np.exp(-1e-30j), **model)).imag / 1e-30
    logs = {}
    for s in member.statistics:
        if hasattr(s, "order"):
            kernel = 1 - (s.tau > 1) * u ** (s.tau - 1)
            ratio = (
                (weights * kernel) @ np.abs(excess) ** s.order / ((weights * kernel) @ t**s.order)
            )
            logs[s] = np.log([ratio]) / s.order
        else:
            logs[s] = np.log([weights @ (s.tau * u ** (s.tau - 1) * scaled)])
    return member._estimate(logs)[0]


@pytest.mark.parametrize(("name", "tuning"), MEMBERS)
@pytest.mark.parametrize(("size", "B"), [(2e-4, 0), (1e-5, 2e-4)])
def test_asymptotic_bias_is_that_of_the_exact_integrals(name, tuning, size, B):
    member = rho_member(name, **tuning)
    theory = member.asymptotics(1, gamma=1, rho=-0.7, beta=-0.4, A=size, B=B)
    exact = limit_of_estimate(member, size=size, rho=-0.7, beta=-0.4, B=B) + 0.7
    assert theory.bias == pytest.approx(exact, rel=0.01, abs=1e-7)


def test_covariance_of_plain_moments_is_that_of_exponential_powers():
    """This stands in for a simulation of Gomes' member, whose fourth powers settle too slowly."""
    orders = (1, 2, 3, 4)
    ours = covariance(tuple(ExcessStatistic(1, a) for a in orders))
    exact = [[(math.comb(a + b, a) - 1) / (a * b) for a in orders] for b in orders]
    assert_allclose(ours, exact, rtol=1e-9)


@pytest.mark.parametrize(("name", "tuning"), [row for row in MEMBERS if row[0] != "rho_gomes"])
def test_asymptotic_variance_is_the_simulated_one(name, tuning):
    """The theory is the limit of a small A with k A**2 large, which no affordable sample reaches.

    So this simulates the noise of the statistics on Pareto data, and passes it on linearly.
    """
    member, k = rho_member(name, **tuning), 4000
    sample = evtlib.Sample(laws.limit_extremes(1).sample((500, k + 1), rng=13))
    sums = RunningSums(sample.log_spacings(k))
    sums.move_to(slice(0, k), sample.ranks(k))
    noise = {s: s.log_path(sums)[:, 0] for s in set(member.statistics)}
    logs = {s: 1e-4 * s.drift(np.array(-1.0)) + 1e-7 * path for s, path in noise.items()}
    theory = member.asymptotics(k, gamma=1, rho=-1, beta=-1, A=1e3, B=0)
    # Three Monte Carlo errors of a standard deviation from 500 draws, and 5 % for the finite k.
    assert member._estimate(logs).std() == pytest.approx(np.sqrt(theory.variance), rel=0.15)


def test_interval_uses_the_asymptotic_variance():
    law, n, k = laws.burr(1, -1), 400_000, 40_000
    found = evtlib.rho_spacings(law.quantile((np.arange(n) + 0.5) / n), k, delta=1)
    low, high = found.confidence_interval(0.6827)
    theory = rho_member("rho_spacings", delta=1).asymptotics(
        k, gamma=1, rho=found.estimate, beta=-1, A=law.third_order.A(n / k), B=0
    )
    assert (high - low) / 2 == pytest.approx(np.sqrt(theory.variance), rel=0.1)
