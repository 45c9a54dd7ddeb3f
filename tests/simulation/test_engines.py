"""The two engines follow one path, and that path obeys laws that hold for every seed."""

import heapq
import math
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qteach as qt
from qteach.results import MEANINGS
from qteach.simulation import events
from qteach.simulation.compiled_engine import compiling
from qteach.simulation.python_engine.engine import Engine
from qteach.simulation.trace import trace
from tests.support.solvable import CYCLE, ERLANG, EXP, FEEDBACK, FIXED, HALF, MODELS, SPREAD, UNIFORM

pytestmark = pytest.mark.filterwarnings("ignore::qteach.simulation.SimulationWarning")

FIFO = {
    **{name: MODELS[name] for name in ("M/M/1/4 overloaded", "M/M/inf", "machines", "Jackson", "mixed classes")},
    "unstable": qt.MM1(2, 1),
    "limited room": qt.OpenNetwork(
        [qt.Station(SPREAD, 2, capacity=3), qt.Station(UNIFORM, capacity=2), qt.Station(FIXED)],
        FEEDBACK,
        [1, ERLANG, 0],
    ),
    "simultaneous events": qt.OpenNetwork([qt.Station(FIXED, 2, capacity=4)] * 3, FEEDBACK, [FIXED, FIXED, 0]),
    "crowded and closed": qt.ClosedNetwork([qt.Station(HALF), qt.Station(FIXED, 2), qt.Station(EXP)], CYCLE, 300),
    "re-entrant": qt.MulticlassNetwork.from_routes(
        [qt.Station(), qt.Station()], [qt.Route([0, 1, 1, 0], [HALF, FIXED, SPREAD, ERLANG], arrivals=0.45)]
    ),
}
BLOCKING = qt.OpenNetwork(
    [qt.Station(EXP, 2, "ps"), qt.Station(EXP, 2, "lifo-preemptive", capacity=3), qt.Station(EXP, capacity=1)],
    [[0.2, 0.5, 0.2], [0, 0.3, 0.6], [0.2, 0, 0]],
    [0.6, 0.2, 0],
    blocking=True,
)
EVERY = MODELS | FIFO | {"blocking": BLOCKING}


