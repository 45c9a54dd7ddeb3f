"""Claims in chapter 15's prose that no cell computes."""

import math

import numpy as np
import pytest

import qteach as qt

ARRIVALS = [
    qt.Deterministic(1),
    qt.Erlang(stages=2, mean=1),
    qt.fit_two_moments(mean=1, scv=4),
    qt.Gamma(mean=1, scv=4),
    qt.LogNormal(mean=1, scv=4),
]


def errors(load):
    models = [qt.GGs(gaps, qt.Exponential(mean=load)) for gaps in ARRIVALS]
    return np.array([model.solve(method="kingman").Wq / model.solve().Wq - 1 for model in models])


def test_kingmans_error_has_either_sign_and_dies_away():
    assert errors(0.7).min() < 0 < errors(0.7).max()
    assert abs(errors(0.7)).max() == pytest.approx(1 / 3, abs=0.005)
    assert abs(errors(0.9)).max() == pytest.approx(0.11, abs=0.005)
    assert abs(errors(0.99)).max() < 0.02


@pytest.mark.parametrize("load", [0.3, 0.7, 0.95])
def test_the_mean_wait_follows_from_the_variance_of_the_idle_time(load):
    # In M/G/1 an idle time is exponential with probability 1 - ρ, and otherwise zero.
    service = qt.Gamma(mean=load, scv=9)
    d, v = 1 - load, 1 + service.variance
    wait = qt.MG1(1, service).solve().Wq
    assert (v - (2 * d - d**2)) / (2 * d) == pytest.approx(wait)
    lower = (service.moment(2) - 2 * load) / (2 * d)
    assert qt.GGs(qt.Exponential(rate=1), service).solve(method="lower-bound").Wq == pytest.approx(lower)
    assert lower < wait < v / (2 * d)


@pytest.mark.parametrize("gaps", ARRIVALS)
def test_the_wait_is_exponential_in_heavy_traffic(gaps):
    model = qt.GGs(gaps, qt.Exponential(mean=0.99))
    mean = model.solve(method="kingman").Wq
    assert model.solve().wait_tail(3 * mean) == pytest.approx(math.exp(-3), rel=0.06)


def test_the_server_with_more_variance_has_no_queue():
    first, second = qt.Empirical([7, 7, 7, 7, 12]), qt.Empirical([10, 10, 10, 2])
    assert [first.mean, second.mean, first.variance, second.variance] == pytest.approx([8, 8, 4, 12])
    waits = [qt.simulate(qt.GGs(qt.Deterministic(10), law), 10_000, seed=1).Wq.value for law in (first, second)]
    assert waits[0] > 0.4
    assert waits[1] == 0


@pytest.mark.parametrize("scv", [0, 4])
def test_nozaki_ross_exaggerates_the_scv_and_more_so_with_many_servers(scv):
    def ratio(servers):
        model = qt.GGs(qt.Exponential(rate=0.6 * servers), qt.fit_two_moments(mean=1, scv=scv), servers)
        return qt.simulate(model, 1_000_000, seed=2).Wq.value / model.solve().Wq

    few, many = ratio(2), ratio(10)
    assert 1 < few < many if scv == 0 else many < few < 1


def test_one_per_cent_doubles_the_wait_at_load_98():
    assert qt.MM1(0.98, 1 / 1.01).solve().Wq / qt.MM1(0.98, 1).solve().Wq == pytest.approx(2, abs=0.01)


def grinder(gap_scv=2, minutes=18, scv=0.5, servers=1):
    gaps = qt.fit_two_moments(mean=20 / servers, scv=gap_scv)
    return qt.GGs(gaps, qt.fit_two_moments(mean=minutes, scv=scv), servers)


def test_example_1_five_gears_by_the_clock():
    free, waits, idle = 0, [], 0
    for arrival, service in zip([0, 15, 55, 65, 80], [25, 12, 30, 10, 1], strict=True):
        start = max(arrival, free)
        waits.append(start - arrival)
        idle, free = idle + start - free, start + service
    assert (waits, idle, start) == ([0, 10, 0, 20, 15], 18, 95)


def test_example_2_the_remedies():
    plans = [grinder(), grinder(minutes=17.1), grinder(scv=0), grinder(gap_scv=0.5)]
    assert [plan.solve(method="kingman").Wq for plan in plans] == pytest.approx([202.5, 126, 162, 81], abs=0.05)
    assert grinder().solve(method="upper-bound").Wq == pytest.approx(240.5)


@pytest.mark.slow
def test_example_3_the_unlucky_gears():
    law = qt.Exponential(mean=202.5)
    assert [round(1 - law.cdf(t), 3) for t in (480, 607)] == [0.093, 0.05]
    rng, model = np.random.default_rng(1), grinder()
    walk = np.cumsum(model.service.sample(4_000_000, rng) - model.interarrival.sample(4_000_000, rng))
    waits = walk - np.minimum.accumulate(walk)
    assert [np.mean(waits > t) for t in (480, 607)] == pytest.approx([0.10, 0.055], abs=0.008)


def test_example_4_two_grinders():
    assert [round(qt.erlang_b(2, 1.8), 4), round(qt.erlang_c(2, 1.8), 3)] == [0.3665, 0.853]
    assert round(grinder(servers=2).solve(method="allen-cunneen").Wq) == 96


@pytest.mark.parametrize("gaps", ARRIVALS)
def test_the_chart_of_errors_has_room_for_every_curve(gaps):
    model = qt.GGs(gaps, qt.Exponential(mean=0.3))
    assert all(0.5 < model.solve(method=way).Wq / model.solve().Wq < 16 for way in ("kingman", "upper-bound"))
