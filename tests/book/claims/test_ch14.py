"""Claims in chapter 14's prose that no cell computes."""

import math

import pytest
from scipy.optimize import brentq

import qteach as qt

REPAIR = qt.Exponential(mean=6)


def shed(machines, repair=REPAIR, repairers=1):
    return qt.MachineRepair(machines, 1 / 60, repair, repairers).solve()


def test_what_the_animation_shows():
    assert shed(5).utilization < 0.5
    assert shed(20).utilization > 0.99
    assert round(shed(20).L) == 10


def test_the_repairer_is_idle_with_erlangs_probability():
    assert shed(7).pmf(0) == pytest.approx(qt.erlang_b(7, 10))


def test_constant_working_times_interfere_just_as_much():
    stations = [qt.Station(REPAIR), qt.Station(qt.Deterministic(60), servers=math.inf)]
    down = qt.simulate(qt.ClosedNetwork(stations, [[0, 1], [1, 0]], 10), customers=100_000, seed=1).stations[0].L
    assert down.value == pytest.approx(shed(10).L, abs=down.high - down.low)


def test_the_bound_is_worst_at_saturation():
    assert max(range(1, 31), key=lambda m: min(m * 10 / 11, 10) - (m - shed(m).L)) == 11


@pytest.mark.parametrize("repairers", [1, 3])
def test_a_failure_sees_one_machine_fewer(repairers):
    full, fewer = shed(8, repairers=repairers), shed(7, repairers=repairers)
    assert list(map(full.arrival_pmf, range(8))) == pytest.approx(list(map(fewer.pmf, range(8))))


def test_engsets_formula():
    m, s, lam = 7, 3, 0.4
    rates = {(n, n + 1): (m - n) * lam for n in range(s)} | {(n + 1, n): n + 1 for n in range(s)}
    attempts = qt.CTMC.from_rates(rates).stationary() * [m - n for n in range(s + 1)]
    weights = [math.comb(m - 1, n) * lam**n for n in range(s + 1)]
    assert attempts[-1] / attempts.sum() == pytest.approx(weights[-1] / sum(weights))


@pytest.mark.parametrize("repair", [REPAIR, qt.Deterministic(6), qt.Gamma(mean=6, scv=3)])
def test_takacs_formula_and_the_means_from_it(repair):
    m, r = 10, shed(10, repair)
    odds = [1 / repair.lst(j / 60) - 1 for j in range(1, m)]
    d0 = 1 / sum(math.comb(m - 1, k) * math.prod(odds[:k]) for k in range(m))
    assert 1 / r.throughput == pytest.approx(6 + d0 * 60 / m)
    assert r.Wq == pytest.approx((m - 1) * 6 - (1 - d0) * 60)
    assert r.busy_period == pytest.approx(6 / d0)


def test_constant_repairs_save_less_than_half_the_wait():
    assert 0.5 < shed(10, qt.Deterministic(6)).Wq / shed(10).Wq < 1


@pytest.mark.parametrize("scv", [0.5, 1, 2, 4, 8])
def test_variability_costs_most_around_saturation(scv):
    erratic, steady = qt.fit_two_moments(mean=6, scv=scv), qt.Deterministic(6)
    assert 9 <= max(range(1, 31), key=lambda m: shed(m, erratic).L - shed(m, steady).L) <= 14


def test_example_1_a_tally():
    # With some mean repair the solver has this throughput, and it must then have this outage.
    r = shed(10, qt.Exponential(mean=brentq(lambda b: shed(10, qt.Exponential(mean=b)).throughput - 8 / 60, 4, 8)))
    assert pytest.approx([15, 8]) == [r.W, 10 - r.L]
    in_step = [qt.Station(qt.Deterministic(6)), qt.Station(qt.Deterministic(60), servers=math.inf)]
    run = qt.simulate(qt.ClosedNetwork.cycle(in_step, 10), until=66_000, seed=1)
    assert 60 * run.throughput.value == pytest.approx(9.09, abs=0.01)


def test_examples_2_to_4_the_sock_factory():
    idle = [0.9091, 0.8197, 0.7321, 0.6467, 0.5640, 0.4845, 0.4090, 0.3383, 0.2732, 0.2146]
    assert [round(shed(m).pmf(0), 4) for m in range(1, 11)] == idle
    ten = shed(10)
    assert [round(60 * ten.throughput, 3), round(ten.W, 1), round(ten.availability, 2)] == [7.854, 16.4, 0.79]
    assert [round(m - shed(m).L, 3) for m in range(7, 11)] == [5.910, 6.617, 7.268, 7.854]
    costs = {m: (30 + 20 * m) / (m - shed(m).L) for m in range(1, 31)}
    assert [round(costs[m], 1) for m in range(7, 11)] == [28.8, 28.7, 28.9, 29.3]
    assert min(costs, key=costs.get) == 8
    assert round(costs[10] / costs[8], 2) == 1.02
    assert [round(x, 3) for x in (ten.p_wait, ten.utilization, shed(9).L)] == [0.727, 0.785, 1.732]


def test_example_5_two_fitters():
    r = qt.MachineRepair(4, 0.5, qt.Exponential(mean=1), 2).solve()
    assert [5.4375 * r.pmf(n) for n in range(5)] == pytest.approx([1, 2, 1.5, 0.75, 0.1875])
    assert [round(r.L, 3), round(r.throughput, 3), round(r.W, 2), round(60 * r.Wq)] == [1.471, 1.264, 1.16, 10]


def test_five_subscribers_on_two_lines():
    pi = qt.CTMC.from_rates({(0, 1): 5, (1, 2): 4, (1, 0): 4, (2, 1): 8}).stationary()
    assert [round(3 * pi[2] / (pi @ [5, 4, 3]), 3), round(pi[2], 3)] == [0.158, 0.217]


def test_example_6_a_constant_repair():
    r = shed(4, qt.Deterministic(6))
    assert [round(r.arrival_pmf(0), 4), round(r.Wq, 2), round(shed(4).Wq, 2)] == [0.7176, 1.06, 1.92]
