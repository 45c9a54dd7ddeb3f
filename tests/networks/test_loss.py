"""Loss networks against their Markov chain, exact sums and Erlang's formula."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from scipy import stats

import qteach as qt

UNIT = qt.Exponential(mean=1)


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def chain(rates, means, needs, capacities):
    """States and their chances from the generator, with no appeal to product form."""
    candidates = itertools.product(range(max(capacities) + 1), repeat=len(rates))
    states = [n for n in candidates if (np.array(n) @ needs <= capacities).all()]
    index = {n: i for i, n in enumerate(states)}
    Q = np.zeros((len(states), len(states)))
    for n, i in index.items():
        for k, step in enumerate(np.eye(len(rates), dtype=int)):
            if (up := index.get(tuple(n + step))) is not None:
                Q[i, up], Q[up, i] = rates[k], (n[k] + 1) / means[k]
    Q -= np.diag(Q.sum(axis=1))
    Q[:, 0] = 1
    return np.array(states), np.linalg.solve(Q.T, np.eye(len(states))[0])


def erlang_b(servers, load):
    with mpmath.workdps(40):
        term = total = mpmath.mpf(1)
        for n in range(servers, 0, -1):
            term *= mpmath.mpf(n) / load
            total += term
            if term < total * 1e-30:
                break
        return float(1 / total)


@pytest.mark.parametrize(("seed", "resources"), list(enumerate([1, 1, 1, 2, 2, 3, 3, 4, 14, 40])))
def test_matches_the_chain(seed, resources):
    rng = np.random.default_rng(seed)
    rates, means = rng.uniform(0.5, 3, (2, 3))
    needs, capacities = rng.integers(0, 4, (3, resources)), rng.integers(5, 10, resources)
    needs[~needs.any(axis=1), 0] = 2
    states, p = chain(rates, means, needs, capacities)
    result = qt.LossNetwork(rates, [qt.Exponential(mean=m) for m in means], needs, capacities).solve()
    blocked = [p[(states @ needs + need > capacities).any(axis=1)].sum() for need in needs]
    assert [c.p_block for c in result.classes] == close(blocked)
    assert [c.L for c in result.classes] == close(p @ states)
    assert [s.utilization for s in result.stations] == close(p @ states @ needs / capacities)
    assert result.p_block == close(rates @ blocked / rates.sum())
    assert result.throughput == close(p @ states @ (1 / means))
    assert close(result.throughput * result.W) == result.L
    assert [result.probability(n) for n in states] == close(p)
    assert result.probability([10, 0, 0]) == 0
    for n in range(12):
        assert result.pmf(n) == close(p[states.sum(axis=1) == n].sum())
        assert result.classes[1].pmf(n) == close(p[states[:, 1] == n].sum())
        assert result.stations[-1].pmf(n) == close(p[states @ needs[:, -1] == n].sum())


@pytest.mark.parametrize(
    ("servers", "load"),
    [(1, 1e-15), (70, 1), (200, 180), (5, 1e15), pytest.param(10**6, 999_000, marks=pytest.mark.slow)],
)
def test_one_class_is_erlang_b(servers, load):
    result = qt.LossNetwork([load], UNIT, [1], servers).solve()
    assert result.p_block == close(erlang_b(servers, load))
    assert result.throughput == close(load * erlang_b(servers, load) / erlang_b(servers - 1, load) * servers / load)


def test_large_links_against_exact_sums():
    with mpmath.workdps(40):
        narrow = list(itertools.accumulate(mpmath.mpf(900) ** n / mpmath.factorial(n) for n in range(1201)))

        def G(shared, own):
            wide = range(min(shared // 7, own) + 1)
            return sum(mpmath.mpf(30) ** n / mpmath.factorial(n) * narrow[shared - 7 * n] for n in wide)

        expected = [float(1 - G(1199, 40) / G(1200, 40)), float(1 - G(1193, 39) / G(1200, 40))]
    result = qt.LossNetwork([900, 30], UNIT, [[1, 0], [7, 1]], [1200, 40]).solve()
    assert [c.p_block for c in result.classes] == close(expected)


def test_separate_resources_with_rates_far_apart():
    result = qt.LossNetwork([1e-9, 1e6], UNIT, [[1, 0], [0, 1]], [10, 300]).solve()
    assert [c.p_block for c in result.classes] == close([erlang_b(10, 1e-9), erlang_b(300, 1e6)])


def test_only_the_mean_holding_time_and_the_ratio_of_units_matter():
    plain = qt.LossNetwork([6, 0.5], UNIT, [1, 6], 31).solve()
    other = qt.LossNetwork([3, 1], [qt.Deterministic(2), stats.uniform(0, 1)], [64_000, 384_000], 2_000_000).solve()
    assert [c.p_block for c in other.classes] == close([c.p_block for c in plain.classes])
    assert other.stations[0].pmf(128_000) == close(plain.stations[0].pmf(2))


@pytest.mark.parametrize("method", ["exact", "reduced-load"])
def test_classes_that_never_fit_or_never_come_and_an_unused_resource(method):
    result = qt.LossNetwork([2, 1, 0], UNIT, [[1, 0], [4, 0], [3, 0]], [3, 5]).solve(method=method)
    assert [c.p_block for c in result.classes] == close([4 / 19, 1, 16 / 19])
    assert result.stations[1].L == 0
    assert "resource 1" in repr(result)
    assert qt.LossNetwork([2], UNIT, [1], 0).solve(method=method).p_block == 1


def test_reduced_load_solves_the_erlang_fixed_point_and_says_it_is_approximate():
    model = qt.LossNetwork([8, 8, 4], UNIT, [[1, 0], [0, 1], [1, 1]], [15, 15])
    result = model.solve(method="reduced-load")
    link = result.classes[0].p_block
    assert link == close(erlang_b(15, 8 + 4 * (1 - link)))
    assert result.classes[2].p_block == close(1 - (1 - link) ** 2)
    assert result.p_block == close(model.solve().p_block, rel=0.05)
    assert not any(part.exact for part in (result, *result.classes, *result.stations))
    with pytest.raises(qt.ModelError, match="means only"):
        result.probability([0, 0, 0])


def test_a_network_past_the_limit_points_to_the_approximation():
    ring = np.eye(8, dtype=int) + np.roll(np.eye(8, dtype=int), 1, axis=1)
    model = qt.LossNetwork([45] * 8, UNIT, ring, [100] * 8)
    with pytest.raises(qt.ModelError, match=r"5,000,000.*reduced-load"):
        model.solve()
    link = 1 - math.sqrt(1 - model.solve(method="reduced-load").p_block)
    assert link == close(erlang_b(100, 90 * (1 - link)))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arrival_rates": [1, -1]}, r"arrival_rates\[1\]"),
        ({"arrival_rates": [math.nan, 1]}, r"arrival_rates\[0\]"),
        ({"arrival_rates": [0, 0]}, "above 0"),
        ({"arrival_rates": []}, "is empty"),
        ({"arrival_rates": {1: 2, 3: 4}}, "must be a list"),
        ({"holding": [UNIT]}, "holding needs one entry per class, so 2"),
        ({"holding": [1.0, 2.0]}, r"holding\[0\]"),
        ({"requirements": [[1, 2]]}, "requirements needs one entry per class"),
        ({"requirements": [[1], [1, 2]]}, r"requirements\[1\] needs one entry per resource"),
        ({"requirements": [1, 0]}, "all zeros"),
        ({"requirements": [1, 1.5]}, "whole number"),
        ({"capacities": [-1]}, r"capacities\[0\]"),
        ({"capacities": [1e30]}, "larger units"),
    ],
)
def test_bad_input(change, message):
    good = {"arrival_rates": [1, 1], "holding": UNIT, "requirements": [1, 2], "capacities": [4]}
    with pytest.raises(qt.ModelError, match=message):
        qt.LossNetwork(**good | change)
