"""What chapter 4 says in words, checked against the chain solver."""

import numpy as np
import pytest

import qteach as qt

PRESS = qt.DTMC([[0.9, 0.08, 0.02], [0, 0.8, 0.2], [0.5, 0, 0.5]])


def printer(load, limit):
    def moves(n):
        up, down = 0.4 * load, 0.4 * (n > 0)
        return {n + 1: up, n - 1: down, n: 1 - up - down}

    return qt.DTMC.from_moves(0, moves, keep=lambda n: n <= limit)


def test_the_press_forgets_its_start_by_day_20():
    assert PRESS.transient(0, 2)[2] == pytest.approx(0.044)
    assert np.ptp([PRESS.transient(start, 20) for start in range(3)], axis=0).max() < 0.001


@pytest.mark.parametrize(("f", "r"), [(0.05, 0.2), (0.9, 0.5), (1, 1)])
def test_two_state_transient_formula(f, r):
    e, t = r / (f + r), np.arange(10)
    assert qt.DTMC([[1 - f, f], [r, 1 - r]]).transient(0, t)[:, 0] == pytest.approx(e + (1 - e) * (1 - f - r) ** t)


def test_half_of_the_trainees_join_the_staff():
    career = qt.DTMC(
        [[0, 0.8, 0.2, 0, 0], [0.25, 0, 0.25, 0.5, 0], [0, 0, 1, 0, 0], [0, 0, 0, 0.7, 0.3], [0, 0, 0, 0.6, 0.4]]
    )
    assert career.communicating_classes() == [(0, 1), (2,), (3, 4)]
    assert career.hitting_probabilities(3)[0] == pytest.approx(0.5)
    assert career.transient(0, 100)[4] == pytest.approx(1 / 6)


def test_gamblers_ruin():
    walk = qt.DTMC.from_moves(3, lambda i: {i + 1: 0.45, i - 1: 0.55} if 0 < i < 8 else {i: 1})
    odds = 0.55 / 0.45
    assert walk.hitting_probabilities(8) == pytest.approx([(1 - odds**i) / (1 - odds**8) for i in walk.states])


def test_what_truncation_costs():
    assert printer(0.5, 20).expectation(lambda n: n) == pytest.approx(1, abs=1e-4)
    heavy = printer(0.95, 80)
    assert heavy.mass_at_cut() < 0.001
    assert 1 - heavy.expectation(lambda n: n) / 19 == pytest.approx(0.07, abs=0.005)
    overloaded = printer(1.05, 160)
    assert overloaded.stationary().argmax() == 160
    assert overloaded.expectation(lambda n: n) == pytest.approx(140, abs=1)


def test_examples_1_2_and_5_the_press():
    assert PRESS.transient(0, 2) == pytest.approx([0.82, 0.136, 0.044])
    assert PRESS.stationary() == pytest.approx([0.625, 0.25, 0.125])
    assert PRESS.mean_hitting_times([2]) == pytest.approx([14, 5, 0])


def test_example_3_the_overhaul():
    now = PRESS.stationary() @ [900, 600, -400]
    planned = qt.DTMC([PRESS.P[0], [1, 0, 0], PRESS.P[2]]).stationary() @ [900, -1000, -400]
    assert (now, planned) == pytest.approx((662.5, 717.86), abs=0.005)
    assert 0.22 < (planned - now) / (900 - now) < 0.25


@pytest.mark.parametrize(("f", "up"), [(0.05, 0.4625), (0, 0.488)])
def test_example_4_after_a_breakdown(f, up):
    assert qt.DTMC([[1 - f, f], [0.2, 0.8]]).transient(1, 3)[0] == pytest.approx(up)


@pytest.mark.parametrize("moving", [1, 0.3])
def test_example_7_with_or_without_steps_that_stay_put(moving):
    def moves(i):
        return {i + 1: 0.45 * moving, i - 1: 0.55 * moving, i: 1 - moving} if 0 < i < 8 else {i: 1}

    walk = qt.DTMC.from_moves(3, moves)
    assert walk.hitting_probabilities(8)[walk.states.index(3)] == pytest.approx(0.208, abs=5e-4)


def test_example_8_the_printer():
    chain = printer(0.8, 120)
    assert (chain.expectation(lambda n: n), chain.expectation(lambda n: n >= 10)) == pytest.approx((4, 0.107), abs=5e-4)
