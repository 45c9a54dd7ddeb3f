"""Intervals cover as often as they claim, and tests reject as often as they claim."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats

from qteach import ModelError, RateEstimate, RateEstimates


def assert_share(outcomes, share):
    """Within four standard errors."""
    assert np.mean(outcomes) == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / len(outcomes)))


def coverage(mean, **options):
    """The exact chance that the interval from a Poisson count holds the true rate."""
    counts = np.arange(int(mean + 10 * math.sqrt(mean) + 10))
    covers = [(e := RateEstimate(n, mean, **options)).low <= 1 <= e.high for n in counts]
    return stats.poisson.pmf(counts, mean) @ covers


def watch_cycle(rng, rates, customers, duration):
    """Completions and busy time at each stage of a cyclic queue."""
    present, counts, busy = [customers] + [0] * (len(rates) - 1), [0] * len(rates), [0.0] * len(rates)
    while True:
        step, stage = min((rng.exponential() / rates[i], i) for i, n in enumerate(present) if n)
        busy = [time + min(step, duration) * (n > 0) for time, n in zip(busy, present, strict=True)]
        if (duration := duration - step) < 0:
            return counts, busy
        counts[stage] += 1
        present[stage] -= 1
        present[(stage + 1) % len(rates)] += 1


@pytest.mark.slow
def test_coverage_and_size_in_a_cyclic_queue():
    rng = np.random.default_rng(1)
    runs = [RateEstimates(*watch_cycle(rng, [2, 2, 2], customers=4, duration=30)) for _ in range(1500)]
    assert_share([e.low <= 2 <= e.high for run in runs for e in run], 0.95)
    assert_share([run.test([2, 2, 2]).p_value < 0.05 for run in runs], 0.05)
    assert_share([run.test_equal().p_value < 0.05 for run in runs], 0.05)
    assert_share([run.test_equal().p_value < 0.5 for run in runs], 0.5)


@pytest.mark.slow
def test_the_variance_over_a_long_watch():
    # Swersey's (2.24b) is a limit in T: μ / (T × utilization), where each stage is busy 4/6 of the time.
    rng = np.random.default_rng(1)
    estimates = [e for _ in range(600) for e in RateEstimates(*watch_cycle(rng, [2, 2, 2], customers=4, duration=200))]
    variance = 2 / (200 * 4 / 6)
    assert np.var([e.value for e in estimates]) == pytest.approx(variance, rel=0.1)
    assert np.mean([e.standard_error**2 for e in estimates]) == pytest.approx(variance, rel=0.02)


def test_unequal_rates_are_found():
    rng = np.random.default_rng(2)
    runs = [RateEstimates(*watch_cycle(rng, [2, 4, 2], customers=4, duration=60)) for _ in range(50)]
    assert np.mean([run.test_equal().p_value < 0.05 for run in runs]) > 0.9


@pytest.mark.parametrize("confidence", [0.9, 0.99])
def test_exact_coverage_for_poisson_counts(confidence):
    for method in ("likelihood", "normal", "exact"):
        assert coverage(1000.5, method=method, confidence=confidence) == pytest.approx(confidence, abs=0.005)
    for mean in (0.3, 2, 5.5, 20):
        assert coverage(mean, method="exact", confidence=confidence) >= confidence
    assert coverage(2, method="normal", confidence=confidence) < confidence - 0.03


@pytest.mark.parametrize("count", [0, 1, 7, 10**4, 10**12])
@pytest.mark.parametrize("confidence", [0.5, 0.95, 1 - 1e-9])
def test_the_interval_ends_where_the_test_starts_to_reject(count, confidence):
    estimate = RateEstimate(count, 3e-7, confidence=confidence)
    assert estimate.low <= estimate.value < estimate.high
    for end in filter(None, (estimate.low, estimate.high)):
        test = estimate.test(end)
        with mpmath.workdps(50):
            mean = mpmath.mpf(end * 3e-7)
            statistic = float(2 * (mean - count + (count and count * mpmath.log(count / mean))))
        assert test.statistic == pytest.approx(statistic, rel=1e-9)
        assert test.p_value == pytest.approx(1 - confidence, rel=1e-7, abs=0)


def test_equal_rates_is_the_g_test():
    counts, exposures = np.array([120, 118, 121, 0]), np.array([61.0, 39.5, 58.2, 0.1])
    test = RateEstimates(counts, exposures).test_equal()
    expected = stats.power_divergence(counts, exposures * counts.sum() / exposures.sum(), lambda_=0)
    assert (test.statistic, test.p_value) == pytest.approx(tuple(expected), rel=1e-9)
    assert RateEstimates([0, 0], [1, 2]).test_equal().p_value == 1


def test_results_show_as_tables_and_names_stay_text():
    rates = RateEstimates([10, 20], [5, 4], names=np.array(["<b>saw", "drill"]), confidence=0.9)
    assert rates["drill"] == rates[1]
    assert rates.pooled().value == 30 / 9
    assert "90%" in repr(rates)
    assert "&lt;b&gt;saw" in rates._repr_html_()
    assert "the rates are 2, 5" in repr(rates.test([2, 5]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: RateEstimate(-1, 1), "count"),
        (lambda: RateEstimate(2.5, 1), "whole"),
        (lambda: RateEstimate(1, 0), "exposure"),
        (lambda: RateEstimate(1, 1, confidence=95), "0.95 for 95%"),
        (lambda: RateEstimate(1, 1).test(math.nan), "rate"),
        (lambda: RateEstimates([1], [1], method="wald"), "'normal'"),
        (lambda: RateEstimates(3, 1), "must be a list"),
        (lambda: RateEstimates([1, 2], [1]), "exposures needs one entry .* 2 in all, but it has 1"),
        (lambda: RateEstimates([1, 2], [1, 1]).test([1]), "rates needs one entry"),
        (lambda: RateEstimates([1], [1]).test_equal(), "at least two"),
        (lambda: RateEstimates([1], [1], names=["saw"])["drill"], "'saw'"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ModelError, match=message):
        call()
