import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest

import qteach as qt
from tests.support.networks import close, station


def central(population, stations=None):
    stations = stations or [station(1), station(1), station(1)]
    return qt.ClosedNetwork(stations, [[0, 0.8, 0.2], [1, 0, 0], [1, 0, 0]], population)


def rates(network):
    return np.array([1 / at.service.mean for at in network.stations])


def precise_throughput(demands, population):
    G = [1] + [0] * population
    for demand in demands:
        for n in range(1, population + 1):
            G[n] += demand * G[n - 1]
    return G[-2] / G[-1]


@pytest.mark.parametrize("population", [1, 4, 300])
def test_a_cycle_is_best_with_equal_rates(population):
    network = qt.ClosedNetwork.cycle([station(1), station(5), station(0.2)], population)
    assert rates(network.allocate(6)) == close([2, 2, 2])
    assert rates(network.allocate(6, rule="equal")) == close([2, 2, 2])


def test_one_customer_calls_for_square_roots():
    costs = np.array([1, 4, 0.5])
    roots = np.sqrt(np.array([1, 0.8, 0.2]) * costs)
    for rule in ("square-root", "optimal"):
        assert rates(central(1).allocate(10, rule=rule, costs=costs)) == close(10 * roots / roots.sum() / costs)


@pytest.mark.parametrize("population", [2, 7, 40])
def test_the_optimum_against_a_search_in_forty_digits(population):
    found = rates(central(population).allocate(1))
    with mpmath.workdps(40):

        def throughput(a, b):
            return precise_throughput([1 / a, 0.8 / b, 0.2 / (1 - a - b)], population)

        def slopes(a, b):
            return [mpmath.diff(throughput, (a, b), order) for order in ((1, 0), (0, 1))]

        best = mpmath.findroot(slopes, (0.49, 0.4))
    assert found == close([float(best[0]), float(best[1]), float(1 - best[0] - best[1])])


def test_many_customers_call_for_equal_loads():
    network = central(2000)
    assert rates(network.allocate(2, rule="proportional")) == close([1, 0.8, 0.2])
    assert rates(network.allocate(2)) == close([1, 0.8, 0.2], rel=5e-3)
    assert network.allocate(2).solve().throughput > network.allocate(2, rule="proportional").solve().throughput


def test_no_transfer_of_budget_improves_on_the_optimum():
    stations = [station(1, 3), station(1, speeds=[1, 1.5]), station(4, math.inf), station(2), station(0.3)]
    rng = np.random.default_rng(0)
    network = qt.ClosedNetwork(stations, rng.dirichlet(np.ones(5), 5), 12)
    best = network.allocate(5, among=[0, 1, 3])
    assert rates(best) @ [3, 1, 0, 1, 0] == close(5)
    assert (best.stations[2], best.stations[4]) == (stations[2], stations[4])
    for _ in range(20):
        trial = rates(best)
        trial[[0, 1, 3]] += 1e-3 * (rng.dirichlet(np.ones(3)) - 1 / 3) / [3, 1, 1]
        other = [replace(at, service=qt.Exponential(rate=rate)) for at, rate in zip(stations, trial, strict=True)]
        assert replace(best, stations=other).solve().throughput < best.solve().throughput


@pytest.mark.parametrize("costs", [(0, 0), (0.2, 0)])
def test_the_best_routing_against_a_search_in_forty_digits(costs):
    network = central(6, [station(0.25), station(0.5), station(1)])
    with mpmath.workdps(40):

        def profit(p):
            return 3 * precise_throughput([0.25, p / 2, 1 - p], 6) - costs[0] * p

        best = float(mpmath.findroot(lambda p: mpmath.diff(profit, p), 0.7))
    assert network.reroute(0, [1, 2], revenue=3, costs=costs).routing[0] == close([0, best, 1 - best])
    assert best > 2 / 3  # the fast station gets more than its share of the capacity


def test_rerouting_beats_a_grid_and_leaves_the_rest_alone():
    stations = [station(0.2), station(2, 2), station(1.5), station(30), station(0.5)]
    routing = np.array([[0, 0.8, 0, 0, 0.2], [0.5, 0, 0, 0, 0.5], [1, 0, 0, 0, 0], [1, 0, 0, 0, 0], [1, 0, 0, 0, 0]])
    network = qt.ClosedNetwork(stations, routing, 5)
    best = network.reroute(0, [1, 2, 3])
    assert best.routing[0, 4] == 0.2 and best.routing[0, 3] == 0 and (best.routing[1:] == routing[1:]).all()
    for a in range(9):
        for b in range(9 - a):
            routing[0, 1:4] = a / 10, b / 10, (8 - a - b) / 10
            assert replace(network, routing=routing).solve().throughput <= best.solve().throughput


def test_the_cost_of_congestion():
    curves = qt.ClosedNetwork.cycle([station(1)] * 3, 30).curves()
    n = np.arange(1, 31)
    # In a balanced cycle of three the throughput is n / (n + 2), and each cycle waits n - 1.
    profit = curves.profit(revenue=10, waiting_cost=0.5, customer_cost=0.1)
    assert profit == close(n / (n + 2) * (10 - 0.5 * (n - 1)) - 0.1 * n)
    assert curves.population[profit.argmax()] == 4


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda network: network.allocate(0), "budget must be greater than 0"),
        (lambda network: network.allocate(1, rule="sqrt"), "'square-root'"),
        (lambda network: network.allocate(1, among=[0, 2]), r"stations\[2\] has infinitely many servers"),
        (lambda network: network.allocate(1, among=[0, 0]), "twice"),
        (lambda network: network.allocate(1, costs=[1, 2]), "one entry per station"),
        (lambda network: network.reroute(1, [1, 2]), r"Nobody goes from stations\[1\]"),
        (lambda network: network.reroute(0, [1, 3]), r"targets\[1\]"),
        (lambda network: network.reroute(0, [1, 2], costs=[1]), "one entry per target"),
    ],
)
def test_bad_requests(ask, message):
    with pytest.raises(qt.ModelError, match=message):
        ask(central(3, [station(1), station(1), station(1, math.inf)]))
