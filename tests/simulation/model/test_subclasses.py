"""A user's subclass of any model is simulated, animated and plotted just as the model is."""

import copy

import numpy as np
import pytest

import qteach as qt
from tests.support.animation import QUEUES, ladder, weather
from tests.support.solvable import ERLANG, EXP, MODELS

pytestmark = pytest.mark.filterwarnings("ignore::qteach.simulation.SimulationWarning")

OTHERS = [
    QUEUES["dispatch"](),
    qt.FluidModel(QUEUES["rybko_stolyar"]()),
    weather(),
    ladder(),
    qt.PoissonProcess(2),
    qt.RenewalProcess(ERLANG),
]
KINDS = {type(model).__name__: model for model in [*MODELS.values(), *OTHERS]}
BRIEF = {"until": 10, "long_run": False, "paths": 1}


def subclassed(thing, **attributes):
    mine = copy.copy(thing)
    object.__setattr__(mine, "__class__", type("Mine", (type(thing),), attributes))
    return mine


def drawn(thing):
    (axes,) = qt.plot(thing).axes
    return [line.get_xydata().tolist() for line in axes.lines], [text.get_text() for text in axes.texts]


@pytest.mark.parametrize("kind", KINDS)
def test_simulate_and_animate(kind):
    model, mine = KINDS[kind], subclassed(KINDS[kind])
    usual, own = (qt.simulate(each, until=50, seed=1, paths=True) for each in (model, mine))
    assert repr(own) == repr(usual)
    assert np.array_equal(own.path.times, usual.path.times)
    assert qt.animate(mine, **BRIEF)._state() == qt.animate(model, **BRIEF)._state()


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_plot_a_run(kind):
    usual, own = (qt.simulate(each, until=50, seed=1, paths=True) for each in (KINDS[kind], subclassed(KINDS[kind])))
    assert drawn(own) == drawn(usual)


@pytest.mark.parametrize("thing", [weather(), ladder(), EXP, qt.Deterministic(1), qt.MM1(1, 2).solve()])
def test_plot(thing):
    assert drawn(subclassed(thing)) == drawn(thing)


def test_a_chain_may_add_a_matrix_under_the_other_kinds_name():
    """Q is also the usual name for the transient part of P, and P for a generator's jump chain."""
    for chain, mine in (
        (weather(), subclassed(weather(), Q=np.eye(3))),
        (ladder(), subclassed(ladder(), P=np.eye(6))),
    ):
        assert drawn(mine) == drawn(chain)
        assert qt.animate(mine, **BRIEF)._state() == qt.animate(chain, **BRIEF)._state()


def test_a_subclass_of_station_keeps_the_exact_line():
    model = qt.Dispatch(1.2, [subclassed(qt.Station(EXP))] * 2, "shortest")
    assert qt.animate(model, **BRIEF)._recording["lines"][0]["exact"] == qt.ShortestQueue(1.2, 1).solve().L
