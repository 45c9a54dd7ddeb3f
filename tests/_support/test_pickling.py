"""A result survives pickling, laws and all."""

import copy
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import pytest

import qteach as qt
from tests.support.solvable import MODELS

LAWS = ("pmf", "arrival_pmf", "departure_pmf", "wait_tail", "sojourn_tail")
STORABLE = {name: model for name, model in MODELS.items() if not isinstance(model, qt.BirthDeath)}
STORABLE["birth-death"] = qt.BirthDeath((3, 2, 1).__getitem__, float, capacity=2)


def through_pickle(result):
    return pickle.loads(pickle.dumps(result))


def answers(result):
    found = [repr(result)]
    for name in LAWS:
        try:
            found.append(getattr(result, name)(1))
        except (AttributeError, qt.ModelError) as error:
            found.append(str(error))
    return found


@pytest.mark.parametrize("name", STORABLE)
def test_a_result_and_each_of_its_parts_answer_as_before(name):
    result = STORABLE[name].solve()
    again = through_pickle(result)
    assert len({result, again, STORABLE[name].solve()}) == 1
    assert result != qt.MM1(0.123, 1).solve()
    parts, copies = ([each, *each.stations, *each.classes] for each in (result, again))
    for part, copied in zip(parts, copies, strict=True):
        assert answers(copied) == answers(part) == answers(through_pickle(part)) == answers(through_pickle(copied))


def test_the_means_need_no_second_solve_and_the_laws_share_one(monkeypatch):
    result, calls, solve = MODELS["closed"].solve(method="mva"), [], qt.ClosedNetwork.solve
    monkeypatch.setattr(qt.ClosedNetwork, "solve", lambda self, **how: calls.append(how) or solve(self, **how))
    again = through_pickle(result)
    assert (again.W, calls) == (result.W, [])
    assert again.probability([2, 2, 1]) == result.probability([2, 2, 1])
    assert again.stations[1].pmf(2) == result.stations[1].pmf(2)
    assert calls == [{"method": "mva"}]


def test_a_copy_keeps_its_laws_when_the_rates_have_moved_on():
    rates = [1]
    result = qt.BirthDeath(lambda n: rates[0], lambda n: 1, capacity=1).solve()
    rates[0] = 3
    assert copy.copy(result).pmf(0) == copy.deepcopy(result).pmf(0) == 0.5


def test_models_can_be_solved_in_other_processes():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        results = list(pool.map(qt.MM1.solve, [qt.MM1(1, 2), qt.MM1(3, 4)]))
    assert [result.pmf(0) for result in results] == pytest.approx([0.5, 0.25])