@pytest.mark.parametrize("length", [{"customers": 5_000}, {"until": 3_000}])
@pytest.mark.parametrize("name", FIFO)
def test_one_seed_gives_one_path_in_both_engines(name, length):
    assert compiling.load()  # or both runs would be the Python engine's
    slow, fast = (qt.simulate(FIFO[name], seed=3, records=True, engine=e, **length) for e in ("python", "compiled"))
    assert slow._data.outcomes[0].log.tobytes() == fast._data.outcomes[0].log.tobytes()
    assert len(slow.visits) > 2_000
    for a, b in zip((slow, *slow.stations, *slow.classes), (fast, *fast.stations, *fast.classes), strict=True):
        pairs = [(getattr(a, each), getattr(b, each)) for each in MEANINGS]
        pairs += [(getattr(a, law)(2), getattr(b, law)(2)) for law in ("pmf", "arrival_pmf", "departure_pmf")]
        for x, y in pairs:
            assert_allclose([x.value, x.low, x.high], [y.value, y.low, y.high], rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("name", EVERY)
def test_keeping_records_changes_no_estimate(name):
    """Without records an ordinary station takes a short cut, which must lead along the same path."""
    bare, kept = (qt.simulate(EVERY[name], until=500, seed=4, records=r, engine="python") for r in (False, True))
    assert bare.L.value > 0
    assert_array_equal(bare._data.sums, kept._data.sums)


@pytest.mark.parametrize("name", EVERY)
def test_estimates_records_and_paths_tell_one_story(name):
    end = 500
    run = qt.simulate(EVERY[name], until=end, warmup=0, seed=4, records=True, engine="python")
    assert run.arrived == run.departed + run.lost + run.present == len(run.customers)
    assert run.lost == run.customers.lost.sum()
    visits = run.visits if not name.startswith("machines") else run.visits[run.visits.station == 0]
    stays = np.nan_to_num(visits.departure, nan=end) - visits.arrival
    assert run.L.value == pytest.approx(stays.sum() / end) == run.path.running_mean()[-1]
    assert run.pmf(1).value == pytest.approx(np.diff(run.path.times) @ (run.path.values[:-1] == 1) / end)
    done = visits[np.isfinite(visits.departure)]
    for k, part in enumerate(run.classes):
        assert part.W.value == pytest.approx(done.sojourn[done.job_class == k].mean())
        assert part.Wq.value == pytest.approx(done.wait[done.job_class == k].mean())
        assert part.L.value == pytest.approx(part.path.running_mean()[-1])
    unfinished = stays[np.isnan(visits.departure)].sum()
    assert done.wait.sum() - 1e-6 <= run.Lq.value * end <= done.wait.sum() + unfinished + 1e-6
    if not run._data.description.laps:
        assert run.W.value == pytest.approx(np.nanmean(run.customers.sojourn))
        assert run.Wq.value == pytest.approx(np.nanmean(run.customers.wait))


@pytest.mark.parametrize("name", EVERY)
def test_cutting_a_run_differently_changes_nothing(name):
    # Both runs measure from 100 to 200, but in slices with different edges, and the second only as a difference.
    runs = [qt.simulate(EVERY[name], until=u, warmup=w, seed=5) for u, w in ((200, 100), (200, 0), (100, 0))]
    for measure in ("L", "Lq", "throughput", "utilization"):
        late, whole, early = (getattr(run, measure).value for run in runs)
        assert late == pytest.approx(2 * whole - early, nan_ok=True, abs=1e-9)


def test_waits_follow_the_recursion_of_kiefer_and_wolfowitz():
    customers = qt.simulate(qt.GGs(UNIFORM, qt.Gamma(mean=2.7, scv=2), 3), 3_000, seed=6, records=True).customers
    free, waits = [0.0] * 3, []
    for arrival, work in zip(customers.arrival, customers.work, strict=True):
        waits.append(max(0, free[0] - arrival))
        heapq.heapreplace(free, arrival + waits[-1] + work)
    done = np.isfinite(customers.wait)
    assert_allclose(customers.wait[done], np.array(waits)[done], atol=1e-9)


@pytest.mark.parametrize("discipline", ["lifo", "siro", "ps", "lifo-preemptive"])
def test_disciplines_share_customers_and_conserve_work(discipline):
    fifo, other = (
        qt.simulate(qt.MG1(0.8, SPREAD, each), until=2_000, seed=7, records=True) for each in ("fifo", discipline)
    )
    assert_array_equal(fifo.customers.arrival, other.customers.arrival)
    assert_array_equal(fifo.customers.work, other.customers.work)
    assert_allclose(fifo.path.times[fifo.path.values == 0], other.path.times[other.path.values == 0])
    assert other.utilization.value == pytest.approx(fifo.utilization.value)
    assert other.W.value != pytest.approx(fifo.W.value)


def departures(discipline, servers=1, priorities=(0, 0, 0)):
    """Customers come at times 101, 102 and 103 with 4, 2 and 1 units of work."""
    classes = [
        qt.JobClass(0, qt.Deterministic(work), arrivals=qt.Deterministic(time), priority=priority)
        for time, work, priority in zip((101, 102, 103), (4, 2, 1), priorities, strict=True)
    ]
    model = qt.MulticlassNetwork([qt.Station(servers=servers, discipline=discipline)], classes, np.zeros((3, 3)))
    return (qt.simulate(model, 3, records=True).customers.departure - 100).tolist()


def test_each_discipline_on_three_customers():
    assert departures("fifo") == [5, 7, 8]
    assert departures("lifo") == [5, 8, 6]
    assert departures("lifo-preemptive") == [8, 5, 4]
    assert departures("lifo-preemptive", servers=2) == [6, 4, 4]
    assert departures("priority", priorities=(2, 1, 0)) == [5, 8, 6]
    assert departures("priority-preemptive", priorities=(1, 0, 1)) == [7, 4, 8]
    assert departures("ps") == pytest.approx([8, 7, 6])
    assert departures("ps", servers=2) == pytest.approx([5.5, 4.5, 4.5])


def test_random_order_serves_each_waiting_customer_equally_often():
    run = qt.simulate(qt.MG1(0, FIXED, "siro"), 4, initial=4, warmup=0, seed=8, replications=600, records=True)
    second = [np.argsort(each.customers.departure)[1] for each in run.replications]
    assert_allclose(np.bincount(second), [0, 200, 200, 200], atol=70)  # 6 standard errors


def test_a_deterministic_line_with_no_room_loses_nobody():
    line = qt.OpenNetwork([qt.Station(FIXED, capacity=1)] * 3, np.eye(3, k=1), [FIXED, 0, 0])
    run = qt.simulate(line, 100)
    assert (run.lost, run.W.value) == (0, 3)


def test_pooled_and_separate_queues_see_the_same_customers():
    models = [qt.MMs(1.5, 1, 2), qt.ShortestQueue(1.5, 1), qt.Dispatch(1.5, [qt.Station(EXP)] * 2, "cyclic")]
    first, *others = (qt.simulate(model, until=500, seed=9, records=True).customers for model in models)
    for other in others:
        assert_array_equal(first.arrival, other.arrival)
        assert_array_equal(first.work, other.work)
    assert_array_equal(first.arrival, qt.simulate(qt.PoissonProcess(1.5), until=500, seed=9, paths=True).times)


@pytest.mark.parametrize("name", EVERY)
def test_a_trace_is_the_start_of_the_run_and_seats_everyone_properly(name):
    short = trace(EVERY[name], seed=10, max_events=2_000)
    log = qt.simulate(EVERY[name], until=2 * short.end + 1, seed=10, records=True)._data.outcomes[0].log
    assert short.events.tobytes() == log[: len(short.events)].tobytes()
    assert (np.diff(short.events["time"]) >= 0).all()
    seated = {}
    for row, server in zip(short.events, short.servers, strict=True):
        station = short.description.stations[row["station"]]
        if row["event"] == events.START:
            assert server < (math.inf if station.discipline == "ps" else station.servers)
            assert list(seated.values()).count((row["station"], server)) < station.max_batch
            seated[row["customer"]] = row["station"], server
        elif row["event"] in (events.FINISH, events.PREEMPT):
            assert seated.pop(row["customer"]) == (row["station"], server)


@pytest.mark.parametrize(("engine", "customers"), [("python", 20_000), ("compiled", 300_000)])
def test_memory_stays_flat(engine, customers, monkeypatch):
    monkeypatch.setattr(Engine, "STRIDE", 2_000)  # so that even the shorter run takes full strides
    qt.simulate(qt.MM1(1, 2), 100, engine=engine)
    peaks = []
    for length in (customers, 4 * customers):
        tracemalloc.start()
        qt.simulate(qt.MM1(1, 2), length, seed=1, engine=engine)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 8 * customers  # under 3 bytes for each extra customer
