"""Claims in chapter 19 that no cell of the page computes."""

import numpy as np
import pytest

import qteach as qt


def station(mean, scv):
    return qt.Station(qt.fit_two_moments(mean=mean, scv=scv))


def test_the_grinder_fades_down_the_line():
    line = qt.OpenNetwork.tandem([station(8, scv) for scv in (4, 0.25, 0.25)], qt.Gamma(mean=10, scv=0.25))
    assert [round(part.departure_scv, 2) for part in line.solve(method="decomposition").stations] == [2.65, 1.11, 0.56]


def test_the_two_station_example_by_hand():
    network = qt.OpenNetwork([station(1 / 4, 2), station(1 / 5, 1)], [[0, 1], [0.5, 0]], [1, 0])
    parts = network.solve(method="decomposition").stations
    assert parts[0].arrival_scv == pytest.approx(0.895 / (1 - 0.1575))
    assert [round(part.arrival_scv, 3) for part in parts] == [1.062, 1.297]
    assert round(network.solve(method="decomposition").W, 2) == 1.97
    assert [round(part.Wq, 3) for part in parts] == [0.383, 0.153]


def test_the_exact_scv_of_departures():
    gaps, mu = qt.Erlang(2, mean=1), 2
    wait = qt.GMs(gaps, mu).solve().Wq
    out = np.diff(qt.simulate(qt.GMs(gaps, mu), 100_000, seed=1, records=True).customers.departure[:99_000])
    assert out.var() == pytest.approx(0.5 + 2 * 0.5**2 - 2 * 0.5 * wait, rel=0.03)


def test_constant_machines_wait_as_long_as_the_slowest_alone():
    lines = [[0.8, 0.8, 0.8, 0.9], [0.9]]
    runs = [
        qt.simulate(qt.OpenNetwork.tandem([station(m, 0) for m in means], 0.8), 20_000, seed=1, records=True)
        for means in lines
    ]
    assert runs[0].customers.wait[:19_000] == pytest.approx(runs[1].customers.wait[:19_000], abs=1e-7)
    assert [qt.MG1(1, qt.Deterministic(m)).solve().Wq for m in (0.9, 0.8)] == pytest.approx([4.05, 1.6])


@pytest.mark.parametrize("workers", [2, 4, 8])
def test_the_line_and_random_assignment_cross_just_below_one_half_in_heavy_traffic(workers):
    def line_is_better(load, scv):
        line = qt.OpenNetwork.tandem([station(load, scv)] * workers, 1).solve(method="decomposition")
        one_worker = qt.MG1(1 / workers, qt.Gamma(mean=workers * load, scv=scv / workers)).solve()
        return workers * one_worker.L > line.L

    assert not any(line_is_better(load, 0.5) for load in (0.6, 0.8, 0.99))
    assert line_is_better(0.99, 0.49)
    assert not line_is_better(0.6, 0.49)


def test_example_1_the_polisher():
    # A station that takes next to no time splits the foundry's stream, and changes nothing else.
    arrivals = [qt.Gamma(mean=6, scv=0.2), qt.Gamma(mean=30, scv=3.2)]
    network = qt.OpenNetwork([station(1e-6, 0), station(8, 0.25)], [[0, 0.4], [0, 0]], arrivals)
    polisher = network.solve(method="decomposition").stations[1]
    assert [round(polisher.arrival_scv, 2), round(polisher.Wq), round(polisher.departure_scv, 2)] == [1.52, 28, 0.71]


def test_example_2_the_grinder_first_and_last():
    first, last = (
        qt.OpenNetwork.tandem([station(8, scv) for scv in scvs], qt.Gamma(mean=10, scv=0.25)).solve(
            method="decomposition"
        )
        for scvs in ([4] + [0.25] * 4, [0.25] * 4 + [4])
    )
    assert [round(part.Wq, 1) for part in first.stations] == [68, 46.4, 21.8, 13, 9.8]
    assert [round(part.departure_scv, 3) for part in first.stations] == [2.65, 1.114, 0.561, 0.362, 0.290]
    assert [round(first.W), round(last.W)] == [199, 140]


def mean_stay(gaps, tasks):
    """The mean time through a line of single servers, each with a row of service times."""
    times = arrivals = np.cumsum(gaps)
    for services in tasks:
        done = np.cumsum(services)
        times = done + np.maximum.accumulate(times - done + services)
    return np.mean(times - arrivals)


def in_line(workers, load, scv, jobs):
    """Jobs arrive at the rate 1, so the mean stay is also the mean number in process."""
    rng = np.random.default_rng(1)
    return mean_stay(rng.standard_exponential(jobs), (rng.gamma(1 / scv, load * scv, jobs) for _ in range(workers)))


def at_random(workers, load, scv):
    return workers * qt.MG1(1 / workers, qt.Gamma(mean=workers * load, scv=scv / workers)).solve().L


@pytest.mark.slow
def test_example_4_four_workers():
    assert round(at_random(4, 0.9, 0.25), 1) == 20.8
    assert in_line(4, 0.9, 0.25, 2_000_000) == pytest.approx(17, rel=0.03)
    rng = np.random.default_rng(1)
    in_turn = mean_stay(rng.gamma(4, 1, 2_000_000), [rng.gamma(16, 3.6 / 16, 2_000_000)])
    assert round(in_turn) == 8


@pytest.mark.slow
def test_the_true_crossing_is_near_four_tenths_and_not_one_half():
    assert round(at_random(2, 0.95, 0.45), 1) == 24.0
    assert in_line(2, 0.95, 0.45, 10_000_000) == pytest.approx(24.9, abs=0.6)
    assert in_line(2, 0.95, 0.33, 10_000_000) < at_random(2, 0.95, 0.33)
    estimate = qt.OpenNetwork.tandem([station(0.95, 0.45)] * 2, 1).solve(method="decomposition").L
    assert estimate < at_random(2, 0.95, 0.45)
