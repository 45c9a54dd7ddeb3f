"""Claims in chapter 17 that no cell of the page computes."""

import math

import numpy as np
import pytest

import qteach as qt


def station(rate, **options):
    return qt.Station(qt.Exponential(rate=rate), **options)


def test_sojourns_in_tandem_are_uncorrelated_but_waits_are_not():
    line = qt.OpenNetwork.tandem([station(1), station(1)], 0.2)
    visits = qt.simulate(line, 40_000, seed=1, records=True).visits
    first, second = (visits[visits.station == i][:39_000] for i in range(2))
    assert abs(np.corrcoef(first.sojourn, second.sojourn)[0, 1]) < 0.03
    assert np.mean(second.wait[first.wait > 1e-9] > 1e-9) > 0.5


@pytest.mark.parametrize("p", [0.3, 0.8])
def test_with_feedback_the_gaps_in_are_a_mixture_and_the_gaps_out_are_exponential(p):
    gamma, mu = 1 - p, 2
    run = qt.simulate(qt.OpenNetwork([station(mu)], [[p]], [gamma]), 30_000, seed=1, records=True)
    gaps = np.diff(run.visits.arrival)
    exits = np.diff(np.sort(run.customers.departure)[:29_000])
    for t in (0.5, 2, 5):
        mixture = (mu * p * math.exp(-mu * t) + (mu * (1 - p) - gamma) * math.exp(-gamma * t)) / (mu - gamma)
        assert np.mean(gaps > t) == pytest.approx(mixture, abs=0.01)
        assert np.mean(exits > t) == pytest.approx(math.exp(-gamma * t), abs=0.012)
    assert gaps.var() / gaps.mean() ** 2 == pytest.approx(1 + 2 * p * (1 - 0.5) / (1 - p), rel=0.06)


def test_a_blocked_line_with_room_for_one_cannot_keep_up():
    capacity = 1 - 1 / (1 + 1.25 + 1.25**2)
    assert round(capacity, 3) == 0.738
    line = qt.OpenNetwork.tandem([station(1.25), station(1, capacity=1)], 0.8, blocking=True)
    with pytest.warns(qt.SimulationWarning, match="growing"):
        run = qt.simulate(line, 30_000, seed=1)
    assert run.throughput.value == pytest.approx(capacity, rel=0.02)


def shop(repair=6, test=4, failures=0.3):
    stations = [station(1 / mean) for mean in (5, repair, test)]
    return qt.OpenNetwork(stations, [[0, 1, 0], [0, 0, 1], [0, failures, 0]], [0.1, 0, 0])


def line_chain(arrivals, press, drill, room, most):
    """The state counts the parts not yet pressed, and those pressed but not yet drilled."""

    def moves(state):
        n, m = state
        return {(n + 1, m): arrivals, (n - 1, m + 1): press * (n > 0 and m <= room), (n, m - 1): drill * (m > 0)}

    return qt.CTMC.from_moves((0, 0), moves, keep=lambda state: state[0] <= most)


def test_example_1_from_the_chain():
    chain = line_chain(6, 12, 10, room=35, most=30)
    assert 10 * chain.expectation(sum) == pytest.approx(25, rel=1e-5)
    assert chain.expectation(lambda state: state == (2, 1)) == pytest.approx(0.03, rel=1e-5)
    assert round(1 - qt.Exponential(rate=6).cdf(0.25), 3) == 0.223


def test_examples_2_and_3_the_shop():
    r = shop().solve()
    assert list(shop().loads()) == pytest.approx([1 / 2, 6 / 7, 4 / 7])
    assert 60 * shop().max_throughput() == pytest.approx(7)
    assert [round(r.L, 3), round(r.W, 1), round(r.W - r.Wq, 1), round(r.Wq)] == [8.333, 83.3, 19.3, 64]
    assert round(r.pmf(0), 3) == 0.031


def test_example_4_the_owners_options():
    results = [plan.solve() for plan in (shop(test=2), shop(repair=5.4), shop(failures=0.2))]
    held = [[round(part.L, 3) for part in r.stations] for r in results]
    assert held == [[1, 6, 0.4], [1, 3.375, 1.333], [1, 3, 1]]
    assert [round(r.W) for r in results] == [74, 57, 50]


@pytest.mark.parametrize(("room", "capacity"), [(1, 0.738), (2, 0.827)])
def test_example_5_a_flooded_line(room, capacity):
    assert round(line_chain(50, 1.25, 1, room, most=8).expectation(lambda state: state[1] > 0), 3) == capacity


def test_rare_blocking_matters_to_a_busy_press():
    blocked = line_chain(1, 1 / 0.98, 2, room=5, most=900).expectation(sum)
    assert blocked > 1.3 * (0.98 / 0.02 + 0.5 / 0.5)
