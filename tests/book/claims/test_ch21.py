"""What chapter 21 says that no cell of it computes."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import qteach as qt


def stations(means, servers):
    return [qt.Station(qt.Exponential(mean=mean), servers=s) for mean, s in zip(means, servers, strict=True)]


def shop(pallets, minutes=4):
    parts = stations([3, minutes, 3.44, 1.41, 5], [2, 1, 2, 1, 15])
    return qt.ClosedNetwork.can_q(parts, [0.1, 0.2, 0.2, 0.25, 0.25], pallets)


def production(pallets, minutes=4):
    return 60 * shop(pallets, minutes).solve().flow(-1, -1)


def subtracting_mva(demands, servers, population):
    """The recursion of the dropdown, with the chance of an empty station taken as 1 less the rest."""
    laws = np.ones((len(demands), 1))
    for n in range(1, population + 1):
        k = np.arange(1, n + 1)
        joined = laws * np.array(demands)[:, None] / np.minimum(k, np.array(servers)[:, None])
        X = n / (joined @ k).sum()
        laws = np.column_stack([1 - X * joined.sum(axis=1), X * joined])
        yield X


def test_sizes():
    assert math.comb(14, 4) == 1001
    assert math.comb(119, 19) == approx(5e21, rel=0.05)
    foundry = qt.ClosedNetwork.cycle(stations([6, 3, 4], [1, 1, 1]), 399)
    assert foundry.normalizing_constants(log=True)[-1] > math.log(np.finfo(float).max)


def test_subtracting_starts_right_and_goes_negative():
    demands, servers = [12.8, 0.7, 2.1], [16, 1, 4]
    naive = np.array(list(subtracting_mva(demands, servers, 200)))
    assert naive[:15] == approx(qt.ClosedNetwork.cycle(stations(demands, servers), 15).curves().throughput)
    assert naive.min() < 0


def test_the_shops_table():
    network = shop(10)
    assert 0.4 * network.demands() == approx([1.2, 3.2, 2.752, 1.41, 20])
    assert (round(network.knee()), round(production(10)), production(300)) == (9, 16, approx(18.75))
    assert np.argmax([part.L for part in network.solve().stations]) == 4


def test_what_the_sliders_show():
    gain = production(20) / production(10)
    assert gain == approx(7 / 6, abs=0.015)
    assert 1.7 < 2 / gain < 1.75
    few, many = (np.diff([production(pallets, minutes) for minutes in (4, 3, 2, 1)]) for pallets in (10, 30))
    assert few[0] > few[1] > few[2] > 0
    assert (many > 2 * few).all()
    assert (shop(30, 1.8).bottleneck(), shop(30, 1.75).bottleneck()) == (1, 3)


def foundry(boxes):
    return qt.ClosedNetwork.cycle(stations([6, 3, 4], [1, 1, 1]), boxes)


def test_example_1_buzens_table():
    rows = [qt.ClosedNetwork.cycle(stations([6, 3, 4][:j], [1] * j), 3).normalizing_constants() for j in (2, 3)]
    assert np.array(rows) == approx(np.array([[1, 9, 63, 405], [1, 13, 115, 865]]))


def test_example_2_what_a_box_finds():
    found = np.array([foundry(3).solve().stations[0].arrival_pmf(k) for k in range(3)])
    assert 115 * found == approx([37, 42, 36])
    assert found @ stats.gamma.sf(12, [1, 2, 3], scale=6) == approx(0.40, abs=0.005)


@pytest.mark.parametrize(
    ("n", "times", "cycle", "X", "queues"),
    [
        (1, [6, 3, 4], 13, 0.0769, [0.462, 0.231, 0.308]),
        (2, [8.77, 3.69, 5.23], 17.69, 0.1130, [0.991, 0.417, 0.591]),
        (3, [11.95, 4.25, 6.37], 22.57, 0.1329, [1.588, 0.565, 0.846]),
    ],
)
def test_example_3_three_rounds(n, times, cycle, X, queues):
    result = foundry(n).solve(method="convolution")
    assert [*(part.W for part in result.stations), result.W] == approx([*times, cycle], abs=0.005)
    assert result.throughput == approx(X, abs=5e-5)
    assert [part.L for part in result.stations] == approx(queues, abs=5e-4)


@pytest.mark.parametrize(
    ("population", "throughputs", "at_processor"),
    [
        ((1, 0), [1 / 3, 0], 1 / 3),
        ((0, 1), [0, 1 / 4], 3 / 4),
        ((2, 0), [3 / 7, 0], 4 / 7),
        ((1, 1), [4 / 17, 3 / 17], 19 / 17),
        ((2, 1), [0.34, 0.14], 1.38),
    ],
)
def test_example_4_two_classes_against_their_chain(population, throughputs, at_processor):
    """The state is the number of each class at the processor. The rest are at the disk."""

    def finishing(here, demands):
        return np.divide(here, demands) / max(sum(here), 1)

    def moves(state):
        for step, here, demands in [(-1, state, [1, 3]), (1, np.subtract(population, state), [2, 1])]:
            enquiries, reports = finishing(here, demands)
            yield (state[0] + step, state[1]), enquiries
            yield (state[0], state[1] + step), reports

    chain = qt.CTMC.from_moves(population, moves)
    assert chain.stationary() @ [finishing(state, [1, 3]) for state in chain.states] == approx(throughputs)
    assert chain.expectation(sum) == approx(at_processor)


@pytest.mark.parametrize("discipline", ["fifo", "ps", "lifo-preemptive"])
def test_mva_with_classes_agrees_with_convolution(discipline):
    """Three classes, which differ in their visits to the first station and in their means at the others."""
    ways = [([0, 1, 2], [2, 1, 5]), ([0, 1, 0, 2], [2, 4, 2, 3]), ([0, 2], [2, 9])]
    demands = np.array([np.bincount(way, means, 3) for way, means in ways])
    queues = {(0, 0, 0): np.zeros(3)}
    for n in list(np.ndindex(3, 4, 2))[1:]:
        seen = [queues.get(tuple(n - one), np.zeros(3)) for one in np.eye(3, dtype=int)]
        times = demands * (1 + np.multiply(seen, [1, 1, 0]))
        queues[n] = n / times.sum(axis=1) @ times
    places = [qt.Station(discipline=discipline), qt.Station(discipline="ps"), qt.Station(servers=math.inf)]
    routes = [
        qt.Route(way, [qt.Exponential(mean=m) for m in means], population=count)
        for (way, means), count in zip(ways, (2, 3, 1), strict=True)
    ]
    result = qt.MulticlassNetwork.from_routes(places, routes).solve()
    assert [part.L for part in result.stations] == approx(queues[2, 3, 1])


def test_example_5_the_envelope():
    assert [0.4 * shop(10, minutes).demands().sum() for minutes in (3, 4)] == approx([27.76, 28.56], abs=0.005)
    waits = [qt.MMs(0.3, 1 / D, s).solve().Wq for D, s in [(2.4, 1), (3.2, 2), (2.752, 2), (1.41, 1), (1.2, 2)]]
    assert waits == approx([6.2, 1, 0.6, 1, 0], abs=0.05)
    estimates = np.add(waits[:2], sum(waits[2:]))
    assert estimates == approx([7.8, 2.6], abs=0.05)
    doubled = qt.ClosedNetwork.can_q(stations([3, 4, 3.44, 1.41, 5], [2, 2, 2, 1, 15]), [0.1, 0.2, 0.2, 0.25, 0.25], 10)
    exact = [600 / production(10, 3) - 27.76, 10 / doubled.solve().flow(-1, -1) - 28.56]
    assert (np.array([2.24, 1.44]) < exact).all()
    assert (exact < estimates).all()


def test_example_6_a_step_of_the_sampler():
    chances = np.array([foundry(3).solve().probability((k, 1, 2 - k)) for k in range(3)])
    assert chances / chances.sum() == approx([0.21, 0.32, 0.47], abs=0.005)


@pytest.mark.parametrize("cooling", [0, 15, 30, 45, 60])
def test_the_bound_is_worst_within_one_box_of_the_knee(cooling):
    for knockout in range(1, 7):
        delay = stations([cooling], [math.inf]) if cooling else []
        network = qt.ClosedNetwork.cycle(stations([6, 3, knockout], [1, 1, 1]) + delay, 25)
        N = np.arange(1, 26)
        gap = np.minimum(N / (9 + knockout + cooling), 1 / 6) - network.curves().throughput
        assert abs(N[gap.argmax()] - network.knee()) < 1


@pytest.mark.slow
def test_steady_machines_beat_the_model_most_near_the_knee():
    def gain(pallets):
        parts = [qt.Station(qt.Deterministic(part.service.mean), part.servers) for part in shop(1).stations]
        steady = qt.ClosedNetwork.can_q(parts, [0.1, 0.2, 0.2, 0.25, 0.25], pallets)
        return 15 * qt.simulate(steady, customers=100_000, seed=1).stations[4].throughput.value / production(pallets)

    assert max(gain(2), gain(30)) < 1.03 < 1.05 < gain(9)
