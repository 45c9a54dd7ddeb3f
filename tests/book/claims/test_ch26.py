"""What chapter 26 says in words, and its formulas against a brute-force chain."""

from functools import cache

import numpy as np
import pytest

import qteach as qt

RHO, ROOM = 0.7, 50


@cache
def law():
    def moves(state):
        i, j = state
        first = 1 if i < j else 0.5 if i == j else 0
        arrivals = {(i + 1, j): 2 * RHO * first, (i, j + 1): 2 * RHO * (1 - first)}
        return arrivals | {(i - 1, j): min(i, 1), (i, j - 1): min(j, 1)}

    chain = qt.CTMC.from_moves((0, 0), moves, keep=lambda state: max(state) <= ROOM)
    return dict(zip(chain.states, chain.stationary(), strict=True))


def p(m, n):
    return law()[m, m + n]


def generating(x, y):
    return sum(chance * x**i * y ** (j - i) for (i, j), chance in law().items() if i <= j)


def test_the_balance_equations():
    assert 2 * (RHO + 1) * p(2, 3) == pytest.approx(2 * RHO * p(1, 4) + p(2, 4) + p(3, 2))
    assert (2 * RHO + 1) * p(0, 2) == pytest.approx(p(0, 3) + p(1, 1))
    assert 2 * (RHO + 1) * p(1, 1) == pytest.approx(2 * RHO * p(0, 2) + p(1, 2) + p(2, 0) + RHO * p(1, 0))
    assert (RHO + 1) * p(1, 0) == pytest.approx(2 * RHO * p(0, 1) + p(1, 1))
    assert RHO * p(0, 0) == pytest.approx(p(0, 1))


def test_the_functional_equation_and_kingmans_relation():
    x, y = 0.3, 0.55
    kernel = x * (2 * RHO * x + 1) - 2 * (RHO + 1) * x * y + y**2
    diagonal = x * (2 * RHO * x + 1 - (RHO + 1) * y - RHO * y**2) * generating(x, 0)
    assert kernel * generating(x, y) == pytest.approx(y * (y - x) * generating(0, y) + diagonal)
    y, Y = np.roots([1, -2 * (RHO + 1) * x, x * (2 * RHO * x + 1)])
    ratio = ((2 + RHO) * Y - RHO * y) / ((2 + RHO) * y - RHO * Y)
    assert Y * generating(0, Y) / (y * generating(0, y)) == pytest.approx(ratio)


def test_long_queues_and_the_diagonals_own_constant():
    c = qt.ShortestQueue(2 * RHO, 1).solve().terms[0].weight
    assert law()[12, 15] == pytest.approx(c * RHO**30 / (2 + RHO) ** 3, rel=1e-6, abs=0)
    assert law()[12, 12] == pytest.approx(c * RHO / (1 + RHO) * RHO**24, rel=1e-6, abs=0)


def test_the_errors_of_the_first_two_terms():
    result = qt.ShortestQueue(2 * RHO, 1).solve()
    c, alpha, beta = result.terms[0].weight, RHO**2, RHO**2 / (2 + RHO)
    assert result.balance_error((3, 4), terms=1) == pytest.approx(0, abs=1e-15)
    assert result.balance_error((0, 3), terms=1) == pytest.approx(c * beta**3 * (1 - 2 * RHO * beta / alpha))
    c, alpha = result.terms[1].weight, 2 * RHO * beta**2 / alpha
    error = (alpha + RHO) * (alpha + 2 * RHO) / (RHO + 1) * beta / alpha - alpha
    assert result.balance_error((2, 3), terms=2) == pytest.approx(c * alpha**2 * error)


def times(rho):
    cyclic = qt.GMs(qt.Erlang(stages=2, mean=1 / rho), 1)
    models = qt.MM1(rho, 1), cyclic, qt.ShortestQueue(2 * rho, 1), qt.MMs(2 * rho, 1, 2)
    return np.array([model.solve().W for model in models])


