"""What chapter 23 says that no cell of it computes."""

import numpy as np
import pytest
from pytest import approx

import qteach as qt


def station(mean, servers=1):
    return qt.Station(qt.Exponential(mean=mean), servers)


def ring(means, population):
    return qt.ClosedNetwork.cycle([station(mean) for mean in means], population)


def last_shares(network):
    return np.diff([part.L for part in network.curves().stations], prepend=0)[:, -1]


def workshop(jigs):
    return qt.ClosedNetwork([station(1)] * 3, [[0, 1, 0], [3 / 16, 3 / 4, 1 / 16], [1, 0, 0]], jigs)


def quarry(trucks, old=0.25):
    return qt.ClosedNetwork([station(1 / r) for r in (12, 9, 3)], [[0, 1 - old, old], [1, 0, 0], [1, 0, 0]], trucks)


def lost(planes, uptime):
    network = qt.ClosedNetwork.cycle([station(uptime, 4), station(2), station(10)], planes)
    return 4850 * sum((4 - n) * network.solve().stations[0].pmf(n) for n in range(4))


@pytest.mark.parametrize("N", [1, 3, 7])
def test_the_value_of_speed_and_its_polynomial(N):
    D, h = np.array([6, 3, 4]), 1e-5
    shares = last_shares(ring(D, N))
    for i, step in enumerate(np.exp(h * np.eye(3))):
        ratio = ring(D / step, N).solve().throughput / ring(D * step, N).solve().throughput
        assert np.log(ratio) / (2 * h) == approx(shares[i], rel=1e-6)
    X = np.append(ring(D, N).curves().throughput[::-1], 0)
    weights = X[:-1].cumprod() - X[1:].cumprod()
    assert (weights > 0).all()
    assert [weights @ float(demand) ** np.arange(1, N + 1) for demand in D] == approx(shares)


@pytest.mark.parametrize("mu", [0.1, 0.3, 1])
def test_diminishing_returns(mu):
    h = 1e-3 * mu
    below, at, above = (ring([1 / rate, 3, 4], 4).solve() for rate in (mu - h, mu, mu + h))
    law, n = np.array([at.stations[0].pmf(k) for k in range(5)]), np.arange(5)
    L = law @ n
    second = law[0] / mu * (law @ (n - L) ** 2 - L - L**2)
    assert (below.throughput - 2 * at.throughput + above.throughput) / h**2 == approx(second, rel=1e-4)
    assert second < 0


@pytest.mark.parametrize("N", [1, 4, 20])
def test_the_optimum_spends_by_the_last_customer_and_lies_between_the_rules(N):
    prices = np.array([2, 1, 3])
    best = workshop(N).allocate(42, costs=prices.tolist())
    assert prices * best.visits() / best.demands() / 42 == approx(last_shares(best), rel=1e-6)
    order = np.argsort(prices * best.visits())
    growth = np.diff(np.log(best.demands()[order])) / np.diff(np.log((prices * best.visits())[order]))
    assert ((growth > 0) & (growth < 0.5 + 1e-6)).all()
    assert ring([1, 2, 5], N).allocate(6).demands() == approx([0.5] * 3)


def test_the_workshop():
    def output(jigs, rule):
        return workshop(jigs).allocate(42, rule=rule).solve().throughput

    assert workshop(1).visits() == approx([1, 4, 0.25])
    assert output(1, "optimal") == approx(42 / 3.5**2)
    assert workshop(1).allocate(42, rule="square-root").max_throughput() == approx(6)
    assert 0.22 < 1 - output(50, "square-root") / output(50, "optimal") < 0.25
    assert [output(N, "proportional") > output(N, "square-root") for N in (5, 6)] == [False, True]


def test_the_quarry():
    best = [quarry(trucks).reroute(0, [1, 2]) for trucks in (2, 4, 12, 30)]
    old = [network.routing[0, 2] for network in best]
    assert old == sorted(old)
    assert old[-1] < 0.25
    for network in best:
        new_crusher, old_crusher = last_shares(network)[1:] / network.routing[0, 1:]
        assert new_crusher == approx(old_crusher, rel=1e-6)
    charged = quarry(4).reroute(0, [1, 2], revenue=100, costs=[0, 200])
    margins = 100 * charged.solve().throughput * last_shares(charged)[1:] / charged.routing[0, 1:] + [0, 200]
    assert margins[0] == approx(margins[1], rel=1e-6)
    assert quarry(4).reroute(0, [1, 2], revenue=100, costs=[0, 500]).routing[0, 2] == 0


