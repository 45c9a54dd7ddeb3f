"""Claims in chapter 12's prose that no cell computes."""

import math

import pytest

import qteach as qt

CLEANING = qt.Uniform(0.2, 0.4)
PRICES = {"holding_cost": 3, "setup_cost": 48}


@pytest.mark.parametrize("N", [1, 5, 12])
def test_the_timer_costs_half_a_customer_more(N):
    by_count, by_clock = qt.NPolicyMG1(2, CLEANING, N).solve(), qt.TPolicyMG1(2, CLEANING, N / 2).solve()
    assert by_clock.cost(**PRICES) - by_count.cost(**PRICES) == pytest.approx(1.5)


def test_the_best_threshold_rises_and_then_falls_with_traffic():
    slack, middle, heavy = (qt.NPolicyMG1(rate, CLEANING, 1).optimal(**PRICES).threshold for rate in (0.25, 1.75, 3))
    assert slack < middle > heavy


def test_short_repairs_make_up_for_lower_availability():
    def wait(availability, hours):
        return qt.UnreliableMG1(2, CLEANING, (1 / availability - 1) / hours, qt.Deterministic(hours)).solve().Wq

    assert wait(0.8, 0.5) < wait(0.9, 4) < wait(0.8, 1)


def test_the_printed_formulas_for_a_slow_start():
    first = qt.Uniform(0.45, 0.65)
    result = qt.FirstServiceMG1(2, CLEANING, first).solve()
    empty = 0.4 / (0.4 + 2 * first.mean)
    wait = 2 * (empty * first.moment(2) + (1 - empty) * CLEANING.moment(2)) / (2 * 0.4)
    waiting = math.fsum((n - 1) * result.pmf(n) for n in range(1, 128))
    assert (result.pmf(0), waiting / 2) == pytest.approx((empty, wait))


def test_example_of_three_ways_to_be_away():
    models = [qt.MG1(2, CLEANING), qt.NPolicyMG1(2, CLEANING, 5), qt.TPolicyMG1(2, CLEANING, 2)]
    assert [round(model.solve().Wq, 2) for model in models] == [0.23, 1.23, 1.23]
    # Her other jobs are a lower class that fills all the spare time.
    filled = qt.PriorityMG1([2, 0.2 - 1e-9], [CLEANING, qt.Empirical([1, 3])])
    assert round(filled.solve().classes[0].Wq, 2) == 1.48


def test_examples_of_the_best_threshold_and_timer():
    by_count = {N: qt.NPolicyMG1(2, CLEANING, N).solve().cost(**PRICES) for N in range(1, 12)}
    assert (min(by_count, key=by_count.get), by_count[1], by_count[5]) == pytest.approx((5, 41.6, 16.88))
    by_clock = {k / 100: qt.TPolicyMG1(2, CLEANING, k / 100).solve().cost(**PRICES) for k in range(240, 270)}
    assert (min(by_clock, key=by_clock.get), round(min(by_clock.values()), 2)) == (2.53, 18.38)


def test_example_of_suiting_up():
    result = qt.FirstServiceMG1(2, CLEANING, qt.Uniform(0.45, 0.65)).solve()
    found = [result.busy_period, result.pmf(0), result.Wq, result.W]
    assert [round(x, 3) for x in found] == [1.375, 0.267, 0.375, 0.742]
    assert pytest.approx(12.5) == 60 * (result.W - qt.MG1(2, CLEANING).solve().W)


@pytest.mark.parametrize(("uptime", "repair", "wait"), [(16, 4, 1.78), (0.4, 0.1, 0.61)])
def test_example_of_two_rigs(uptime, repair, wait):
    result = qt.UnreliableMG1(2, CLEANING, 1 / uptime, qt.Deterministic(repair)).solve()
    assert (round(result.Wq, 2), round(result.completion_time, 3)) == (wait, 0.375)
