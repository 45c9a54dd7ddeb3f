"""Each chapter's plain formula against the solver that stands in for it."""

import numpy as np
import pytest

import qteach as qt
from qteach.networks.closed.convolution import textbook_buzen
from qteach.networks.decomposition import textbook_round
from qteach.networks.multiclass.bcmp import textbook_stays
from qteach.networks.occupancy import textbook_kaufman_roberts
from qteach.networks.open import textbook_jackson
from tests.support.networks import close, station

pytestmark = pytest.mark.parametrize("size", [1, 2, 3, 5, 9])


def open_layout(rng, size):
    """Outside rates, routing, and mean service times that give loads from 0.1 to 0.95."""
    gamma, R = rng.uniform(0.1, 2, size), rng.dirichlet(np.ones(size + 1), size)[:, :size]
    return gamma, R, rng.uniform(0.1, 0.95, size) / (gamma @ np.linalg.inv(np.eye(size) - R))


def test_jackson(size):
    gamma, R, means = open_layout(np.random.default_rng(size), size)
    result = qt.OpenNetwork([station(mean) for mean in means], R, gamma).solve()
    assert [each.L for each in result.stations] == close(textbook_jackson(gamma, R, 1 / means))


def test_decomposition(size):
    rng = np.random.default_rng(size)
    (gamma, R, means), (cs2, c02) = open_layout(rng, size), rng.uniform(0.1, 4, (2, size))
    stations = [qt.Station(qt.Gamma(mean, scv)) for mean, scv in zip(means, cs2, strict=True)]
    network = qt.OpenNetwork(stations, R, [qt.Gamma(1 / rate, scv) for rate, scv in zip(gamma, c02, strict=True)])
    ca2 = np.ones(size)
    for _ in range(500):
        ca2 = textbook_round(ca2, cs2, c02, network.loads(), network.traffic(), gamma, R)
    assert [each.arrival_scv for each in network.solve(method="decomposition").stations] == close(ca2)


@pytest.mark.parametrize("rho", [0.05, 0.6, 0.98])
def test_open_classes(size, rho):
    lam, means = np.random.default_rng(size).uniform(0.1, 2, (2, size))
    lam *= rho / (lam @ means)
    routes = [qt.Route([0], [qt.Deterministic(mean)], arrivals=rate) for rate, mean in zip(lam, means, strict=True)]
    result = qt.MulticlassNetwork.from_routes([qt.Station(discipline="ps")], routes).solve()
    assert [each.W for each in result.classes] == close(textbook_stays(lam, means))


@pytest.mark.parametrize("N", [1, 2, 10, 150])
def test_buzen(size, N):
    demands = np.random.default_rng(size).uniform(0.2, 6, size)
    network, G = qt.ClosedNetwork.cycle([station(D) for D in demands], N), textbook_buzen(demands, N)
    assert network.normalizing_constants() == close(G)
    assert [network.solve(method=method).throughput for method in ("convolution", "mva")] == close([G[-2] / G[-1]] * 2)


@pytest.mark.parametrize("C", [1, 4, 30, 200])
def test_kaufman_roberts(size, C):
    rng = np.random.default_rng(size)
    b = rng.integers(1, 6, size)
    a = rng.uniform(0.6, 1.5, size) * C / b.sum()
    result = qt.LossNetwork(a, qt.Exponential(mean=1), b, C).solve()
    assert [each.p_block for each in result.classes] == close(textbook_kaufman_roberts(a.tolist(), b.tolist(), C))
