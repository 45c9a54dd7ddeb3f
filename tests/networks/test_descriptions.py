import copy
import math
import pickle

import numpy as np
import pytest
import scipy.sparse

import qteach as qt
from tests.support.networks import close, station

TWO = [station(1, name="saw"), station(1, name="drill")]
FOUR = [station(1)] * 4
LINE = [[0, 1], [0, 0]]
Job, Multiclass = qt.JobClass, qt.MulticlassNetwork


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: qt.Station(2.0), "service"),
        (lambda: station(1, 0), "servers must be a whole number, 1 or more"),
        (lambda: station(1, 3, capacity=2), "below servers"),
        (lambda: station(1, discipline="fcfs"), "'fifo'"),
        (lambda: station(1, name=3), "name must be text"),
        (lambda: station(1, 2, speeds=[1, 2]), "either servers or speeds"),
        (lambda: station(1, speeds=[1, 0]), r"speeds\[1\] must be greater than 0"),
        (lambda: qt.OpenNetwork([], [], []), "stations is empty"),
        (lambda: qt.OpenNetwork(TWO[0], [[0]], [1]), "stations must be a list"),
        (lambda: qt.OpenNetwork([qt.Exponential(rate=1)], [[0]], [1]), r"stations\[0\] must be a qt.Station"),
        (lambda: qt.OpenNetwork([qt.Station(name="saw")], [[0]], [1]), r"stations\[0\] \(saw\) has no service"),
        (lambda: qt.OpenNetwork(TWO, [[0, 1]], [1, 0]), "routing needs one entry per station, so 2 in all"),
        (lambda: qt.OpenNetwork(TWO, [[0, 1], [0]], [1, 0]), r"row of stations\[1\] \(drill\)"),
        (lambda: qt.OpenNetwork(TWO, np.zeros((2, 3)), [1, 0]), r"row of stations\[0\] \(saw\)"),
        (lambda: qt.OpenNetwork(TWO, [0, 1], [1, 0]), "must be a list"),
        (lambda: qt.OpenNetwork(TWO, [[0, "1"], [0, 0]], [1, 0]), r"routing\[0\]\[1\] must be a number"),
        (lambda: qt.OpenNetwork(TWO, np.array([[0, np.nan], [0, 0]]), [1, 0]), r"\(saw\) to stations\[1\].*finite"),
        (lambda: qt.OpenNetwork(TWO, [[0, -0.1], [0, 0]], [1, 0]), "between 0 and 1"),
        (lambda: qt.OpenNetwork(TWO, [[0.6, 0.6], [0.6, 0]], [1, 0]), r"stations\[0\] \(saw\) sum to 1.2.*Lower"),
        (lambda: qt.OpenNetwork(TWO, [[0, 0], [0.7, 0.6]], [1, 0]), r"stations\[1\] \(drill\) sum to 1.3.*transpose"),
        (lambda: qt.OpenNetwork(TWO, [[0, 0.5], [0, 1]], [1, 0]), r"reach stations\[1\] \(drill\) can never leave"),
        (lambda: qt.OpenNetwork(TWO, [[0, 1], [1, 0]], [1, 0]), r"\(saw\) or stations\[1\] \(drill\) can never"),
        (lambda: qt.OpenNetwork(TWO, LINE, 1), "arrivals must be a list with one entry per station"),
        (lambda: qt.OpenNetwork(TWO, LINE, [1]), "arrivals needs one entry per station"),
        (lambda: qt.OpenNetwork(TWO, LINE, [1, -1]), r"arrivals\[1\] must be 0 or more"),
        (lambda: qt.OpenNetwork(TWO, LINE, [math.nan, 0]), r"arrivals\[0\] must be a finite"),
        (lambda: qt.OpenNetwork(TWO, LINE, [1, None]), r"arrivals\[1\].*0 for none"),
        (lambda: qt.OpenNetwork(TWO, LINE, [0, 0]), "nobody ever enters"),
        (lambda: qt.OpenNetwork(TWO, LINE, [1, 0], blocking="no"), "True or False"),
        (
            lambda: qt.ClosedNetwork(TWO, [[0, 1], [0.9, 0]], 2),
            r"stations\[1\] \(drill\) sum to 0.9, but nobody leaves",
        ),
        (lambda: qt.ClosedNetwork(TWO, [[0.2, 0.5], [0.8, 0.5]], 2), "transpose"),
        (
            lambda: qt.ClosedNetwork(FOUR, np.eye(4)[[1, 0, 3, 2]], 2),
            r"apart.*\[0\] or stations\[1\]; stations\[2\] or stations\[3\]",
        ),
        (lambda: qt.ClosedNetwork.cycle(TWO, 0), "population must be a whole number, 1 or more"),
        (lambda: qt.ClosedNetwork.cycle(TWO, 2.5), "population"),
        (lambda: qt.ClosedNetwork.can_q(TWO, [0.5, 0.4], 2), "sum to 0.9"),
        (lambda: Job("saw"), "an index into the list of stations"),
        (lambda: Multiclass(TWO, [Job(2)], [[0]]), "numbered 0 to 1"),
        (lambda: Multiclass([qt.Station()], [Job(0, name="rush")], [[0]]), r"classes\[0\] \(rush\) has no service"),
        (lambda: Multiclass(TWO, [Job(0)], LINE), "one entry per class"),
        (lambda: Multiclass(TWO, [Job(0, arrivals=1), Job(1)], [[0, 1], [0, 1]]), r"classes\[1\] can never leave"),
        (lambda: Multiclass(TWO, [Job(0, population=2), Job(1)], LINE), r"classes\[1\] sum to 0, but nobody leaves"),
        (
            lambda: Multiclass(TWO, [Job(0, arrivals=1), Job(1, population=1)], LINE),
            r"classes\[0\] mix with.*classes\[1\]",
        ),
        (lambda: qt.Route([0, 1], [None]), "services needs one entry per step"),
        (lambda: qt.Route([0, 1], priorities=[1, "high"]), r"priorities\[1\]"),
        (lambda: qt.Route([0], arrivals=1, population=1), "not both"),
        (lambda: Multiclass.from_routes(TWO, [[0, 1]]), r"routes\[0\] must be a qt.Route"),
    ],
)
def test_bad_input_names_its_cause(build, message):
    with pytest.raises(qt.ModelError, match=message):
        build()


