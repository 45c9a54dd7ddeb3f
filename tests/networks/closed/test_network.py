import itertools
import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest

import qteach as qt
from tests.support.networks import CountChain, as_multiclass, close, law_of_lines, speed, station

METHODS = ["mva", "convolution"]
ROUTING = [[0.1, 0.5, 0.4], [0.3, 0, 0.7], [0.8, 0.2, 0]]
MIXES = {
    "single servers": [station(1), station(2), station(0.5)],
    "with a delay": [station(1), station(2), station(5, math.inf)],
    "only delays": [station(1, math.inf), station(2, 9), station(5, math.inf)],
    "several servers": [station(1, 2), station(4, 3), station(0.5)],
    "speeds": [station(1, speeds=[1, 2.5, 0.7]), station(3, math.inf), station(2, speeds=[0.5])],
}


def cycle(means, servers, population):
    return qt.ClosedNetwork.cycle(list(map(station, means, servers)), population)


def test_swersey_balanced_cycle():
    assert cycle([1, 1, 1], [1, 1, 1], 10).solve().stations[0].Wq == close(3)


@pytest.mark.parametrize(
    ("means", "repaired", "planes", "short"),
    [
        ([2, 10, 150], 1, 5, 0.07592451807570663),
        ([2, 10, 200], 1, 5, 0.04459231136513192),
        ([4, 10, 200], 0.6, 5, 0.027339023019630152),
        ([4, 10, 200], 0.6, 4, 0.18328053732038788),
    ],
)
def test_swersey_airline(means, repaired, planes, short):
    routing = [[0, repaired, 1 - repaired], [0, 0, 1], [1, 0, 0]]
    flying = qt.ClosedNetwork(list(map(station, means, [1, 1, 4])), routing, planes).solve().stations[2]
    assert sum(map(flying.pmf, range(4))) == close(short)


@pytest.mark.parametrize("method", METHODS)
def test_gershwin_can_q(method):
    stations = list(map(station, [3, 4, 3.44, 1.41, 5], [2, 1, 2, 1, 15]))
    result = qt.ClosedNetwork.can_q(stations, [0.1, 0.2, 0.2, 0.25, 0.25], 10).solve(method=method)
    assert [result.flow(-1, -1), 0.25 * result.stations[4].throughput] == close([0.2698660417612389] * 2)
    assert [part.utilization for part in result.stations] == close(
        [0.16191962505674334, 0.8635713336359645, 0.3713356734634647, 0.3805111188833468, 0.35982138901498517]
    )


@pytest.mark.parametrize("population", [1, 2, 6])
@pytest.mark.parametrize("mix", MIXES)
@pytest.mark.parametrize("method", METHODS)
def test_means_and_laws_agree_with_the_chain(method, mix, population):
    network = qt.ClosedNetwork(MIXES[mix], ROUTING, population)
    result, chain = network.solve(method=method), CountChain(network)
    for i, part in enumerate(result.stations):
        chain.check_station(i, part)
        seen = chain.seen_by_arrivals(i)
        assert [result.arrival_probability(state) for state in seen] == close(list(seen.values()))
    assert [result.probability(state) for state in chain.law] == close(list(chain.law.values()))
    entered = dict.fromkeys(chain.law, 0)
    for state, p in chain.law.items():
        for target, rate in chain.moves(state):
            entered[target] += p * rate
    total = sum(entered.values())
    assert [result.completion_probability(state) for state in entered] == close([r / total for r in entered.values()])
    assert sum(part.visits * part.W for part in result.stations) == close(result.W)
    assert (result.probability([population, 1, 0]), result.pmf(population), result.pmf(0)) == (0, 1, 0)


@pytest.mark.parametrize("mix", MIXES)
@pytest.mark.parametrize("method", METHODS)
def test_curves_are_the_solutions_for_each_population_and_lie_within_the_bounds(method, mix):
    network = qt.ClosedNetwork(MIXES[mix], ROUTING, 12)
    curves = network.curves(method=method)
    for n in (1, 2, 5, 12):
        smaller = replace(network, population=n)
        result = smaller.solve()
        for curve, part in zip((curves, *curves.stations), (result, *result.stations), strict=True):
            for name in ("throughput", "L", "Lq", "W", "Wq"):
                assert getattr(curve, name)[n - 1] == close(getattr(part, name))
        assert (curves.lower_bound[n - 1], curves.upper_bound[n - 1]) == close(smaller.bounds())
    assert (curves.lower_bound <= curves.throughput * (1 + 1e-12)).all()
    assert (curves.throughput <= curves.upper_bound * (1 + 1e-12)).all()
    assert len(repr(curves).splitlines()) == 14


