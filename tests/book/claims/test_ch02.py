import numpy as np
import pytest
from scipy import integrate, stats

import qteach as qt


def test_the_two_mechanics_take_38_minutes():
    both_done = lambda t: stats.expon.cdf(t, scale=20) * stats.expon.cdf(t, scale=30)  # noqa: E731
    assert integrate.quad(lambda t: 1 - both_done(t), 0, np.inf)[0] == pytest.approx(38)


def test_the_summary_table():
    p, k, rate, t = 0.3, 4, 1.5, 2.0
    steps, erlang = stats.geom(p), qt.Erlang(stages=k, mean=k / rate)
    assert (steps.sf(5), steps.mean(), steps.var() / steps.mean() ** 2) == pytest.approx(((1 - p) ** 5, 1 / p, 1 - p))
    assert (erlang.sf(t), erlang.scv) == pytest.approx((stats.poisson.cdf(k - 1, rate * t), 1 / k))
    assert round(100 * qt.Exponential(mean=7).cdf(7)) == 63


def test_example_1_parcels_as_a_mixture_of_gamma_times():
    totals = {chance: stats.gamma(4 * n) for n, chance in [(1, 0.5), (2, 0.3), (3, 0.2)]}  # each has mean 4 and sd 2
    mean, square = (sum(chance * law.moment(k) for chance, law in totals.items()) for k in (1, 2))
    assert (mean, square - mean**2) == pytest.approx((6.8, 16.56))
    assert round(square / mean**2 - 1, 3) == 0.358


def test_example_2_the_drill():
    assert (stats.geom(1 / 50).sf(40), stats.expon(scale=50).sf(40)) == pytest.approx((0.446, 0.449), abs=5e-4)


def test_example_3_chats_and_marathons():
    law = qt.HyperExponential(probs=[0.8, 0.2], means=[10, 110])
    left = integrate.quad(lambda x: (x - 20) * law.pdf(x), 20, np.inf)[0] / law.sf(20)
    assert (law.mean, round(law.sf(20), 3), round(left, 1)) == (pytest.approx(30), 0.275, 70.6)
    assert round((left - 10) / (110 - 10), 2) == 0.61  # the weight on marathons


def test_example_5_by_the_time_of_the_call():
    def done_first(cdf):
        return integrate.quad(lambda t: cdf(t) * stats.expon.pdf(t, scale=20), 0, 500, points=[10, 20, 30])[0]

    laws = [lambda t: (t > 10) / 2 + (t > 30) / 2, lambda t: t > 20, stats.expon(scale=20).cdf]
    assert [done_first(cdf) for cdf in laws] == pytest.approx([0.415, 0.368, 0.5], abs=5e-4)


def test_the_tail_is_the_exponential_of_minus_the_area_under_the_hazard():
    law = qt.Erlang(stages=9, mean=30)
    assert np.exp(-integrate.quad(lambda t: law.pdf(t) / law.sf(t), 0, 40)[0]) == pytest.approx(law.sf(40))
