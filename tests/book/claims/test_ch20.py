"""What chapter 20 says that no cell of it computes."""

import math

import numpy as np
import pytest
from pytest import approx

import qteach as qt


def ring(means, population):
    return qt.ClosedNetwork.cycle([qt.Station(qt.Exponential(mean=mean)) for mean in means], population)


def chain(means, routing, population):
    def moves(state):
        for i, j in np.argwhere(routing):
            if state[i]:
                after = list(state)
                after[i] -= 1
                after[j] += 1
                yield tuple(after), routing[i][j] / means[i]

    return qt.CTMC.from_moves((population,) + (0,) * (len(means) - 1), moves)


def test_the_owners_figures():
    curves = ring([6, 3, 4], 7).curves()
    assert (60 * curves.throughput[[1, 2]]).round(1).tolist() == [6.8, 8.0]
    assert 60 * curves.throughput[5] < 9.5 < 60 * curves.throughput[6]
    assert 1.9 < curves.W[6] / curves.W[2] < 2
    steady = qt.ClosedNetwork.cycle([qt.Station(qt.Deterministic(time)) for time in (6, 3, 4)], 3)
    assert 60 * qt.simulate(steady, customers=6000, seed=1).throughput.value == approx(10, rel=1e-3)


def test_cracked_moulds_are_a_ring_with_the_same_demands():
    cracked = chain([6, 3, 4], [[0, 0.8, 0.2], [0, 0, 1], [1, 0, 0]], 4)
    result = ring([6, 2.4, 4], 4).solve()
    assert cracked.stationary() == approx([result.probability(state) for state in cracked.states])


def test_formulas_in_the_constants():
    D, N = [6, 3, 4], 5
    G, result = ring(D, N).normalizing_constants(), ring(D, N).solve()
    closed = sum(a ** (N + 2) / math.prod(a - b for b in D if b != a) for a in D)
    assert closed == approx(G[N])
    assert result.stations[0].pmf(0) == approx(ring(D[1:], N).normalizing_constants()[N] / G[N])
    slope = np.diff([ring([6 + h, 3, 4], N).normalizing_constants(log=True)[N] for h in (-1e-5, 1e-5)])[0] / 2e-5
    assert approx(6 * slope) == result.stations[0].L


@pytest.mark.parametrize("i", range(3))
def test_failure_rate_rises_and_the_tail_is_light(i):
    D, N = [6, 3, 4], 8
    part, X = ring(D, N).solve().stations[i], np.append(0, ring(D, N).curves().throughput)
    pmf = np.array([part.pmf(k) for k in range(N + 1)])
    tail = pmf[::-1].cumsum()[::-1]
    assert pmf / tail == approx(1 - D[i] * X[::-1])
    assert (np.diff(pmf / tail) > 0).all()
    assert (tail[2:] < part.utilization ** np.arange(2, N + 1)).all()


def test_three_boxes_are_away_from_the_moulder_in_the_limit():
    curves = ring([6, 3, 4], 100).curves()
    away = curves.population - curves.stations[0].L
    assert away[-1] == approx(3) == away.max()


def test_just_after_an_arrival_is_time_given_busy():
    brute, result = chain([6, 3, 4], np.roll(np.eye(3), 1, axis=1), 3), ring([6, 3, 4], 3).solve()
    rates = {(a - 1, b + 1, c): p / 6 for (a, b, c), p in zip(brute.states, brute.stationary(), strict=True) if a}
    for state, rate in rates.items():
        assert rate / sum(rates.values()) == approx(result.probability(state) / result.stations[1].utilization)


@pytest.mark.parametrize(("N", "right", "wrong"), [(3, 2 / 3, 0.4), (4, 1, 2 / 3), (10, 3, 2.5)])
def test_koenigsberg_on_equal_stations(N, right, wrong):
    part = ring([1, 1, 1], N).solve().stations[0]
    assert [part.Wq, part.Lq, part.utilization] == approx([right, wrong, N / (N + 2)])


def test_the_repairer_is_idle_with_erlangs_probability():
    stations = [qt.Station(qt.Deterministic(7), servers=math.inf), qt.Station(qt.Exponential(rate=0.5))]
    assert qt.ClosedNetwork.cycle(stations, 5).solve().stations[1].pmf(0) == approx(qt.erlang_b(5, 3.5))


def test_the_gain_from_a_faster_server():
    queue = ring([6, 3, 4], 4).curves().stations[2].L
    gain = ring([6, 3, 4 * (1 - 1e-6)], 4).solve().throughput / ring([6, 3, 4], 4).solve().throughput - 1
    assert gain / 1e-6 == approx(queue[3] - queue[2], rel=1e-4)


def test_example_1_cracked_moulds():
    cracked = chain([6, 3, 4], [[0, 0.8, 0.2], [0, 0, 1], [1, 0, 0]], 30)
    pouring = cracked.expectation(lambda n: n[1] > 0)
    assert [pouring, 20 * pouring] == approx([0.4, 8], rel=1e-4)


def test_examples_2_and_5_two_boxes():
    brute = chain([6, 3, 4], np.roll(np.eye(3), 1, axis=1), 2)
    order = [brute.states.index(n) for n in [(2, 0, 0), (1, 1, 0), (1, 0, 1), (0, 2, 0), (0, 1, 1), (0, 0, 2)]]
    assert 115 * brute.stationary()[order] == approx([36, 18, 24, 9, 12, 16])
    assert 2340 * brute.jump_chain().stationary()[order] == approx([360, 540, 600, 180, 420, 240])


def test_example_3_how_many_boxes():
    assert ring([6, 3, 4], 7).normalizing_constants()[3:] == approx([865, 5971, 39_193, 249_355, 1_555_105])
    busy = [chain([6, 3, 4], np.roll(np.eye(3), 1, axis=1), N).expectation(lambda n: n[0] > 0) for N in range(3, 8)]
    assert np.multiply(10, busy) == approx([7.98, 8.69, 9.14, 9.43, 9.62], abs=0.005)


def test_example_4_thirty_boxes():
    result = ring([6, 3, 4], 30).solve()
    assert [*(part.L for part in result.stations), result.W] == approx([27, 1, 2, 180], abs=0.005)


def test_example_6_the_wait_for_the_knock_out():
    part = ring([6, 3, 4], 3).solve(method="mva").stations[2]
    assert [part.utilization, part.L, part.Lq, part.throughput] == approx([0.532, 0.846, 0.314, 0.133], abs=5e-4)
    assert [part.Wq, 4 * part.Lq] == approx([2.4, 1.3], abs=0.05)
    assert part.arrival_pmf(0) > 0.5


def test_example_7_a_second_moulder():
    stations = [qt.Station(qt.Exponential(mean=mean), servers) for mean, servers in [(6, 2), (3, 1), (4, 1)]]
    network = qt.ClosedNetwork.cycle(stations, 3)
    assert network.normalizing_constants()[2:] == approx([97, 577])
    assert [60 * network.solve().throughput, 60 * network.max_throughput()] == approx([10.1, 15], abs=0.05)


def test_what_the_sliders_show():
    crowds = [[part.L for part in ring([6, 3, time], 30).solve().stations] for time in (5, 6, 7)]
    assert min(crowds[0][0], crowds[2][2]) > 20
    assert crowds[1][0] == approx(crowds[1][2])
    quick = ring([6, 0.25, 4], 2).solve()
    assert sum(map(quick.completion_probability, [(1, 1, 0), (0, 2, 0), (0, 1, 1)])) > 1 / 3
    assert quick.stations[1].utilization < 0.04