def test_congestion():
    curves, r = ring([1, 2, 1], 15).curves(), 0.05
    profit = curves.throughput * (1 - r * curves.Wq)
    assert profit == approx((1 + 4 * r) * curves.throughput - r * curves.population)
    assert profit.argmax() + 1 == 3
    assert 0 < profit[10] < profit.max() / 7
    assert (np.diff(curves.throughput, 2) < 0).all()
    assert np.diff(curves.Wq)[-1] == approx(2, abs=0.01)


def test_the_airline():
    assert lost(5, 150) - lost(6, 150) < 500
    assert lost(6, 150) - lost(6, 200) < lost(5, 150) - lost(5, 200)
    assert np.log(lost(5, 150) / lost(5, 200)) / np.log(200 / 150) == approx(2, abs=0.05)
    faults = 4500 * (4 - lost(5, 150) / 4850) / 150
    assert (round(faults, -1), round(1.96 / faults**0.5, 2)) == (120, 0.18)


def test_a_queue_length_can_have_an_scv_above_one():
    """Swersey bounds it by 1, as for a continuous IFR law. The chapter proves the weaker bound that he needs."""
    part = ring([1, 1, 1], 1).solve().stations[0]
    scv = part.pmf(0) * part.pmf(1) / part.L**2
    assert scv == approx(2)
    assert scv <= 1 + 1 / part.L


def test_example_1_a_quicker_moulder():
    assert last_shares(ring([6, 3, 4], 3)) == approx([0.597, 0.148, 0.255], abs=0.001)
    assert 60 * ring([6 / 1.05, 3, 4], 3).solve().throughput == approx(8.2, abs=0.05)


@pytest.mark.parametrize(
    ("rule", "rates", "alone", "ceiling"),
    [("square-root", [12, 24, 6], 3.43, 6), ("proportional", [8, 32, 2], 2.67, 8)],
)
def test_example_2_the_two_rules(rule, rates, alone, ceiling):
    design = workshop(1).allocate(42, rule=rule)
    assert design.visits() / design.demands() == approx(rates)
    assert [design.solve().throughput, design.max_throughput()] == approx([alone, ceiling], abs=0.005)


def test_example_3_a_quarter_or_nothing():
    outputs = [quarry(trucks, old).solve().throughput for old in (0.25, 0) for trucks in (2, 12)]
    assert outputs == approx([6.0, 10.3, 6.8, 8.9], abs=0.05)


def test_example_4_the_best_fleet():
    curves = ring([1, 2, 1], 4).curves()
    assert curves.throughput == approx([0.25, 0.364, 0.423, 0.456], abs=5e-4)
    assert curves.throughput * (1 - 0.05 * curves.Wq) == approx([0.25, 0.336, 0.358, 0.347], abs=5e-4)


@pytest.mark.parametrize(
    ("planes", "uptime", "inspection", "skip", "weights", "thousands"),
    [
        (5, 150, 2, 0, [0.32, 0.0882, 0.0177, 0.0024, 0.0002], 446),
        (5, 200, 2, 0, [0.24, 0.0496, 0.0075, 0.0007, 0], 250),
        (5, 200, 4, 0.4, [0.2, 0.0304, 0.0031, 0.0002, 0], 147),
        (4, 200, 4, 0.4, [0.2, 0.0228, 0.0016, 0.0001], 992),
    ],
)
def test_example_5_the_airline_against_its_chain(planes, uptime, inspection, skip, weights, thousands):
    def moves(state):
        inspected, repaired = state
        yield (inspected + 1, repaired), min(planes - sum(state), 4) / uptime
        yield (inspected - 1, repaired), min(inspected, 1) * skip / inspection
        yield (inspected - 1, repaired + 1), min(inspected, 1) * (1 - skip) / inspection
        yield (inspected, repaired - 1), min(repaired, 1) / 10

    chain = qt.CTMC.from_moves((0, 0), moves)
    hangar = np.bincount([sum(state) for state in chain.states], chain.stationary())
    assert hangar[1:] / hangar[0] == approx(weights, abs=5e-5)
    assert 4850 * chain.expectation(lambda state: max(4 - planes + sum(state), 0)) == approx(thousands, abs=0.5)


def test_each_customer_adds_less_than_the_one_before():
    rng = np.random.default_rng(1)
    for _ in range(100):
        demands = rng.lognormal(size=rng.integers(2, 8)).tolist()
        throughput = np.append(0, ring(demands, 30).curves().throughput)
        assert np.diff(throughput, 2).max() < 1e-12
