"""The paths of chains and point processes."""

import math

import pytest
from numpy.testing import assert_array_equal

import qteach as qt
from qteach.simulation.trace import trace_jumps

pytestmark = pytest.mark.filterwarnings("ignore::qteach.simulation.SimulationWarning")

CHAIN = qt.CTMC.from_rates({("up", "down"): 1, ("down", "up"): 3})


def test_chain_paths_match_their_traces_and_their_estimates():
    run = qt.simulate(CHAIN, until=300, warmup=0, initial="down", seed=2, paths=True)
    times, states = trace_jumps(CHAIN, until=300, initial="down", seed=2)
    assert_array_equal(run.path.times[:-1], times)
    assert_array_equal(run.path.values[:-1], states)
    assert (run.path.labels[states[0]], run.final_state) == ("down", CHAIN.states[states[-1]])
    assert run.pmf("down").value == pytest.approx(run.path.running_mean()[-1])
    process = qt.PoissonProcess(2)
    times, _ = trace_jumps(process, until=math.inf, steps=300, seed=2)
    assert_array_equal(times[1:], qt.simulate(process, 300, seed=2, paths=True).times)


def test_a_periodic_chain_and_an_absorbing_one():
    flip = qt.simulate(qt.DTMC([[0, 1], [1, 0]]), steps=4, paths=True)
    assert (flip.path.times.tolist(), flip.path.values.tolist()) == ([0, 1, 2, 3, 4], [0, 1, 0, 1, 0])
    dying = qt.CTMC([[-1, 1], [0, 0]])
    assert qt.simulate(dying, until=1_000, seed=1).pmf(1).value == 1
    with pytest.raises(qt.ModelError, match=r"After 1 steps.*until"):
        qt.simulate(dying, steps=10)
