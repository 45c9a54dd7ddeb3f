"""Claims in chapter 8's prose that no cell computes."""

import math

import pytest
from scipy.stats import norm, poisson

import qteach as qt


def impatient(agents, patience):
    return qt.BirthDeath(
        lambda n: 2, lambda n: min(n, agents) / 5 + max(n - agents, 0) / patience, servers=agents
    ).solve()


def test_the_merger_saves_three_agents():
    apart, together = (qt.erlang_c_servers(load, 0.2, within=1 / 15) for load in (10, 20))
    assert 2 * apart - together == 3


@pytest.mark.parametrize(("beta", "printed"), [(0.5, 0.50), (1, 0.22), (2, 0.03)])
def test_the_square_root_limit(beta, printed):
    limit = norm.pdf(beta) / (norm.pdf(beta) + beta * norm.cdf(beta))
    assert round(limit, 2) == printed
    assert qt.erlang_c(10**6 + int(1000 * beta), 10**6) == pytest.approx(limit, rel=0.01)


def test_staffing_for_a_fifth_waiting():
    spare = {load: qt.erlang_c_servers(load, 0.2) - load for load in (2, 5, 10, 20, 50, 100, 200, 500)}
    assert (spare[2], spare[500]) == (2, 25)
    assert all(1 < extra / math.sqrt(load) < 1.5 for load, extra in spare.items())
    assert qt.erlang_b_servers(500, 0.2) < 500


def test_the_two_server_formulas():
    rho, result = 0.7, qt.MMs(4.2, 3, 2).solve()
    printed = ((1 - rho) / (1 + rho), 2 * rho**2 / (1 + rho), 2 * rho / (1 - rho**2), 1 / (3 * (1 - rho**2)))
    assert printed == pytest.approx((result.pmf(0), result.p_wait, result.L, result.W))


def test_discouraged_arrivals():
    result = qt.BirthDeath(lambda n: 3 / (n + 1), lambda n: 2).solve()
    stay = result.W
    assert stay == pytest.approx(1.5 / (2 * (1 - math.exp(-1.5))))


def test_one_caller_in_fifteen_takes_four_fifths_of_the_wait():
    wait = impatient(11, 10).Wq
    assert round(10 / wait) == 15
    assert 1 - wait / qt.MMs(2, 1 / 5, 11).solve().Wq == pytest.approx(0.8, abs=0.03)


def test_patience_equal_to_a_call_gives_the_poisson_law():
    result = impatient(11, 5)
    assert [result.pmf(n) for n in range(30)] == pytest.approx(poisson.pmf(range(30), 10))


def ladder(births, deaths):
    """A birth-death chain solved as any other chain, with no use of the weights."""
    up = {(n, n + 1): rate for n, rate in enumerate(births)}
    return qt.CTMC.from_rates(up | {(n + 1, n): rate for n, rate in enumerate(deaths)})


def lost_and_waiting(servers, load):
    lost = ladder([load] * servers, range(1, servers + 1)).stationary()[-1]
    line = ladder([load] * 400, [min(n, servers) for n in range(1, 401)])
    return lost, line.stationary()[servers:].sum()


def test_finite_weights_do_not_stop_an_explosion():
    births, deaths = [4.0**n for n in range(40)], [4.0**n / 2 for n in range(1, 41)]
    assert [b / d for b, d in zip(births, deaths, strict=True)] == [0.5] * 40
    climbs = [1.0]  # the mean time from n to n + 1
    for n in range(1, 40):
        climbs.append((1 + deaths[n - 1] * climbs[-1]) / births[n])
    assert sum(climbs) == pytest.approx(8 / 3)


def test_example_of_the_cobbler():
    chain = ladder([12] * 3, [12, 18, 18])
    assert 28 * chain.stationary() == pytest.approx([9, 9, 6, 4])
    result = qt.BirthDeath(lambda n: 12, lambda n: 12 if n == 1 else 18, capacity=3).solve()
    assert (round(result.throughput, 2), round(result.L, 3), round(60 * result.W, 1)) == (10.29, 1.179, 6.9)
    assert round(60 * chain.mean_hitting_times([0])[1], 1) == 10.6


