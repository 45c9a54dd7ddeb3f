import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import scipy.stats

import qteach as qt
from tests.support.networks import CountChain, as_multiclass, close, law_of_lines, station

FEEDBACK = [[0, 1], [0.5, 0]]


def test_ross_example_8_6():
    result = qt.OpenNetwork([station(1 / 8), station(1 / 10)], [[0, 0.5], [0.25, 0]], arrivals=[4, 5]).solve()
    assert close([7, 7 / 9]) == [result.L, result.W]
    assert result.probability([2, 1]) == close(0.25 * 0.75**2 * 0.2 * 0.8)
    assert result.flow(1, 0) == close(2)
    assert result.exact


def test_handbook_example_7_1():
    result = qt.OpenNetwork([station(1 / 4), station(1 / 5)], FEEDBACK, arrivals=[1, 0]).solve()
    assert [result.W, result.stations[0].Wq, result.stations[1].Wq] == close([5 / 3, 1 / 4, 2 / 15])


def test_handbook_example_7_2():
    network = qt.OpenNetwork([qt.Station(qt.Gamma(mean=0.25, scv=2)), station(1 / 5)], FEEDBACK, arrivals=[1, 0])
    result = network.solve(method="decomposition")
    assert [part.Wq for part in result.stations] == close([0.3827893175074184, 0.15311572700296736])
    assert not any(part.exact for part in (result, *result.stations))
    assert repr(result).startswith("Approximate")
    with pytest.raises(qt.ModelError, match="means only"):
        result.probability([0, 0])


@pytest.mark.parametrize(
    "second", [station(0.3), station(0.9, 3), station(1.5, math.inf), station(0.6, speeds=[1, 3, 2.5])]
)
def test_jackson_agrees_with_the_chain(second):
    network = qt.OpenNetwork([station(0.4, 2), second], [[0.1, 0.6], [0.3, 0]], arrivals=[0.7, 0.2])
    result, chain = network.solve(), CountChain(network, limit=28)
    for i, part in enumerate(result.stations):
        chain.check_station(i, part)
    for state in [(0, 0), (3, 1), (1, 5)]:
        assert result.probability(state) == close(chain.law[state])
    assert result.pmf(3) == close(chain.mean(lambda state: sum(state) == 3))
    assert close([chain.mean(sum), chain.mean(sum) / 0.9]) == [result.L, result.W]


def test_symmetric_stations_take_any_service_law():
    law = qt.Erlang(stages=2, mean=0.3)
    stations = [qt.Station(law, 2, "ps"), qt.Station(law, discipline="lifo-preemptive"), qt.Station(law, math.inf)]
    network = qt.OpenNetwork(stations, [[0, 0.7, 0.3], [0, 0, 1], [0.2, 0, 0]], [1, 0, 0])
    result, truth = network.solve(), law_of_lines(as_multiclass(network), limit=4)
    # Capping the population changes only the constant.
    scale = result.probability([0, 0, 0]) / truth[0, 0, 0]
    assert [result.probability(state) for state in truth] == close([scale * p for p in truth.values()])


def test_visits_bottleneck_and_largest_input():
    network = qt.OpenNetwork(
        [station(0.1), station(1, 3), station(9, math.inf)], [[0, 1, 0], [0.2, 0, 0.4], [0, 0, 0]], [2, 0, 0]
    )
    assert network.visits() == close([1.25, 1.25, 0.5])
    assert network.loads() == close([0.25, 2.5 / 3, 0])
    assert (network.bottleneck(), network.max_throughput()) == (1, close(2.4))
    assert replace(network, arrivals=[2.4 * (1 - 1e-9), 0, 0]).solve().L > 1e8
    with pytest.raises(qt.UnstableError, match=r"stations\[1\] has load 1,"):
        replace(network, arrivals=[network.max_throughput(), 0, 0]).solve()
    assert qt.OpenNetwork.tandem([station(1, math.inf)], 5).max_throughput() == math.inf


def test_a_station_that_nobody_visits_is_empty():
    network = qt.OpenNetwork([station(1), station(2)], [[0, 0], [1, 0]], [0.5, 0])
    for method in ("product-form", "decomposition"):
        idle = network.solve(method=method).stations[1]
        assert (idle.L, idle.Wq, idle.W) == (0, 0, 2)


def test_extremes_keep_their_digits():
    heavy = qt.OpenNetwork.tandem([station(0.999), station(0.1)], 1).solve()
    assert [heavy.stations[0].L, heavy.stations[1].pmf(100), heavy.probability([0, 100])] == close(
        [999, 9e-101, 9e-104]
    )
    rare = qt.OpenNetwork([station(1e-8), station(1e7)], [[0.5, 1e-15], [0.5, 0]], [1e7, 0])
    first = Fraction(10**7) / (Fraction(1, 2) - Fraction(1, 2 * 10**15))
    assert rare.traffic() == close([float(first), float(first / 10**15)], rel=1e-14)
    assert close(0.25) == rare.solve().stations[1].L
    wide = qt.OpenNetwork.tandem([station(1, 10**6)], 999_000).solve()
    assert wide.Wq == close(qt.MMs(999_000, 1, 10**6).solve().Wq)