def test_textbook_bounds():
    network = cycle([1, 3, 8], [1, 1, math.inf], 2)
    assert network.bounds() == close((2 / 16, 2 / 12))
    assert replace(network, population=10).bounds() == close((10 / 48, 1 / 3))
    assert (network.bottleneck(), network.max_throughput(), network.knee()) == (1, close(1 / 3), close(4))


def test_normalizing_constants_are_the_sums_of_the_weights():
    network = qt.ClosedNetwork(MIXES["speeds"], ROUTING, 5)
    sums = np.zeros(16)
    for state in itertools.product(range(6), repeat=3):
        factors = zip(network.stations, network.demands(), state, strict=True)
        sums[sum(state)] += math.prod(demand / speed(at, k) for at, demand, n in factors for k in range(1, n + 1))
    assert network.normalizing_constants() == close(sums[:6])
    huge = cycle([10, 10], [1, 1], 1000)
    assert huge.normalizing_constants(log=True)[-1] == close(1000 * math.log(10) + math.log(1001))
    with pytest.raises(qt.ModelError, match="log=True"):
        huge.normalizing_constants()


def test_insensitive_stations_take_any_service_law():
    law = qt.Erlang(stages=3, mean=1.5)
    stations = [qt.Station(law, discipline="ps"), qt.Station(law, discipline="lifo-preemptive"), qt.Station(law, 3)]
    network = qt.ClosedNetwork(stations, ROUTING, 3)
    result, truth = network.solve(), law_of_lines(as_multiclass(network))
    assert [result.probability(state) for state in truth] == close(list(truth.values()))
    with pytest.raises(qt.ModelError, match=r"exponential service at stations\[2\].*simulate"):
        replace(network, population=4).solve()


@pytest.mark.parametrize("method", METHODS)
def test_a_station_that_nobody_returns_to(method):
    network = qt.ClosedNetwork([station(7, 2), station(1), station(2, 2)], [[0, 1, 0], [0, 0, 1], [0, 1, 0]], 4)
    result = network.solve(method=method)
    idle = result.stations[0]
    assert (idle.L, idle.W, idle.pmf(0), idle.pmf(1), result.probability([1, 3, 0])) == (0, 7, 1, 0, 0)
    assert result.throughput == close(cycle([1, 2], [1, 2], 4).solve().throughput)
    assert not network.gibbs(50, seed=1)[:, 0].any()


@pytest.mark.parametrize("method", METHODS)
def test_a_single_station(method):
    result = qt.ClosedNetwork([station(2, 3)], [[1]], 5).solve(method=method)
    assert [result.throughput, result.Lq, result.stations[0].pmf(5)] == close([1.5, 2, 1])


def precise_constants(means, servers, population):
    """G by the plain recursions, in 40 digits and with no limit on the exponent."""
    G = [mpmath.mpf(1)] + [mpmath.mpf(0)] * population
    for mean, s in zip(map(mpmath.mpf, means), servers, strict=True):
        f = [mean**k / mpmath.factorial(k) for k in range(s + 1)]
        tail, new = 0, []
        for n in range(population + 1):
            tail = tail * mean / s + f[s] * G[n - s] if n >= s else 0
            new.append(tail + mpmath.fdot((f[k], G[n - k]) for k in range(min(s, n + 1))))
        G = new
    return G