def test_examples_of_the_night_shift():
    lost = [ladder([2] * s, range(1, s + 1)).stationary()[-1] for s in range(1, 6)]
    assert [round(share, 3) for share in lost] == [0.667, 0.4, 0.211, 0.095, 0.037]
    assert (round(2 * (1 - lost[-1]), 2), round(poisson.sf(4, 2), 3)) == (1.93, 0.053)
    holding = qt.MMs(0.4, 0.2, 3).solve()
    assert round(lost_and_waiting(3, 2)[1], 3) == 0.444
    assert (round(holding.Wq, 2), round(holding.wait_tail(5), 2)) == (2.22, 0.16)
    assert 211 * ladder([24] * 5, [12, 24, 36, 36, 36]).stationary() == pytest.approx([27, 54, 54, 36, 24, 16])
    short = qt.MMs(24, 12, servers=3, capacity=5).solve()
    assert (round(short.p_block, 3), round(short.Lq, 3)) == (0.076, 0.265)
    assert (round(short.throughput, 1), round(3600 * short.Wq)) == (22.2, 43)


@pytest.mark.parametrize(
    ("load", "agents", "row"),
    [
        (10, 11, (0.1632, 0.682, 0.638)),
        (10, 12, (0.1197, 0.449, 0.393)),
        (10, 13, (0.0843, 0.285, 0.234)),
        (10, 14, (0.0568, 0.174, 0.133)),
        (20, 24, (0.0661, 0.298, 0.228)),
        (20, 25, (0.0502, 0.209, 0.150)),
    ],
)
def test_example_of_the_motoring_club(load, agents, row):
    lost, waiting = lost_and_waiting(agents, load)
    late = qt.MMs(load / 5, 1 / 5, agents).solve().wait_tail(1 / 3)
    assert (round(lost, 4), round(waiting, 3), round(late, 3)) == row


def test_the_first_ten_steps_of_the_recursion():
    lost = [round(poisson.pmf(s, 10) / poisson.cdf(s, 10), 3) for s in range(1, 11)]
    assert lost == [0.909, 0.820, 0.732, 0.647, 0.564, 0.485, 0.409, 0.338, 0.273, 0.215]


def test_example_of_two_desks():
    results = [model.solve() for model in (qt.MM1(0.8, 1), qt.MMs(1.6, 1, 2), qt.MM1(1.6, 2))]
    assert [(round(r.W, 2), round(r.Wq, 2)) for r in results] == [(5, 4), (2.78, 1.78), (2.5, 2)]


def test_example_of_the_drivers_patience():
    result = impatient(11, 10)
    hang_up = 1 - 12 * 11 * result.utilization / 120  # those whose calls do not end
    assert result.Wq / hang_up == pytest.approx(10)
    assert round(120 * hang_up) == 8


def test_eight_agents_lose_at_least_a_fifth():
    assert (round(60 * impatient(8, 1).Wq), round(impatient(8, 1).Wq, 2)) == (18, 0.29)
    assert all(impatient(8, patience).Wq / patience > 0.2 for patience in (0.5, 5, 30))


def test_losing_callers_never_takes_more_servers():
    for load in (2, 5, 10, 20, 50, 100, 200, 500):
        assert all(qt.erlang_b_servers(load, p) <= qt.erlang_c_servers(load, p) for p in (0.01, 0.05, 0.2))


@pytest.mark.slow
def test_erratic_calls_hurt_fourteen_agents_less_than_one():
    centre = qt.GGs(qt.Exponential(rate=2), qt.LogNormal(mean=5, scv=4), 14)
    wait = qt.simulate(centre, customers=10_000_000, seed=1).Wq
    exponential = qt.MMs(2, 1 / 5, 14).solve().Wq
    assert 1.5 < wait.low / exponential < 1.65 < wait.high / exponential < 1.8
