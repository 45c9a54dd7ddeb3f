"""Slips about chains and streams in Gershwin's slides and in "Stochastic Models"."""

import numpy as np
import pytest
from scipy import integrate, linalg

import qteach as qt
from tests.support.queues import close


def test_g1_a_periodic_chain_never_approaches_its_unique_steady_state():
    swap = np.array([[0.0, 1.0], [1.0, 0.0]])
    assert linalg.null_space(swap - np.eye(2)).shape[1] == 1
    assert [qt.DTMC(swap).transient([1, 0], t)[0] for t in (1000, 1001)] == [1, 0]
    aperiodic = qt.DTMC(0.9 * swap + 0.1 * np.eye(2))
    assert list(aperiodic.transient([1, 0], 1000)) == close([0.5, 0.5])


def test_g2_it_is_the_generator_whose_columns_sum_to_zero():
    generator = qt.CTMC.from_rates({("up", "down"): 1, ("down", "up"): 4}).Q.T
    assert np.ones(2) @ generator == pytest.approx([0, 0])
    assert np.ones(2) @ linalg.expm(0.3 * generator) == pytest.approx([1, 1])


def test_g3_the_integrand_of_the_mean_needs_the_rate():
    mu = 4
    printed, _ = integrate.quad(lambda t: t * np.exp(-mu * t), 0, np.inf)
    corrected, _ = integrate.quad(lambda t: t * mu * np.exp(-mu * t), 0, np.inf)
    assert corrected == close(qt.Exponential(rate=mu).mean)
    assert printed == close(1 / mu**2) != corrected


def test_h2_ninety_nine_are_present_and_fewer_are_waiting():
    arrive, finish = 0.396, 0.4

    def moves(n):
        down = finish * (n > 0)
        return {n + 1: arrive, n - 1: down, n: 1 - arrive - down}

    chain = qt.DTMC.from_moves(0, moves, keep=lambda n: n <= 3000)
    assert chain.expectation(lambda n: n) == close(99, 1e-7)
    assert chain.expectation(lambda n: max(n - 1, 0)) == close(98.01, 1e-7)