@pytest.mark.parametrize(
    ("means", "servers", "population"),
    [
        ([12.8, 0.7, 2.1], [16, 1, 4], 50),
        ([12.8, 0.7, 2.1], [16, 1, 4], 200),
        ([3200, 3199, 90], [32, 32, 1], 5000),
        ([900, 1, 0.9], [1000, 1, 1], 1100),
        ([1e-8, 1e7, 1], [4, 2, 1], 300),
        ([1, 1 + 1e-12, 0.1], [1, 1, 1], 10_000),
    ],
)
def test_hard_cases_against_forty_digits(means, servers, population):
    N, mean, s = population, mpmath.mpf(means[0]), servers[0]
    with mpmath.workdps(40):
        rest = precise_constants(means[1:], servers[1:], N)
        f = [mpmath.mpf(1)]
        for k in range(1, N + 1):
            f.append(f[-1] * mean / min(k, s))
        weights = [f[k] * rest[N - k] for k in range(N + 1)]
        G = mpmath.fsum(weights)
        throughput = float(mpmath.fdot((f[k], rest[N - 1 - k]) for k in range(N)) / G)
        Lq = float(mpmath.fdot((k - s, weights[k]) for k in range(s, N + 1)) / G)
        law = {k: float(weights[k] / G) for k in (0, 1, 7, N // 2, N) if weights[k] / G > 1e-300}
    for method in METHODS:
        result = cycle(means, servers, N).solve(method=method)
        assert [result.throughput, result.stations[0].Lq] == close([throughput, Lq])
        assert [result.stations[0].pmf(k) for k in law] == close(list(law.values()))
        assert sum(part.L for part in result.stations) == close(N)


def test_the_case_that_gives_plain_mva_a_negative_throughput():
    throughput = cycle([12.8, 0.7, 2.1], [16, 1, 4], 200).curves(method="mva").throughput
    assert [throughput[49], throughput[199]] == pytest.approx([1.248431, 1.25], abs=5e-7)
    assert (np.diff(throughput) > -1e-13).all()


@pytest.mark.parametrize("seed", range(10))
def test_random_networks_conserve_customers_and_have_increasing_failure_rates(seed):
    rng = np.random.default_rng(seed)
    size, N = int(rng.integers(2, 9)), int(rng.integers(5, 60))
    stations = [station(rng.uniform(0.1, 5), [1, 2, 7, math.inf][rng.integers(4)]) for _ in range(size)]
    network = qt.ClosedNetwork(stations, rng.dirichlet(np.ones(size), size), N)
    result = network.solve()
    assert network.visits() @ network.routing == close(network.visits())
    assert sum(part.L for part in result.stations) == close(N)
    for part, other in zip(result.stations, network.solve(method="mva").stations, strict=True):
        law = np.array([part.pmf(n) for n in range(N + 1)])
        assert [law.sum(), law @ np.arange(N + 1), part.Lq] == close([1, part.throughput * part.W, other.Lq])
        assert (np.diff(law / law[::-1].cumsum()[::-1]) > -1e-12).all()  # Swersey's theorem IV-1


def test_a_large_population_approaches_the_open_limit():
    network = qt.ClosedNetwork([station(1), station(8, 2), station(2, 3)], ROUTING, 400)
    closed, limit = network.solve(), network.open_limit().solve()
    assert [part.name for part in limit.stations] == ["station 0", "station 2"]
    for part, i in zip(limit.stations, (0, 2), strict=True):
        assert [part.L, part.throughput] == close([closed.stations[i].L, closed.stations[i].throughput])
    assert closed.throughput == close(network.max_throughput())
    with pytest.raises(qt.ModelError, match=r"stations\[0\] and stations\[2\] are both bottlenecks"):
        cycle([2, 1, 4], [1, 1, 2], 5).open_limit()
    with pytest.raises(qt.ModelError, match="finitely many servers"):
        cycle([2, 1], [math.inf, math.inf], 5).open_limit()


def test_the_gibbs_sampler_finds_the_product_form():
    network = qt.ClosedNetwork(MIXES["several servers"], ROUTING, 4)
    path, result = network.gibbs(40_000, seed=0), network.solve()
    assert (path.sum(axis=1) == 4).all() and (path >= 0).all()
    assert (network.gibbs(100, seed=5) == network.gibbs(100, seed=5)).all()
    for state in CountChain(network).law:
        batches = (path == state).all(axis=1).reshape(40, -1).mean(axis=1)
        assert abs(batches.mean() - result.probability(state)) < 4.5 * batches.std(ddof=1) / math.sqrt(40)


def test_room_matters_only_if_it_can_fill():
    stations = [station(1), station(2, capacity=3, name="dock")]
    assert qt.ClosedNetwork.cycle(stations, 3).solve().throughput == close(7 / 15)
    with pytest.raises(qt.ModelError, match=r"stations\[1\] \(dock\) has capacity=3"):
        qt.ClosedNetwork.cycle(stations, 4).solve()


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda network: network.solve(method="buzen"), "'mva', 'convolution'"),
        (lambda network: network.solve().probability([3]), "one entry per station"),
        (lambda network: network.solve().probability([4, -1]), r"state\[1\]"),
        (lambda network: network.solve().arrival_probability([2, 1]), "2 customers in all, leaving out"),
        (lambda network: network.solve().completion_probability([1, 1]), "3 customers in all"),
        (lambda network: network.solve().flow(0, 2), "target must be a whole number from 0 to 1"),
        (lambda network: network.gibbs(0), "steps"),
        (lambda network: replace(network, population=10**9).solve(), "limit of 10,000,000"),
    ],
)
def test_questions_that_have_no_answer(ask, message):
    with pytest.raises(qt.ModelError, match=message):
        ask(cycle([1, 2], [1, 1], 3))


def test_a_population_too_large_to_solve_still_has_bounds_and_an_open_limit():
    law = qt.Exponential(mean=1)
    stations = [qt.Station(law, 2), qt.Station(law, speeds=[4, 9, 3]), qt.Station(law, math.inf)]
    small = qt.ClosedNetwork.cycle(stations, 50)
    curves = small.curves()
    assert small.bounds() == (curves.lower_bound[-1], curves.upper_bound[-1])
    huge = replace(small, population=10**12)
    assert huge.bounds() == pytest.approx((1 / (1 / 2 + 1 / 3), 2))
    assert repr(huge.open_limit()) == repr(small.open_limit())
