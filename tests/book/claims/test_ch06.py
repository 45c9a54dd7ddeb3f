"""What chapter 6 says in words, checked by counting and by simulation."""

import numpy as np
import pytest

import qteach as qt


def test_the_files_on_the_shelves_are_64_days_old():
    ages = np.concatenate([np.tile(np.arange(days) + 0.5, daily) for daily, days in [(54, 12), (6, 192)]])
    assert len(ages) == 1800
    assert (ages.sum(), ages.mean()) == pytest.approx((114_480, 63.6))


def test_what_the_two_regulars_see():
    run = qt.simulate(qt.MachineRepair(2, 0.5, qt.Exponential(mean=1)), customers=40_000, seed=1)
    assert [run.pmf(n).value for n in range(3)] == pytest.approx([0.4, 0.4, 0.2], abs=0.015)
    assert [run.arrival_pmf(n).value for n in range(3)] == pytest.approx([2 / 3, 1 / 3, 0], abs=0.015)


def test_groups_enter_one_by_one_and_see_what_departures_leave():
    run = qt.simulate(qt.BatchMG1(0.2, {3: 1}, qt.Deterministic(1)), customers=30_000, seed=1)
    found = [run.arrival_pmf(n).value for n in range(7)]
    assert found == pytest.approx([run.departure_pmf(n).value for n in range(7)], abs=0.001)
    assert found[0] == pytest.approx(0.4 / 3, abs=0.01)


def test_couples_add_half_to_the_mean_number():
    present = qt.BatchMG1(0.3, {2: 1}, qt.Exponential(rate=1)).solve().L
    assert present == pytest.approx(1.5 * 0.6 / 0.4)


def test_example_2_in_a_bank_that_runs_like_clockwork():
    entries, now = np.arange(0, 200, 60 / 18), np.arange(100.005, 110, 0.01)[:, None]
    waiting, served = (((entries + a <= now) & (now < entries + b)).sum(axis=1).mean() for a, b in [(0, 10), (10, 18)])
    assert (waiting, served, waiting + served) == pytest.approx((3, 2.4, 5.4), abs=0.005)


def test_example_5_by_counting_the_calls():
    # A flag flips at every call, so that a missed one is a jump too.
    rates = {
        "ready": {},
        "flying": {"refuel": 21.6, "workshop": 2.4},
        "refuel": {"ready": 36},
        "workshop": {"ready": 1},
    }

    def moves(state):
        place, flag = state
        call = {("flying" if place == "ready" else place, 1 - flag): 6}
        return call | {(after, flag): rate for after, rate in rates[place].items()}

    chain = qt.CTMC.from_moves(("ready", 0), moves)
    places, flags = (np.array(column) for column in zip(*chain.states, strict=True))
    calls = (chain.flows() * (flags[:, None] != flags)).sum(axis=1)
    assert (calls[places != "ready"].sum(), calls[places == "workshop"].sum()) == pytest.approx((3, 1.8))


def test_a_boat_is_not_out_for_the_share_that_one_at_a_time_would_give():
    def moves(state):
        waiting, aboard = state
        return {(waiting + 1, aboard): 0.8, (0, waiting): 1} if aboard else {(0, 1): 0.8}

    boat = qt.CTMC.from_moves((0, 0), moves, keep=lambda state: state[0] <= 20)
    assert boat.expectation(lambda state: state[1]) == pytest.approx(0.8, abs=1e-5)
    assert boat.expectation(lambda state: state[1] == 0) == pytest.approx(0.41, abs=0.005)  # and not 0.2


@pytest.mark.slow
def test_the_first_two_simulated_systems_know_l_to_about_ten_per_cent():
    wild = qt.LogNormal(mean=2, scv=3)
    for system in (qt.GGs(qt.Deterministic(1), wild, 3), qt.MG1(0.2, wild, discipline="lifo")):
        L = qt.simulate(system, customers=40_000, seed=1).L  # the page's own run
        assert L.high / L.value - 1 == pytest.approx(0.1, abs=0.02)
