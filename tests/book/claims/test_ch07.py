import numpy as np
import pytest
from scipy import stats

import qteach as qt


@pytest.mark.parametrize("a", [0.6, 1.3])
def test_the_formulas_for_a_limited_room(a):
    K = 5
    result = qt.MM1(a, 1, capacity=K).solve()
    assert pytest.approx(a / (1 - a) - (K + 1) * a ** (K + 1) / (1 - a ** (K + 1))) == result.L

    # The losses in a busy period, counted by a chain that stops when the system empties.
    def moves(state):
        n, lost = state
        return {(n - 1, lost): 1, (min(n + 1, K), lost + (n == K)): a} if n else {}

    chain = qt.CTMC.from_moves((1, 0), moves, keep=lambda state: state[1] < 250)
    chance, lost = chain.absorption_probabilities()[0], np.array([end[0][1] for end in chain.closed_classes()])
    assert chance @ lost == pytest.approx(a**K)
    assert chance @ (lost - a**K) ** 2 == pytest.approx(a**K + 2 * sum(a ** np.arange(K + 1, 2 * K)) + a ** (2 * K))


def test_what_the_next_arrival_finds():
    rho, top = 0.7, 150
    rates = {(n, n - 1): 1 for n in range(1, top)} | {(n, f"found {n}"): rho for n in range(top)}
    chain = qt.CTMC.from_rates(rates)
    at_noon = {n: (1 - rho) * rho**n for n in range(top)}
    found = dict(zip(chain.states, chain.transient(at_noon, 100), strict=True))
    assert [found[f"found {n}"] for n in (0, 1, 4)] == pytest.approx([1 - rho**2, 0.3 * rho**2, 0.3 * rho**5])


def test_at_load_95_percent_the_desk_takes_days_to_forget_its_start():
    steps = range(400)
    chain = qt.CTMC.from_rates({(n, n + 1): 9.5 for n in steps} | {(n + 1, n): 10 for n in steps})
    assert chain.transient(0, 48) @ np.arange(401) < 0.85 * qt.MM1(9.5, 10).solve().L


def ladder(arrivals, services, room):
    steps = range(room)
    return qt.CTMC.from_rates({(n, n + 1): arrivals for n in steps} | {(n + 1, n): services for n in steps})


@pytest.mark.parametrize(
    ("arrivals", "services", "L", "minutes"), [(8, 10, 4, 30), (9.5, 10, 19, 120), (9.5, 11.5, 4.75, 30)]
)
def test_examples_1_and_2_by_brute_force(arrivals, services, L, minutes):
    present = ladder(arrivals, services, 500).expectation(lambda n: n)
    assert (present, 60 * (present + 1) / services) == pytest.approx((L, minutes))


def test_examples_1_and_3_by_counting_readings():
    n, found = np.arange(151), ladder(8, 10, 150).stationary()
    assert (found[1:] @ n[:-1], found @ n * 6) == pytest.approx((3.2, 24))
    tails = [found[10:].sum(), found @ stats.poisson.cdf(n, 10), found @ stats.poisson.cdf(n - 1, 10)]
    assert tails == pytest.approx([0.107, 0.135, 0.108], abs=5e-4)
    assert found @ stats.poisson.cdf(n, 69 / 6) == pytest.approx(0.1, abs=5e-4)


def test_example_4_three_scans_at_most():
    shares = ladder(8, 10, 3).stationary()
    assert (shares[3], shares @ range(4)) == pytest.approx((0.173, 1.225), abs=5e-4)
    assert round(10 * (1 - shares[0]), 2) == 6.61
    assert round(np.average([6, 12, 18], weights=shares[:3]), 1) == 11.1


@pytest.mark.parametrize(
    ("speed", "lost", "takings", "profit"),
    [(6, 0.25, 54, 36), (7, 0.195, 57.93, 36.93), (8, 0.154, 60.89, 36.89), (9, 0.123, 63.14, 36.14)],
)
def test_example_5_by_the_flow_of_repairs(speed, lost, takings, profit):
    shares = ladder(6, speed, 3).stationary()
    earned = 12 * speed * (1 - shares[0])
    assert (round(shares[3], 3), round(earned, 2), round(earned - 3 * speed, 2)) == (lost, takings, profit)


@pytest.mark.parametrize("K", [1, 4, 9])
def test_at_full_load_one_busy_period_in_k_plus_1_loses_anyone(K):
    assert ladder(1, 1, K + 1).hitting_probabilities(K + 1, avoiding=0)[1] == pytest.approx(1 / (K + 1))
