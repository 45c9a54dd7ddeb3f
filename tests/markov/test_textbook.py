"""Each chapter's plain formula against the solver that stands in for it."""

import numpy as np
import pytest

import qteach as qt
from qteach.markov.birth_death import textbook_law
from qteach.markov.equations import textbook_hitting_times, textbook_stationary
from qteach.markov.evolution import textbook_uniformization
from qteach.markov.renewal import textbook_poisson
from tests.support.queues import close, first

SIZES = [2, 3, 10, 70, 250]  # the larger ones take the sparse methods


def generator(size):
    """A ring, so that every state reaches every other, and a few random moves from each state."""
    rng = np.random.default_rng(size)
    rates = rng.random((size, size)) * (rng.random((size, size)) < 4 / size) + np.roll(np.eye(size), 1, axis=1)
    return rates - np.diag(rates.sum(axis=1))


@pytest.mark.parametrize("size", SIZES)
def test_the_stationary_law_and_hitting_times(size):
    Q = generator(size)
    P = np.eye(size) + Q / (2 * abs(Q).max())
    for chain, moves in ((qt.CTMC(Q), Q), (qt.DTMC(P), P - np.eye(size))):
        assert chain.stationary() == close(textbook_stationary(moves))
        assert chain.mean_hitting_times(1) == pytest.approx(textbook_hitting_times(moves, 1), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("t", [0, 0.1, 2, 20])
def test_uniformization(size, t):
    Q, start = generator(size), np.eye(size)[0]
    assert qt.CTMC(Q).transient(start, t) == close(textbook_uniformization(start, Q, t, terms=400))


@pytest.mark.parametrize("K", [1, 2, 10, 60])
def test_the_birth_death_product(K):
    for lam, mu in np.random.default_rng(K).uniform(0.1, 5, (10, 2, K + 1)):
        result = qt.BirthDeath(lam.item, mu.item, capacity=K).solve()
        assert first(result.pmf, K + 1) == close(textbook_law(lam.item, mu.item, K))


@pytest.mark.parametrize("t", [0.01, 1, 20])
def test_poisson_counts(t):
    for n in range(100):
        assert qt.PoissonProcess(2.5).count_pmf(n, t) == pytest.approx(
            textbook_poisson(n, 2.5, t), rel=1e-9, abs=1e-300
        )
