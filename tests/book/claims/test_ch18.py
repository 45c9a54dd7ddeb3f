"""Claims in chapter 18 that no cell of the page computes."""

import itertools

import numpy as np
import pytest

import qteach as qt


def test_the_clinic_has_the_queues_of_a_jackson_network():
    stations = [qt.Station(qt.Exponential(mean=6)), qt.Station(qt.Exponential(mean=15))]
    routes = [qt.Route([0, 1, 0], arrivals=2 / 60), qt.Route([0], arrivals=3 / 60)]
    clinic = qt.MulticlassNetwork.from_routes(stations, routes).solve()
    jackson = qt.OpenNetwork(stations, [[0, 2 / 7], [1, 0]], [5 / 60, 0]).solve()
    assert [chain.W for chain in clinic.chains] == pytest.approx([70, 20])
    assert [part.L for part in clinic.stations] == pytest.approx([part.L for part in jackson.stations])
    assert pytest.approx(jackson.W) == clinic.W


def test_stages_of_a_shared_service_have_the_multinomial_law():
    # A service is a first stage and, with probability `onward`, a second. Turning arrivals away keeps the form.
    lam, means, onward, most = 0.5, (0.4, 3), 0.25, 30
    rates = {}
    for i, j in itertools.product(range(most + 1), repeat=2):
        if i + j < most:
            rates[(i, j), (i + 1, j)] = lam
        if i and i + j <= most:
            rates[(i, j), (i - 1, j + 1)] = i / (i + j) * onward / means[0]
            rates[(i, j), (i - 1, j)] = i / (i + j) * (1 - onward) / means[0]
        if j and i + j <= most:
            rates[(i, j), (i, j - 1)] = j / (i + j) / means[1]
    chain = qt.CTMC.from_rates(rates)
    pi = dict(zip(chain.states, chain.stationary(), strict=True))
    a1, a2 = lam * means[0], lam * onward * means[1]
    assert pi[2, 1] == pytest.approx((1 - a1 - a2) * 3 * a1**2 * a2)
    b = a1 / (1 - a2)
    assert sum(p for (i, _), p in pi.items() if i == 2) == pytest.approx((1 - b) * b**2)


def test_sharing_and_preemption_stretch_alike_but_spread_differently():
    spreads = []
    for discipline in ("ps", "lifo-preemptive"):
        jobs = qt.simulate(qt.MG1(0.5, qt.Uniform(0, 2), discipline), 30_000, seed=1, records=True).customers
        short = jobs[(jobs.work < 0.5) & np.isfinite(jobs.sojourn)]
        assert short.sojourn.sum() / short.work.sum() == pytest.approx(2, rel=0.1)
        spreads.append(short.sojourn.std())
    assert spreads[1] > 2 * spreads[0]


def test_example_1_two_patients_at_the_doctor():
    # Alone with Poisson streams the doctor has the same law. The state is her queue of classes, from the front.
    def moves(queue):
        joined = [((*queue, k), rate) for k, rate in {1: 2, 3: 2, 4: 3}.items()]
        return joined + [(queue[1:], 10)] * bool(queue)

    chain = qt.CTMC.from_moves((), moves, keep=lambda queue: len(queue) <= 4)
    pair, empty = (chain.expectation(lambda queue, some=some: sorted(queue) == some) for some in ([1, 4], []))
    assert 0.3 * pair / empty == pytest.approx(0.036)


def test_example_2_the_database_in_order():
    assert round(qt.MG1(0.008, qt.HyperExponential([0.75, 0.25], [25, 200])).solve().Wq) == 186
    assert round(qt.MM1(0.008, 1 / 68.75).solve().Wq) == 84


def test_example_3_the_flows_into_one_state():
    def moves(state):
        first, second = state
        share = 1 / max(1, first + second)
        ends = first * share / 0.4
        return {
            (first + 1, second): 0.5,
            (first - 1, second + 1): 0.25 * ends,
            (first - 1, second): 0.75 * ends,
            (first, second - 1): second * share / 3,
        }

    chain = qt.CTMC.from_moves((0, 0), moves, keep=lambda state: sum(state) <= 6)
    pi = dict(zip(chain.states, chain.stationary(), strict=True))
    flows = [pi[state] / pi[0, 0] * moves(state)[0, 1] for state in [(1, 0), (1, 1), (0, 2)]]
    assert flows == pytest.approx([0.1250, 0.1406, 0.0469], abs=5e-5)
    assert pi[0, 1] / pi[0, 0] * sum(moves((0, 1)).values()) == pytest.approx(0.3125)


def test_example_4_the_catalogue():
    routes = [
        qt.Route([0, 1], [qt.Deterministic(mean) for mean in means], arrivals=rate)
        for rate, means in [(0.006, (50, 25)), (0.002, (100, 200))]
    ]
    chains = qt.MulticlassNetwork.from_routes([qt.Station(discipline="ps")] * 2, routes).solve().chains
    assert [round(chain.W) for chain in chains] == [156, 644]
