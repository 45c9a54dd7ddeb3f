import math

import mpmath
import numpy as np
import pytest

import qteach as qt
from tests.support.networks import CountChain, as_multiclass, close, law_of_lines, station

from_routes = qt.MulticlassNetwork.from_routes


def exponential(*means):
    return [qt.Exponential(mean=mean) for mean in means]


def shared(servers=1, **more):
    return qt.Station(servers=servers, discipline="ps", **more)


KINDS = {"one": shared(), "two": shared(2), "infinite": shared(math.inf), "speeds": shared(speeds=[0.8, 2, 1.5])}


def check(network, limit=math.inf):
    result, chain = network.solve(), CountChain(network, limit)
    for i, part in enumerate(result.stations):
        chain.check_station(i, part)
    for k, part in enumerate(result.classes):
        L, rate = chain.mean(lambda state, k=k: state[k]), chain.mean(lambda state, k=k: chain.completions(state, k))
        assert [part.L, part.throughput, part.W] == close([L, rate, L / rate])
        for n in range(4):
            assert part.pmf(n) == close(sum(p for state, p in chain.law.items() if state[k] == n))
    likely = [state for state, p in chain.law.items() if p > 1e-3]
    assert [result.probability(state) for state in likely] == close([chain.law[state] for state in likely])
    return result, chain


@pytest.mark.parametrize("kind", KINDS)
def test_an_open_network_with_class_switching(kind):
    slow, fast, other = exponential(0.2, 0.1, 0.15)
    classes = [qt.JobClass(0, slow, arrivals=0.3), qt.JobClass(1, other, arrivals=0.1), qt.JobClass(0, fast)]
    network = qt.MulticlassNetwork([KINDS[kind], qt.Station()], classes, [[0, 0.6, 0.2], [0, 0, 0.5], [0.1, 0, 0]])
    result, chain = check(network, limit=14)
    assert result.pmf(2) == close(chain.mean(lambda state: sum(state) == 2))
    assert [result.throughput, result.W] == close([0.4, chain.mean(sum) / 0.4])


@pytest.mark.parametrize("kind", KINDS)
def test_two_closed_chains(kind):
    routes = [
        qt.Route([0, 1, 0], exponential(1, 2, 0.5), population=3),
        qt.Route([2, 0, 1], exponential(4, 0.7, 2), population=2),
    ]
    result, _ = check(from_routes([KINDS[kind], shared(3), shared(math.inf)], routes))
    assert [chain.L for chain in result.chains] == close([3, 2])
    assert close(sum(part.W for part in result.classes[3:])) == result.chains[1].W
    assert (result.pmf(5), result.pmf(4), result.probability([4, 0, 0, 1, 0, 0])) == (1, 0, 0)


@pytest.mark.parametrize("kind", KINDS)
def test_a_mixed_network(kind):
    routes = [qt.Route([0, 1], exponential(1, 2), population=4), qt.Route([0, 0], exponential(0.3, 0.1), arrivals=0.2)]
    check(from_routes([KINDS[kind], station(1, 2)], routes), limit=22)


@pytest.mark.parametrize("servers", [1, 2])
@pytest.mark.parametrize("discipline", ["fifo", "lifo"])
def test_lines_with_one_rate_against_the_chain_that_keeps_their_order(discipline, servers):
    stations = [station(0.8, servers, discipline=discipline), qt.Station(discipline="lifo-preemptive")]
    routes = [
        qt.Route([0, 1], [None, qt.Erlang(stages=2, mean=1)], population=2),
        qt.Route([0, 1, 0], [None, qt.Exponential(mean=0.3), None], arrivals=0.2),
    ]
    network = from_routes(stations, routes)
    result, truth = network.solve(), law_of_lines(network, limit=4)
    # Capping the population changes only the constant.
    scale = result.probability([2, 0, 0, 0, 0]) / truth[2, 0, 0, 0, 0]
    assert [result.probability(state) for state in truth] == close([scale * p for p in truth.values()])


def test_one_class_per_station_is_the_simple_network():
    stations = [station(3200, 32), station(3199, 32), station(90), station(5000, math.inf)]
    for network in (qt.ClosedNetwork.cycle(stations, 2000), qt.OpenNetwork.tandem(stations, 0.00999)):
        simple, general = network.solve(), as_multiclass(network).solve()
        for a, b in zip((simple, *simple.stations), (general, *general.stations), strict=True):
            assert [b.L, b.Lq, b.W, b.throughput] == close([a.L, a.Lq, a.W, a.throughput])


def test_splitting_a_chain_in_two_changes_no_station():
    stations = [station(12.8, 16), station(0.7), station(2.1, 4)]
    whole = qt.ClosedNetwork.cycle(stations, 200).solve()
    split = from_routes(stations, [qt.Route([0, 1, 2], population=n) for n in (120, 80)]).solve()
    assert [part.Lq for part in split.stations] == close([part.Lq for part in whole.stations])
    assert split.chains[0].throughput == close(0.6 * whole.throughput)