def random_network(rng, law):
    size = int(rng.integers(1, 8))
    routing = rng.dirichlet(np.ones(size + 1), size)[:, :size]
    stations = [qt.Station(law(rng.uniform(0.1, 2)), int(rng.integers(1, 5))) for _ in range(size)]
    network = qt.OpenNetwork(stations, routing, rng.uniform(0, 1, size))
    return replace(network, arrivals=np.array(network.arrivals) * rng.uniform(0.1, 0.8) / network.loads().max())


@pytest.mark.parametrize("seed", range(10))
def test_littles_law_normalisation_and_decomposition_of_a_jackson_network(seed):
    network = random_network(np.random.default_rng(seed), lambda mean: qt.Exponential(mean=mean))
    result = network.solve()
    assert network.traffic() == close(network.arrivals + network.traffic() @ network.routing)
    assert sum(part.visits * part.W for part in result.stations) == close(result.W)
    for part in result.stations:
        law = np.array([part.pmf(n) for n in range(200)])
        assert [law.sum(), law @ np.arange(200)] == close([1, part.throughput * part.W])
    assert [part.W for part in network.solve(method="decomposition").stations] == close([p.W for p in result.stations])


@pytest.mark.parametrize("seed", range(5))
def test_decomposition_is_the_fixed_point_of_its_three_rules(seed):
    rng = np.random.default_rng(seed)
    network = random_network(rng, lambda mean: qt.Gamma(mean=mean, scv=rng.uniform(0.1, 4)))
    outside = np.array(network.arrivals)
    network = replace(network, arrivals=[qt.Erlang(stages=4, mean=1 / rate) for rate in outside])
    P, rates, rho = network.routing, network.traffic(), network.loads()
    cs, s = np.array([(at.service.scv, at.servers) for at in network.stations]).T
    ca = np.ones(len(P))
    for _ in range(200):
        cd = 1 + (1 - rho**2) * (ca - 1) + rho**2 * (cs - 1) / np.sqrt(s)
        ca = (outside / 4 + (rates[:, None] * P * (P * cd[:, None] + 1 - P)).sum(axis=0)) / rates
    for i, part in enumerate(network.solve(method="decomposition").stations):
        markovian = qt.MMs(rates[i], 1 / network.stations[i].service.mean, int(s[i])).solve().Wq
        assert [part.arrival_scv, part.departure_scv, part.Wq] == close([ca[i], cd[i], markovian * (ca[i] + cs[i]) / 2])


def test_decomposition_in_cases_with_known_answers():
    pollaczek = qt.OpenNetwork.tandem([qt.Station(qt.Uniform(0, 2))], 0.6).solve(method="decomposition")
    assert pollaczek.Wq == close(0.6 * (4 / 3) / (2 * 0.4))
    clockwork = qt.OpenNetwork.tandem([qt.Station(qt.Deterministic(0.9))] * 3, qt.Deterministic(1))
    assert clockwork.solve(method="decomposition").Wq == pytest.approx(0, abs=1e-14)
    shared = qt.OpenNetwork.tandem([qt.Station(qt.Deterministic(0.5), discipline="ps"), station(0.5)], 1)
    assert close(shared.solve().W) == shared.solve(method="decomposition").W


def test_exponential_laws_are_recognised_in_disguise():
    for law in (scipy.stats.expon(scale=0.5), qt.Erlang(stages=1, mean=0.5), qt.Gamma(mean=0.5, scv=1)):
        assert close(1) == qt.OpenNetwork.tandem([qt.Station(law)], qt.Exponential(rate=1)).solve().L


@pytest.mark.parametrize(
    ("stations", "arrivals", "method", "message"),
    [
        (
            [qt.Station(qt.LogNormal(mean=0.5, scv=1))],
            1,
            "product-form",
            r"exponential service at stations\[0\].*decompos",
        ),
        ([qt.Station(qt.Uniform(0, 1), 2, "lifo-preemptive")], 1, "product-form", "exponential service"),
        ([station(0.5)], qt.Deterministic(1), "product-form", r"Poisson arrivals.*stations\[0\]"),
        ([station(0.5), station(2, capacity=3, name="oven")], 1, "product-form", r"\[1\] \(oven\).*fails.*simulate"),
        ([station(0.5, capacity=3)], 1, "decomposition", "capacity=3"),
        ([station(0.5, speeds=[1, 2])], 1, "decomposition", "load-dependent"),
        ([qt.Station(scipy.stats.pareto(1.5))], 0.1, "decomposition", "infinite variance"),
        ([station(0.5)], 1, "mva", "method must be one of"),
    ],
)
def test_what_a_method_cannot_solve(stations, arrivals, method, message):
    with pytest.raises(qt.ModelError, match=message):
        qt.OpenNetwork.tandem(stations, arrivals).solve(method=method)


@pytest.mark.parametrize("method", ["product-form", "decomposition"])
def test_an_overloaded_station_is_named(method):
    network = qt.OpenNetwork([station(0.1), station(0.6, name="Paint Shop")], FEEDBACK, [1, 0])
    with pytest.raises(qt.UnstableError, match=r"^Paint Shop has load 1.2"):
        network.solve(method=method)


def test_tables_show_names_as_text():
    result = qt.OpenNetwork.tandem([station(0.5, name="<b>saw</b>")], 1).solve()
    assert "<b>saw</b>" in repr(result) and "visits" in repr(result)
    assert "<b>" not in result._repr_html_()
