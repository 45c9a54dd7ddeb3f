"""What chapter 24 says in words."""

import numpy as np
import pytest
from scipy import stats

import qteach as qt


def losses(loads, needs, capacities, method="exact"):
    result = qt.LossNetwork(loads, qt.Exponential(mean=1), needs, capacities).solve(method=method)
    return [calls.p_block for calls in result.classes]


def test_the_operator_and_the_nurse():
    holding = [qt.Exponential(mean=6), qt.Exponential(mean=20)]
    link = qt.LossNetwork([140 / 60, 3 / 60], holding, [1, 6], 30).solve()
    assert link.utilization < 2 / 3
    assert round(link.p_block, 2) == 1 / 50
    assert round(1 / link.classes[1].p_block) == 6


def test_the_small_link():
    link = qt.LossNetwork([2, 1], qt.Exponential(mean=1), [1, 2], 4).solve()
    assert [calls.p_block for calls in link.classes] == pytest.approx([19 / 75, 39 / 75])
    assert [25 / 2 * link.stations[0].pmf(j) for j in range(5)] == pytest.approx([1, 2, 3, 10 / 3, 19 / 6])


def test_ten_classes_can_have_trillions_of_states():
    ways = [1] + [0] * 1000
    for width in range(1, 11):
        for j in range(width, 1001):
            ways[j] += ways[j - width]
    assert sum(ways) > 1e12


def test_phone_calls_crowd_out_video():
    phone, video = losses([40, 1], [1, 6], 30)
    assert phone < 1 / 3
    assert video > 0.9
    assert losses([20, 1], [1, 2], 30)[1] < losses([14, 1], [1, 6], 30)[1]


def test_the_teeth_wear_down():
    rises = [losses([a, 3], [1, 6], 24)[0] - losses([a, 3], [1, 6], 23)[0] for a in (0.5, 1, 2, 8)]
    assert rises[0] > 0.1
    assert rises[0] > rises[1] > rises[2]
    assert rises[3] < 0


def test_the_partition_is_worse_for_both():
    phone, video = losses([14, 1], [1, 6], 30)
    assert qt.erlang_b(18, 14) > phone
    assert qt.erlang_b(2, 1) > video


@pytest.mark.parametrize("capacity", [2, 5, 10, 20, 40])
def test_the_fixed_point_fails_only_when_the_links_share_their_calls(capacity):
    def overstated(share, k=2):
        network = 0.9 * capacity * np.array([1 - share, 1 - share, share]), [[1, 0], [0, 1], [1, 1]], [capacity] * 2
        return losses(*network, method="reduced-load")[k] / losses(*network)[k]

    assert 1 < overstated(0.1) < 1.01
    assert overstated(1) > 1.2
    assert overstated(1, k=0) < 0.85


def test_example_2_the_island_a_row_at_a_time():
    room = [30, 24, 18, 12, 6]
    assert stats.poisson.cdf(room, 14) == pytest.approx([1, 0.995, 0.883, 0.358, 0.014], abs=5e-4)
    assert stats.poisson.pmf(room, 14) == pytest.approx([0.0001, 0.0043, 0.0554, 0.0984, 0.0087], abs=5e-5)
    assert sum(31 - 6 * wide for wide in range(6)) == 96
    holding = [qt.Exponential(mean=6), qt.Exponential(mean=20)]
    link = qt.LossNetwork([140 / 60, 3 / 60], holding, [1, 6], 30).solve()
    assert np.exp(-14) / link.stations[0].pmf(0) == pytest.approx(2.497, abs=5e-4)
    assert [*(calls.p_block for calls in link.classes), link.p_block] == pytest.approx([0.02, 0.175, 0.023], abs=5e-4)
    assert 30 * link.utilization == pytest.approx(18.7, abs=0.05)


def test_example_3_a_fifth_unit_against_its_chain():
    def moves(state):
        narrow, wide = state
        return {(narrow + 1, wide): 2, (narrow, wide + 1): 1, (narrow - 1, wide): narrow, (narrow, wide - 1): wide}

    chain = qt.CTMC.from_moves((0, 0), moves, keep=lambda n: n[0] + 2 * n[1] <= 5)
    occupancy = np.bincount([narrow + 2 * wide for narrow, wide in chain.states], chain.stationary())
    assert 15.1 * occupancy == pytest.approx([1, 2, 3, 10 / 3, 19 / 6, 13 / 5])
    assert losses([2, 1], [1, 2], 5) == pytest.approx([0.17, 0.38], abs=0.005)


def test_example_4_two_single_lines():
    network = [0.5] * 3, [[1, 0], [0, 1], [1, 1]], [1, 1]
    local, _, through = losses(*network, method="reduced-load")
    assert local == pytest.approx(0.438, abs=5e-4)
    assert [through, losses(*network)[2]] == pytest.approx([0.68, 0.64], abs=0.005)


def test_the_phones_loss_jumps_at_every_multiple_of_six():
    lost = [losses([0.5, 3], [1, 6], capacity)[0] for capacity in range(12, 43)]
    assert (13 + np.flatnonzero(np.diff(lost) > 0)).tolist() == [18, 24, 30, 36, 42]