def test_rows_that_sum_to_one_up_to_rounding():
    for row in ([0.1] * 10, [0.7, 0.1, 0.1, 0.1], [0.2, 0.4, 0.3, 0.1]):
        stations = [station(1)] * len(row)
        assert qt.ClosedNetwork(stations, [row] * len(row), 2).visits() == close(np.array(row) / row[0])
        with pytest.raises(qt.ModelError, match="never leave"):
            qt.OpenNetwork(stations, [row] * len(row), [1] * len(row))


@pytest.mark.parametrize("form", [tuple, np.array, scipy.sparse.csr_array])
def test_routing_comes_in_many_forms(form):
    assert close(2) == qt.OpenNetwork(TWO, form(LINE), np.array([0.5, 0])).solve().L


def test_a_model_does_not_change_after_it_is_built():
    routing = np.array([[0.0, 1], [1, 0]])
    network = qt.ClosedNetwork(TWO, routing, 2)
    routing[0] = 0.5
    network.visits()[:] = 7
    assert network.solve().throughput == close(2 / 3)
    with pytest.raises(ValueError, match="read-only"):
        network.routing[0, 0] = 1
    for twin in (pickle.loads(pickle.dumps(network)), copy.deepcopy(network)):
        assert twin.solve() == network.solve()


def test_routes_become_one_class_per_step():
    law = qt.Deterministic(2)
    routes = [
        qt.Route([0, 1, 0], [None, law, None], arrivals=0.1, priorities=[2, 0, 1]),
        qt.Route([1, 0], population=3),
    ]
    network = Multiclass.from_routes(TWO, routes)
    assert [(job.station, job.service, job.arrivals, job.population, job.priority) for job in network.classes] == [
        (0, None, 0.1, 0, 2),
        (1, law, 0, 0, 0),
        (0, None, 0, 0, 1),
        (1, None, 0, 3, 0),
        (0, None, 0, 0, 0),
    ]
    assert np.argwhere(network.routing).tolist() == [[0, 1], [1, 2], [3, 4], [4, 3]]
    assert network.traffic() == close([0.1, 0.1, 0.1, 0, 0])