def test_open_load_near_one_slows_a_single_server_for_the_closed_jobs():
    routes = [qt.Route([0, 1], exponential(1, 900), population=500), qt.Route([0], exponential(0.999), arrivals=1)]
    mixed = from_routes([shared(), shared()], routes).solve()
    slowed = qt.ClosedNetwork.cycle([station(1 / (1 - 0.999)), station(900)], 500).solve()
    assert [mixed.chains[0].throughput, mixed.classes[0].L] == close([slowed.throughput, slowed.stations[0].L])
    assert close(999 * (1 + slowed.stations[0].L)) == mixed.classes[2].L


def test_a_tiny_wait_at_a_mixed_station_keeps_its_digits():
    routes = [qt.Route([0, 1], population=2), qt.Route([0], arrivals=3)]
    result = from_routes([station(1, 100), station(2)], routes).solve()
    weights = [
        (
            t,
            mpmath.binomial(t, k)
            * 3 ** (t - k)
            * 2 ** (2 - k)
            / mpmath.factorial(min(t, 100))
            / 100 ** max(t - 100, 0),
        )
        for k in range(3)
        for t in range(k, 130)
    ]
    Lq = float(sum(max(t - 100, 0) * w for t, w in weights) / sum(w for _, w in weights))
    assert Lq < 1e-100
    assert result.stations[0].Lq == close(Lq)


def test_a_lone_closed_job_finds_the_open_queue_even_with_a_million_servers():
    routes = [qt.Route([0, 1], population=1), qt.Route([0], arrivals=999_000)]
    job = from_routes([station(1, 10**6), station(1)], routes).solve().classes[0]
    queue = qt.MMs(999_000, 1, 10**6).solve()
    assert [job.Wq, job.p_wait, job.throughput] == close([queue.Wq, queue.p_wait, 1 / (queue.W + 1)])


@pytest.mark.parametrize("seed", range(8))
def test_random_mixed_networks_conserve_jobs(seed):
    rng = np.random.default_rng(seed)
    stations = [list(KINDS.values())[k] for k in rng.integers(4, size=3)]
    sources = [{"population": 4}, {"population": int(rng.integers(1, 9))}, {"arrivals": 0.15}]
    routes = [qt.Route(rng.integers(3, size=3), exponential(*rng.uniform(0.1, 1, 3)), **source) for source in sources]
    result = from_routes(stations, routes).solve()
    assert [chain.L for chain in result.chains[:2]] == close([route.population for route in routes[:2]])
    for part in (*result.stations, *result.classes[:6]):
        law = np.array([part.pmf(n) for n in range(70)])
        assert [law.sum(), law @ np.arange(70)] == close([1, part.L])


def test_unused_routes_and_stations_are_empty():
    routes = [qt.Route([0], arrivals=0.5, name="walk-in"), qt.Route([0, 1]), qt.Route([0], population=0)]
    result = from_routes([station(1), station(1), qt.Station()], routes).solve()
    assert [result.L, result.classes[1].L, result.classes[1].pmf(0), result.stations[2].pmf(0)] == close([1, 0, 1, 1])
    assert [chain.name for chain in result.chains] == ["walk-in", "route 1", "route 2"]
    assert "By chain" in repr(result)


def rybko_stolyar(discipline, arrivals=1):
    routes = [qt.Route(path, exponential(0.1, 0.6), arrivals=arrivals, priorities=[1, 0]) for path in ([0, 1], [1, 0])]
    return from_routes([qt.Station(discipline=discipline)] * 2, routes)


@pytest.mark.parametrize(
    ("discipline", "cause"),
    [
        ("priority", r"stations\[0\] serves by priority"),
        ("priority-preemptive", r"stations\[0\] serves by priority"),
        ("fifo", r"one service rate for all classes at stations\[0\], not the means 0.1, 0.6"),
        ("siro", "one service rate"),
    ],
)
def test_nominal_loads_are_never_taken_as_proof_of_stability(discipline, cause):
    network = rybko_stolyar(discipline)
    assert network.loads() == close([0.7, 0.7])
    with pytest.raises(qt.ModelError, match=f"{cause}.*do not even prove") as error:
        network.solve()
    assert not isinstance(error.value, qt.UnstableError)


def test_the_same_routes_are_stable_under_processor_sharing_until_overloaded():
    assert close(2 * 0.7 / 0.3) == rybko_stolyar("ps").solve().L
    for discipline in ("ps", "priority"):
        with pytest.raises(qt.UnstableError, match=r"stations\[0\] has load 1\.4"):
            rybko_stolyar(discipline, arrivals=2).solve()


@pytest.mark.parametrize(
    ("at", "route", "message"),
    [
        (station(1), qt.Route([0], arrivals=qt.Uniform(1, 3), name="bus"), r"Poisson.*classes\[0\] \(bus, step 0\)"),
        (qt.Station(qt.Deterministic(1)), qt.Route([0], arrivals=0.5), r"exponential service at stations\[0\]"),
        (station(1, capacity=9), qt.Route([0], arrivals=2), "capacity=9"),
        (station(1), qt.Route([0]), "empty"),
    ],
)
def test_the_failing_condition_is_named(at, route, message):
    with pytest.raises(qt.ModelError, match=message):
        from_routes([at], [route]).solve()


def test_too_many_population_vectors():
    with pytest.raises(qt.ModelError, match="limit of 1,000,000"):
        from_routes([station(1), station(2)], [qt.Route([0, 1], population=100)] * 4).solve()
