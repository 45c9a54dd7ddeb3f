"""Claims in chapter 10's prose that no cell computes."""

import numpy as np
import pytest

import qteach as qt

RATE = 9 / 60
JOBS = qt.Empirical([3] * 19 + [43])


def test_a_steady_machine_breaks_even_just_beyond_six_minutes():
    today = qt.MG1(RATE, JOBS).solve().W
    six, more, trial = (qt.MG1(RATE, qt.Deterministic(minutes)).solve().W for minutes in (6, 6.1, 5.5))
    assert six < today < more
    assert trial / today == pytest.approx(0.5, abs=0.03)


def test_the_printed_cut_equation_gives_the_distribution():
    y = [0.95 * np.exp(-0.45) + 0.05 * np.exp(-6.45)]
    for j in range(1, 20):
        poisson = [np.exp(-m) * np.prod(m / np.arange(1, j + 1)) for m in (0.45, 6.45)]
        y.append(np.dot([0.95, 0.05], poisson))
    above = 1 - np.cumsum(y)
    pi = [0.25]
    for n in range(1, 16):
        pi.append((pi[0] * above[n - 1] + sum(pi[i] * above[n - i] for i in range(1, n))) / y[0])
    assert pi == pytest.approx([qt.MG1(RATE, JOBS).solve().pmf(n) for n in range(16)])


@pytest.mark.parametrize("load", [0.5, 0.8])
def test_sharing_beats_fifo_exactly_above_scv_one(load):
    def gain(scv):
        fifo, ps = (qt.MG1(load / 5, qt.fit_two_moments(mean=5, scv=scv), order).solve().W for order in ("fifo", "ps"))
        return fifo - ps

    assert gain(0.5) < 0 < gain(1.5)
    assert gain(1) == pytest.approx(0, abs=1e-9)


def test_with_other_arrivals_more_variance_can_mean_less_wait():
    # Arrivals come 2 apart. Both services have mean 1, and only the one with less variance can overrun.
    def model(times):
        return qt.GGs(qt.Deterministic(2), qt.Empirical(times))

    wide, narrow = model([0.1, 1.9]), model([0.8] * 9 + [2.8])
    assert wide.service.variance > narrow.service.variance
    waits = [qt.simulate(each, customers=5000, seed=1).Wq.value for each in (wide, narrow)]
    assert waits[0] == 0 < waits[1]


def mean_from_the_distribution(rate, service):
    result = qt.MG1(rate, service).solve()
    return sum(n * result.pmf(n) for n in range(600))


def test_example_of_the_customs_officer():
    laws = [qt.Deterministic(8), qt.Gamma(mean=8, scv=0.25), qt.Exponential(mean=8)]
    assert [mean_from_the_distribution(0.1, law) / 0.1 - 8 for law in laws] == pytest.approx([16, 20, 32])


def test_example_of_the_cutter():
    stays = [mean_from_the_distribution(RATE, law) / RATE for law in (JOBS, qt.Deterministic(5.5))]
    assert np.round(stays, 1).tolist() == [35.3, 18.5]
    assert (JOBS.moment(2), JOBS.scv) == pytest.approx((101, 3.04))


def test_example_of_a_crowd_at_the_cutter():
    shares = [qt.MG1(RATE, JOBS).solve().pmf(n) for n in range(3)]
    assert np.round([*shares, 1 - sum(shares)], 3).tolist() == [0.25, 0.163, 0.082, 0.505]


def test_examples_of_busy_periods_and_sharing():
    fifo, shared = (qt.MG1(RATE, JOBS, order).solve() for order in ("fifo", "ps"))
    assert (fifo.busy_period, fifo.served_per_busy_period, shared.W) == pytest.approx((20, 4, 20))
    cleared = [qt.FirstServiceMG1(RATE, JOBS, qt.Deterministic(size)).solve().busy_period for size in (3, 43)]
    assert cleared == pytest.approx([12, 172])
