import math

import mpmath as mp
import numpy as np
import pytest
from scipy import stats

import qteach as qt
from tests.support.chains import line


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("load", [1e-15, 0.5, 0.999])
def test_one_server(load):
    r = qt.BirthDeath(lambda n: load, lambda n: 1).solve()
    assert [r.L, r.Lq, r.W, r.p_wait] == close([load / (1 - load), load**2 / (1 - load), 1 / (1 - load), load])
    far = int(-100 / math.log10(load))
    assert [r.pmf(far), r.arrival_pmf(far), r.departure_pmf(far)] == close([(1 - load) * load**far] * 3)


@pytest.mark.parametrize(
    ("birth", "deaths"),
    [(1e200, [1e-200] * 3), (1e-200, [1e200] * 3), (1e200, [1e200, 1e200, 1e-200]), (1e-170, [1e150, 1e-100, 1e100])],
)
def test_loads_beyond_floating_point(birth, deaths):
    r = qt.BirthDeath(lambda n: birth, lambda n: deaths[n - 1], capacity=3).solve()
    weights = [mp.fprod(mp.mpf(birth) / death for death in deaths[:n]) for n in range(4)]
    joining = birth * sum(weights[:3])
    W, Wq = (sum(max(n - served, 0) * w for n, w in enumerate(weights)) / joining for served in (0, 1))
    assert [r.W, r.Wq, r.throughput] == close([float(W), float(Wq), float(joining / sum(weights))])
    left_behind = [float(birth * w / joining) for w in weights[:3]]
    assert [r.departure_pmf(n) for n in range(3)] == pytest.approx(left_behind, rel=1e-9, abs=1e-100)


@pytest.mark.parametrize("load", [1 - 1e-12, 1, 1 + 1e-12])
def test_finite_room_at_load_one(load):
    r = qt.BirthDeath(lambda n: load, lambda n: 1, capacity=10).solve()
    assert [r.L, r.p_block, r.arrival_pmf(10), r.departure_pmf(9)] == close([5, 1 / 11, 1 / 11, 0.1])
    assert r.pmf(11) == r.arrival_pmf(11) == r.departure_pmf(10) == 0


def test_a_mode_far_from_zero():
    r = qt.BirthDeath(lambda n: 200_000, lambda n: n, servers=math.inf).solve()
    with mp.workdps(30):
        peak = float(mp.exp(-200_000) * mp.mpf(200_000) ** 200_000 / mp.factorial(200_000))
    assert [r.L, r.W, r.Lq, r.pmf(200_000)] == close([200_000, 1, 0, peak])


def test_a_second_mode_beyond_a_deep_valley():
    # The weights fall by a factor of 2^2000, then rise by as much.
    r = qt.BirthDeath(lambda n: 2 if 2000 <= n < 4000 else 0.5, lambda n: 1).solve()
    assert [r.pmf(0), r.pmf(4000), r.L] == close([1 / 5, 1 / 5, (2 + 3 * 4000) / 5])


def test_a_tiny_chance_of_waiting():
    r = qt.BirthDeath(lambda n: 1, lambda n: min(n, 70), servers=70).solve()
    waits = stats.poisson.pmf(70, 1) * 70 / 69
    assert [r.p_wait, r.Lq, r.utilization] == close([waits, waits / 69, 1 / 70])


@pytest.mark.parametrize("seed", range(15))
def test_random_rates_against_the_chain(seed):
    rng = np.random.default_rng(seed)
    top, servers = int(rng.integers(4, 25)), int(rng.integers(1, 4))
    births, deaths = 10 ** rng.uniform(-7.5, 7.5, (2, top + 1))
    r = qt.BirthDeath(lambda n: births[n], lambda n: deaths[n], top, servers=servers).solve()
    pi, n = qt.CTMC(line(births[:-1], deaths[1:])).stationary(), range(top + 1)
    assert [r.pmf(k) for k in n] == close(pi)
    assert [r.arrival_pmf(k) for k in n] == close(pi * births / (pi @ births))
    assert [r.departure_pmf(k) for k in n[:-1]] == close(pi[1:] * deaths[1:] / r.throughput)
    assert [r.W * (pi[1:] @ deaths[1:]), r.Lq + servers * r.utilization] == close([pi @ n, r.L])


def test_rates_that_end_by_themselves():
    assert close(200) == qt.BirthDeath(lambda n: 600 - n, lambda n: 2 * n).solve().L
    assert close(1) == qt.BirthDeath(lambda n: [1, 1, 0][n], lambda n: 1).solve().L
    weights = [2.0 ** (-n * (n + 1) / 2) for n in range(20)]
    assert qt.BirthDeath(lambda n: 1, lambda n: 2**n).solve().pmf(0) == close(1 / sum(weights))
    assert qt.BirthDeath(lambda n: 0, lambda n: 1).solve().pmf(0) == 1


def test_a_server_that_never_takes_the_last_three():
    r = qt.BirthDeath(lambda n: 1, lambda n: 2 if n > 3 else 0).solve()
    assert [r.pmf(2), r.pmf(3), r.L] == close([0, 0.5, 4])


@pytest.mark.parametrize(
    ("birth", "death"),
    [
        (lambda n: 2, lambda n: 1),
        (lambda n: 1, lambda n: 1),
        (lambda n: 1, lambda n: 0),
        (lambda n: n + 1, lambda n: n + 1),  # the weights 1/(n + 1) fall, but too slowly to sum
        (lambda n: 1, lambda n: 10 if n < 5000 else 0.9),
        (lambda n: 2.0**n, lambda n: 1),
    ],
)
def test_no_steady_state(birth, death):
    with pytest.raises(qt.UnstableError, match="load"):
        qt.BirthDeath(birth, death).solve()


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda: qt.BirthDeath(1, 2), "birth must be a function"),
        (lambda: qt.BirthDeath(lambda n: 2.5 - n, lambda n: 1).solve(), r"birth\(3\) must be 0 or more"),
        (lambda: qt.BirthDeath(lambda n: 1, lambda n: math.nan).solve(), r"death\(1\)"),
        (lambda: qt.BirthDeath(abs, abs, servers=0), "servers"),
        (lambda: qt.BirthDeath(abs, abs, 2, servers=3), "below servers"),
        (lambda: qt.BirthDeath(lambda n: 1e9, lambda n: n).solve(), "4,000,000 states"),
    ],
)
def test_bad_input(mistake, advice):
    with pytest.raises(qt.ModelError, match=advice):
        mistake()
