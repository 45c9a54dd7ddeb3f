"""Claims in chapter 11's prose that no cell computes."""

from itertools import permutations

import numpy as np
import pytest

import qteach as qt

RATES = [9 / 60, 3 / 60, 0.5 / 60]
TESTS = [qt.Deterministic(minutes) for minutes in (2, 6, 24)]
MIXED = qt.Empirical([2] * 18 + [6] * 6 + [24])


def solved(order):
    return qt.PriorityMG1([RATES[k] for k in order], [TESTS[k] for k in order]).solve()


def test_each_extra_bottle_in_a_batch_adds_the_same_amount():
    means = [qt.BatchMG1(12.5 / 60 / size, {size: 1}, MIXED).solve().L for size in range(1, 6)]
    assert np.diff(means) == pytest.approx([2] * 4)


def test_a_batch_as_one_big_customer():
    sizes = qt.Empirical([1, 1, 1, 5])
    scv = sizes.scv + MIXED.scv / sizes.mean
    first = (1 + scv) / 2 * 0.8 / 0.2 * sizes.mean * MIXED.mean
    result = qt.BatchMG1(6.25 / 60, {1: 0.75, 5: 0.25}, MIXED).solve()
    assert (result.work, result.Wq) == pytest.approx((first, first + 1.25 * MIXED.mean))


def test_the_six_orders():
    results = {order: solved(order) for order in permutations(range(3))}
    waits = {order: result.Wq for order, result in results.items()}
    assert min(waits, key=waits.get) == (0, 1, 2)
    assert max(waits.values()) > 3 * min(waits.values())
    for result in results.values():
        assert sum(each.utilization * each.Wq for each in result.classes) == pytest.approx(0.8 * 18)
    costs = {
        order: sum([1, 6, 10][k] * each.Lq for k, each in zip(order, result.classes, strict=True))
        for order, result in results.items()
    }
    assert min(costs, key=costs.get) == (1, 0, 2)


@pytest.mark.parametrize("pesticide", [0.1, 0.9])
def test_preemption_costs_the_last_class_36_minutes(pesticide):
    without, within = (qt.PriorityMG1([*RATES[:2], pesticide / 60], TESTS, flag).solve() for flag in (False, True))
    assert pytest.approx(36) == within.classes[2].W - without.classes[2].W


def test_examples_of_the_laboratory_today_and_with_crates():
    assert (MIXED.mean, MIXED.moment(2), round(MIXED.scv, 2)) == pytest.approx((3.84, 34.56, 1.34))
    today, crates = qt.MG1(12.5 / 60, MIXED), qt.BatchMG1(6.25 / 60, {1: 0.75, 5: 0.25}, MIXED)
    for model, wait in [(today, 18), (crates, 42)]:
        result = model.solve()
        assert sum((n - 1) * result.pmf(n) for n in range(1, 1000)) / (12.5 / 60) == pytest.approx(wait)


def test_example_of_two_classes():
    result = qt.PriorityMG1([9 / 60, 3.5 / 60], [TESTS[0], qt.Empirical([6] * 6 + [24])]).solve()
    top, rest = result.classes
    assert (round(top.Wq, 2), round(rest.Wq, 1), round(result.Wq, 1)) == (5.14, 25.7, 10.9)


def test_examples_of_three_classes():
    chemist, cheapest = solved((0, 1, 2)), solved((1, 0, 2))
    assert np.round([*(each.Wq for each in chemist.classes), chemist.Wq], 2).tolist() == [5.14, 12.86, 45, 8.59]
    costs = [cost * each.Lq for cost, each in zip([6, 1, 10], cheapest.classes, strict=True)]
    assert np.round([*costs, sum(costs)], 2).tolist() == [1.54, 1.93, 3.75, 7.22]


def test_example_of_preemption():
    for flag, stays in [(True, [2.43, 12.86, 105]), (False, [7.14, 18.86, 69])]:
        assert [round(each.W, 2) for each in qt.PriorityMG1(RATES, TESTS, flag).solve().classes] == stays


def test_when_nearly_all_are_urgent():
    urgent, honest = qt.PriorityMG1([0.999 * 12.5 / 60, 0.001 * 12.5 / 60], [MIXED] * 2).solve().classes
    assert (urgent.Wq, honest.Wq) == pytest.approx((18, 18 / 0.2), rel=0.01)
