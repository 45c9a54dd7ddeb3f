"""What chapter 3 says in words, checked by a route other than the chapter's own."""

import numpy as np
import pytest
from scipy import integrate, stats

import qteach as qt


def test_about_95_percent_of_days_see_100_to_140_trams():
    line = qt.RenewalProcess(qt.Gamma(mean=10, scv=0.8))
    assert line.count_tail(99, 1200) - line.count_tail(140, 1200) == pytest.approx(0.95, abs=0.02)


def test_erlang_density_and_tail():
    rate, n, t = 0.4, 3, 7
    law = stats.gamma(n, scale=1 / rate)
    assert rate * stats.poisson.pmf(n - 1, rate * t) == pytest.approx(law.pdf(t))
    assert stats.poisson.cdf(n - 1, rate * t) == pytest.approx(law.sf(t))


def test_given_the_count_arrivals_are_evenly_spaced_on_average():
    times = np.random.default_rng(0).exponential(2.5, (200_000, 4)).cumsum(axis=1)
    three_by_ten = times[(times[:, 2] <= 10) & (times[:, 3] > 10), :3]
    assert three_by_ten.mean(axis=0) == pytest.approx([2.5, 5, 7.5], abs=0.06)


def test_equilibrium_and_length_biased_laws():
    gap = qt.Gamma(mean=10, scv=0.8)
    line = qt.RenewalProcess(gap)
    assert integrate.quad(gap.sf, 0, 12)[0] / 10 == pytest.approx(1 - line.residual_life_tail(12))
    assert integrate.quad(lambda x: x * gap.pdf(x), 0, 12)[0] / 10 == pytest.approx(1 - line.inspected_gap_tail(12))


@pytest.mark.parametrize("scv", [0.02, 5])
def test_merged_gaps_follow_the_drawn_curve_and_approach_the_exponential(scv):
    def tail(sources, x):
        gap = qt.fit_two_moments(mean=sources, scv=scv)
        return gap.sf(x) * qt.RenewalProcess(gap).residual_life_tail(x) ** (sources - 1)

    def distance(sources):
        return max(abs(tail(sources, x) - np.exp(-x)) for x in np.linspace(0, 4, 41))

    gap = qt.fit_two_moments(mean=4, scv=scv)
    times = np.sort(np.concatenate([gap.sample(60_000, seed=k).cumsum() for k in range(4)]))
    gaps = np.diff(times[times < 200_000])
    assert np.mean(gaps > 1) == pytest.approx(tail(4, 1), abs=0.01)
    assert distance(1) > 0.15
    assert distance(32) < 0.02


def test_examples_1_to_3_by_the_times_and_by_the_total():
    second, third = (stats.gamma(n, scale=1 / 0.4).sf(10) for n in (2, 3))
    assert (third - second, third) == pytest.approx((0.147, 0.238), abs=5e-4)
    assert round(stats.beta(4, 1).cdf(0.8), 3) == 0.410
    assert [10 - 10 * stats.beta(k, 5 - k).mean() for k in range(1, 5)] == pytest.approx([8, 6, 4, 2])
    four, one_buys = stats.poisson.pmf(4, 4), stats.binom.pmf(1, 4, 0.25)
    assert (four, one_buys, four * one_buys) == pytest.approx((0.195, 0.422, 0.082), abs=5e-4)


def test_example_4_the_park_on_many_days():
    rng = np.random.default_rng(0)
    arrivals = rng.exponential(1 / 30, (5000, 250)).cumsum(axis=1)
    departures = arrivals + rng.choice([1, 3], arrivals.shape)
    at_eleven, at_two = (((arrivals < t) & (t < departures)).sum(axis=1) for t in (2, 5))
    assert (at_eleven.mean(), at_two.mean(), at_two.std()) == pytest.approx((45, 60, 7.7), abs=0.4)


def test_example_6_the_taxi_and_the_gaps_of_2_and_18_minutes():
    rng = np.random.default_rng(0)
    is_long = rng.random(100_000) < 0.5
    assert np.where(is_long, 20, 10).sum() / np.where(is_long, 25, 5).sum() == pytest.approx(1, abs=0.01)
    trams = np.where(is_long, 18, 2).cumsum()
    people = rng.uniform(0, trams[-1], 100_000)
    assert np.mean(trams[trams.searchsorted(people)] - people <= 5) == pytest.approx(0.35, abs=0.01)


@pytest.mark.parametrize(("mean", "scv", "wait"), [(10, 0.8, 9), (7.5, 0.8, 6.75), (10, 0.2, 6)])
def test_example_7_as_the_area_under_the_waits_tail(mean, scv, wait):
    line = qt.RenewalProcess(qt.Gamma(mean=mean, scv=scv))
    assert integrate.quad(line.residual_life_tail, 0, 200)[0] == pytest.approx(wait)


def test_with_infinite_variance_the_count_outgrows_the_square_root():
    def middle_half(t):
        gaps = (1 + np.random.default_rng(0).pareto(1.25, (400, t))) / 5  # the mean is 1
        counts = (gaps.cumsum(axis=1) <= t / 2).sum(axis=1)
        return stats.iqr(counts) / np.sqrt(t)

    assert middle_half(10_000) > 2 * middle_half(100)