def test_the_ranking_and_its_limit():
    for rho in np.arange(0.05, 1, 0.05):
        assert (np.diff(times(rho)) < 0).all()
    assert times(0.999) / times(0.999)[-1] == pytest.approx([2, 1.5, 1, 1], abs=0.005)


@pytest.mark.parametrize("rho", [0.42, 0.56])
def test_the_weighbridges_wait_a_fifth_to_two_fifths_longer(rho):
    *_, shortest, pooled = times(rho) - 1
    assert 1.2 < shortest / pooled < 1.4


def test_one_lanes_tail_falls_by_the_square_of_the_load():
    lane = [sum(law()[k, j] for j in range(ROOM + 1)) for k in (12, 13)]
    assert lane[1] / lane[0] == pytest.approx(RHO**2, rel=1e-4)


def test_the_weights_grow():
    weights = np.abs([term.weight for term in qt.ShortestQueue(0.8, 0.5).solve().terms[:12]])
    assert (weights[2:] > weights[:-2]).all()


@cache
def terminal():
    return qt.ShortestQueue(0.8, 0.5).solve()


def test_example_1_along_the_ridge_and_across():
    middle, along, across = map(terminal().probability, [(4, 5), (5, 6), (4, 7)])
    assert [along / middle, across / middle] == pytest.approx([0.64, 0.052], abs=5e-4)
    assert round(along / across) == 12


def test_example_2_two_compensations():
    first, second, third = terminal().terms[:3]
    assert [first.beta, second.alpha, third.beta] == pytest.approx([0.2286, 0.1306, 0.0431], abs=5e-5)
    assert second.weight / first.weight == pytest.approx(0.238, abs=5e-4)
    assert third.weight / first.weight == pytest.approx(-2.07, abs=0.005)


def test_the_corner_and_the_mean_from_the_axis():
    assert (2 * RHO + 1) * p(0, 1) == pytest.approx(RHO * p(0, 0) + p(1, 0) + p(0, 2))
    other = np.average(range(ROOM), weights=[p(0, k) for k in range(ROOM)])
    assert sum(sum(state) * chance for state, chance in law().items()) == pytest.approx(RHO / (1 - RHO) + other)


def test_example_3_two_terms_give_the_mean_time():
    def two_terms(state):
        return terminal().partial_sum(state, terms=2) / terminal().terms[0].weight

    assert [two_terms((0, 2)), two_terms((1, 2))] == pytest.approx([0.0647, 0.1534], abs=5e-5)
    one, _ = np.linalg.solve([[1.6, -1], [-1.6, 1.8]], [two_terms((0, 2)), two_terms((1, 2))])
    axis = [one / 0.8, one, *(two_terms((0, k)) for k in range(2, 30))]
    assert [*axis[:2], sum(axis[2:])] == pytest.approx([0.264, 0.211, 0.084], abs=5e-4)
    assert 4 + np.average(range(30), weights=axis) == pytest.approx(4.72, abs=0.005)
    assert (round(terminal().W, 1), round(qt.MMs(0.8, 0.5, 2).solve().W, 2)) == (5.9, 5.56)


def test_the_gap_to_one_line_peaks_below_eight_per_cent():
    loads = np.arange(1, 20) / 20
    ratios = np.array([times(rho)[2] / times(rho)[3] for rho in loads])
    assert loads[ratios.argmax()] == 0.65
    assert ratios.max() < 1.08


@pytest.mark.slow
def test_one_line_gains_more_when_services_vary_more():
    service = qt.Gamma(mean=2, scv=4)
    models = qt.Dispatch(0.8, [qt.Station(service)] * 2, "shortest"), qt.GGs(qt.Exponential(rate=0.8), service, 2)
    shortest, pooled = (qt.simulate(model, customers=200_000, seed=1).W.value for model in models)
    assert shortest / pooled > 1.08
