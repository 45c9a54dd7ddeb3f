"""What chapter 5 says in words, checked against the chain solver."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

import qteach as qt

Q = np.array([[-0.25, 0.25, 0, 0], [0, -1, 0.9, 0.1], [1.5, 0, -1.5, 0], [1 / 24, 0, 0, -1 / 24]])
RESCUE = qt.CTMC(Q)


def test_the_helicopter_by_hand():
    assert RESCUE.stationary() == pytest.approx([0.5, 0.125, 0.075, 0.3])
    assert RESCUE.jump_chain().stationary()[2:] == pytest.approx([0.3, 1 / 30])
    assert RESCUE.mean_hitting_times([3])[0] == pytest.approx(56)
    assert RESCUE.reversed().Q[0, 3] == pytest.approx(0.025)


def test_the_start_shows_after_a_day_but_not_after_a_week():
    assert np.ptp(expm(24 * Q), axis=0).max() > 0.1
    assert np.ptp(expm(168 * Q), axis=0).max() < 0.0005


def test_small_ticks_and_uniformization_give_the_matrix_exponential():
    exact = np.array([RESCUE.transient(start, 3) for start in range(4)])
    assert np.linalg.matrix_power(np.eye(4) + Q * 1e-5, 300_000) == pytest.approx(exact, abs=1e-5)
    terms = [stats.poisson.pmf(n, 6) * np.linalg.matrix_power(np.eye(4) + Q / 2, n) for n in range(60)]
    assert sum(terms) == pytest.approx(exact)


@pytest.mark.parametrize("x", [0, 1.5, 2, 6])
def test_one_current_goes_round_the_loop_and_stops_at_2(x):
    chain = qt.CTMC([[-3, 2, 1], [2, -5, 3], [x, 6, -6 - x]])
    net = chain.flows() - chain.flows().T
    assert [net[1, 2], net[2, 0]] == pytest.approx([net[0, 1]] * 2)
    assert chain.is_reversible() == (x == 2)


def test_the_ring_of_machines_has_a_product_form():
    rates, steps = np.array([1, 1.2, 0.9]), [(-1, 1, 0), (0, -1, 1), (1, 0, -1)]

    def moves(state):
        return {tuple(np.add(state, steps[k]).tolist()): rates[k] for k in range(3) if state[k]}

    ring = qt.CTMC.from_moves((20, 0, 0), moves)
    weights = (rates ** -np.array(ring.states)).prod(axis=1)
    assert len(ring.states) == 231
    assert ring.stationary() == pytest.approx(weights / weights.sum())
    assert not ring.is_reversible()


def test_refuelling_in_two_stages_leaves_the_long_run_alone():
    staged = qt.CTMC.from_rates({(0, 1): 0.25, (1, 2): 0.9, (1, 3): 0.1, (2, 4): 3, (4, 0): 3, (3, 0): 1 / 24})
    assert staged.stationary()[[0, 1, 3]] == pytest.approx([0.5, 0.125, 0.3])


@pytest.mark.parametrize(("f", "up"), [(0.05, 0.422), (0, 0.451)])
def test_example_2_the_winch(f, up):
    assert expm(3 * np.array([[-f, f], [0.2, -0.2]]))[1, 0] == pytest.approx(up, abs=5e-4)


@pytest.mark.parametrize(
    ("refuel", "workshop", "flights"), [(1.5, 1 / 24, 1095), (3, 1 / 24, 1138), (1.5, 1 / 18, 1184)]
)
def test_example_4_flights_in_a_year(refuel, workshop, flights):
    chain = qt.CTMC.from_rates({(0, 1): 0.25, (1, 2): 0.9, (1, 3): 0.1, (2, 0): refuel, (3, 0): workshop})
    assert round(8760 * chain.flows()[0, 1]) == flights


def test_examples_6_to_8_against_global_balance():
    assert RESCUE.reversed().Q[0] == pytest.approx([-0.25, 0, 0.225, 0.025])
    assert qt.CTMC([[-3, 2, 1], [2, -5, 3], [2, 6, -8]]).stationary() == pytest.approx([0.4, 0.4, 0.2])
    for fitters, both in [(1, 0.054), (2, 0.028)]:
        fans = qt.CTMC.from_rates({(0, 1): 0.2, (1, 2): 0.1, (1, 0): 0.5, (2, 1): 0.5 * fitters})
        assert fans.stationary()[2] == pytest.approx(both, abs=5e-4)


def test_with_unbounded_rates_the_series_can_diverge():
    # Each of n present gives birth or dies at rate 1. Forty terms from state 1 never feel the cut at 60.
    n = np.arange(60.0)
    generator = np.diag(n[:-1], 1) + np.diag(n[1:], -1) - np.diag(2 * n)
    term, sizes = np.eye(60)[1], []
    for k in range(1, 41):
        term = term @ generator * 2 / k
        sizes.append(abs(term[1]))
    assert sizes == sorted(sizes) and sizes[-1] > 1e12


def test_one_refuelling_in_five_is_over_within_ten_minutes():
    assert round(1 / stats.expon.cdf(10, scale=40)) == 5
