"""Claims in chapter 13's prose that no cell computes."""

import math

import numpy as np
import pytest
import scipy

import qteach as qt


def between_arrivals(gap, mu, servers, size):
    rates = mu * np.minimum(np.arange(size + 1), servers)
    return scipy.linalg.expm(gap * (np.diag(rates[1:], k=-1) - np.diag(rates)))[1:, :-1]


def test_a_session_of_sixteen_waits_ten_minutes():
    P = between_arrivals(15, 1 / 12, 1, 20)
    waits = [12 * np.linalg.matrix_power(P, k)[0] @ np.arange(20) for k in range(16)]
    assert round(np.mean(waits)) == 10
    assert max(waits) < qt.GMs(qt.Deterministic(15), 1 / 12).solve().Wq


def test_the_spacing_found_backwards_gives_ten_minutes():
    spacing = -math.log(5 / 11) * 22
    assert 17 < spacing < 17.5
    assert qt.GMs(qt.Deterministic(spacing), 1 / 12).solve().Wq == pytest.approx(10)


def test_the_three_cases_for_several_servers():
    gap, mu, s = 0.7, 0.9, 3
    P = between_arrivals(gap, mu, s, 10)
    assert P[1, :3] == pytest.approx(scipy.stats.binom.pmf(range(3), 2, math.exp(-mu * gap)))
    assert P[5, 3] == pytest.approx(scipy.stats.poisson.pmf(3, s * mu * gap))

    def line_runs_out(u):
        density = scipy.stats.gamma.pdf(u, 5 + 1 - s, scale=1 / (s * mu))
        return scipy.stats.binom.pmf(1, s, math.exp(-mu * (gap - u))) * density

    assert P[5, 1] == pytest.approx(scipy.integrate.quad(line_runs_out, 0, gap)[0])


@pytest.mark.parametrize("gaps", [qt.Deterministic(0.6), qt.Uniform(0, 3), qt.Gamma(mean=0.8, scv=3)])
def test_two_servers_in_closed_form(gaps):
    r, b = qt.GMs(gaps, 1, servers=2).solve(), gaps.lst(1)
    odds = (1 - r.sigma) * (1 - 2 * b) / (b * (1 - 2 * r.sigma))
    assert r.p_wait == pytest.approx(r.sigma / (1 + odds))


def test_lognormal_gaps_beat_poisson_at_light_load_and_shapes_agree_at_heavy_load():
    assert qt.GMs(qt.LogNormal(mean=10, scv=2), 1).solve().Wq < qt.MM1(0.1, 1).solve().Wq
    waits = [qt.GMs(law(mean=1 / 0.95, scv=2), 1).solve().Wq for law in (qt.Gamma, qt.fit_two_moments, qt.LogNormal)]
    assert max(waits) < 1.1 * min(waits)


def test_treating_lateness_as_independent_gaps_overstates_the_wait():
    rng = np.random.default_rng(1)
    gaps = 15 + np.diff(rng.uniform(0, 15, 200_001))
    walk = np.cumsum(rng.exponential(9, len(gaps)) - gaps)
    waits = walk - np.minimum.accumulate(np.minimum(walk, 0))
    assert waits.mean() < qt.GMs(qt.Empirical(gaps), 1 / 9).solve().Wq


def found_by_arrivals(gap, servers):
    P = between_arrivals(gap, 1 / 12, servers, 80)
    return np.linalg.matrix_power(P, 2048)[0]


def test_example_of_the_root():
    trials = [qt.Deterministic(15).lst((1 - z) / 12) for z in (0.6, 0.65, 0.63, 0.6286)]
    assert np.round(trials, 4).tolist() == [0.6065, 0.6456, 0.6297, 0.6286]
    assert round(1 - found_by_arrivals(15, 1)[0], 4) == 0.6286


def test_examples_of_the_advice_centre():
    found, result = found_by_arrivals(15, 1), qt.GMs(qt.Deterministic(15), 1 / 12).solve()
    assert np.round(found[:3], 3).tolist() == [0.371, 0.233, 0.147]
    assert (round(found @ np.arange(80), 2), round(12 * found @ np.arange(80), 1)) == (1.69, 20.3)
    assert round(found @ scipy.stats.poisson.cdf(np.arange(80) - 1, 30 / 12), 2) == 0.25
    assert [round(result.pmf(n), 3) for n in range(3)] == [0.2, 0.297, 0.187]
    assert (round(result.L, 2), round(result.busy_period, 1), round(result.idle_period, 1)) == (2.15, 32.3, 8.1)


def test_example_of_two_advisers():
    found = found_by_arrivals(7.5, 2)
    waiting, wait = found[2:].sum(), 6 * found[2:] @ np.arange(1, 79)
    assert (round(found[0] / (1 - found[0]), 3), round(waiting, 3)) == (0.19, 0.528)
    assert (round(wait / waiting, 1), round(wait, 1)) == (16.2, 8.5)


def test_the_staircase_is_slow_at_heavy_load():
    gaps, z = qt.Deterministic(1 / 0.95), 0
    for _ in range(100):
        z = gaps.lst(1 - z)
    assert qt.GMs(gaps, 1).solve().sigma - z > 1e-4
