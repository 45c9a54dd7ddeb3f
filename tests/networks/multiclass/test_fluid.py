"""Fluid paths against paths worked by hand, the fluid equations themselves, and a simulation in tiny steps."""

import math

import numpy as np
import pytest

import qteach as qt
from qteach.networks.multiclass import fluid


def close(value):
    return pytest.approx(value, rel=1e-9, abs=0)


def model(*routes, servers=1):
    """Each route is (stations, mean service times, priorities, arrival rate)."""
    stations = [qt.Station(servers=servers, discipline="priority")] * (1 + max(max(route[0]) for route in routes))
    built = [
        qt.Route(way, [qt.Exponential(mean=mean) for mean in means], priorities=priorities, arrivals=rate)
        for way, means, priorities, rate in routes
    ]
    return qt.FluidModel(qt.MulticlassNetwork.from_routes(stations, built))


def rybko_stolyar(slow, priorities=(1, 0)):
    return [(way, [0.1, slow], priorities, 1) for way in ([0, 1], [1, 0])]


def random_line(rng, stations, steps, load):
    way = rng.permutation(np.arange(steps) % stations)
    means = rng.uniform(0.1, 1, steps)
    return way.tolist(), means * load / np.bincount(way, means)[way]


def test_one_queue_drains_holds_or_grows():
    path = model(([0], [0.5], [0], 1), servers=3).trajectory([10], until=5)
    assert (path.times.tolist(), path.drain_time, path.at(1)[0]) == ([0, 2, 5], 2, 5)
    assert path.effort[:, 0] == close([1, 1 / 6])
    assert "empty from time 2" in repr(path)
    assert model(([0], [1], [0], 1)).trajectory([3], until=9).total.tolist() == [3, 3]
    growing = model(([0], [1], [0], 1.5)).trajectory([0], until=8)
    assert (growing.total[-1], growing.drain_time) == (4, math.inf)


@pytest.mark.parametrize("slow", [0.3, 0.45, 0.5, 0.6, 0.85])
def test_rybko_stolyar_scales_by_the_same_factor_at_each_swing(slow):
    path = model(*rybko_stolyar(slow)).trajectory([1, 0, 0, 0], until=500)
    factor = slow / (1 - slow)
    assert path.levels[2] == close([0, 0, factor, 0])
    assert path.levels[4] == close([factor**2, 0, 0, 0])
    # Below 1/2 the swings shrink, and infinitely many of them fit in a finite time.
    assert path.drain_time == close(factor / (1 - factor) if slow < 0.5 else math.inf)


def test_a_slow_spiral_and_a_spiral_beside_a_full_station():
    assert model(*rybko_stolyar(0.499)).trajectory([1, 0, 0, 0], until=300).drain_time == close(249.5)
    path = model(*rybko_stolyar(0.4), ([2], [1], [0], 0)).trajectory([1, 0, 0, 0, 1e15], until=2e15)
    assert path.times[-3] == close(2)
    assert path.drain_time == close(1e15)
    assert "…" in repr(path)


def test_the_knife_edge_between_two_swings_is_not_followed():
    # Serving both routes at the same rate also solves the equations, and would drain.
    assert model(*rybko_stolyar(0.6)).trajectory([1, 0, 1, 0], until=100).total[-1] > 20
    assert model(*rybko_stolyar(0.6)).trajectory([0, 0, 0, 0], until=100).drain_time == 0


@pytest.mark.filterwarnings("ignore::qteach.SimulationWarning")
@pytest.mark.parametrize("third", [0.05, 0.1, 0.15])
def test_the_lu_kumar_line_grows_as_the_random_one_does(third):
    # Passing fluid straight through also solves the equations, but needs both slow steps at work together.
    line = model(([0, 1, 1, 0], [0.1, 0.6, third, 0.6], [1, 0, 1, 0], 1))
    path = line.trajectory([1, 0, 0, 0], until=20)
    assert path.at(3).tolist() == pytest.approx([1.5, 0, 0, 0], abs=1e-9)
    run = qt.simulate(line.network, until=4000, warmup=0, initial=[4000, 0, 0, 0], seed=1, paths=True)
    assert [job.path.at(4000) / 4000 for job in run.classes] == pytest.approx(path.at(1), abs=0.1)


def test_fast_classes_first_slide_along_the_boundary():
    path = model(*rybko_stolyar(0.6, priorities=(0, 1))).trajectory([0, 1, 0, 1], until=10)
    assert path.effort[0] == close([0.1, 0.9, 0.1, 0.9])
    assert path.drain_time == close(2)


def test_rates_far_apart_and_a_load_next_to_one():
    path = model(([0, 1, 0], [1e-15, 0.5, 0.25], [1, 0, 0], 1)).trajectory([1, 0, 0], until=5)
    assert path.drain_time == close(1)
    rate = 1 - 1e-12
    assert model(([0], [1], [0], rate)).trajectory([1], until=1e13).drain_time == close(1 / (1 - rate))


def test_a_long_line_of_ever_slower_stations():
    means = np.linspace(0.1, 0.5, 30)
    path = model((range(30), means, [0] * 30, 1)).trajectory([1] + [0] * 29, until=5)
    assert (path.levels[1, 1:] > 0).all()
    assert path.drain_time == close(1)


def test_feedback_and_renewal_arrivals():
    job = qt.JobClass(0, arrivals=qt.Deterministic(2))
    network = qt.MulticlassNetwork([qt.Station(qt.Uniform(0, 1))], [job], [[0.25]])
    assert qt.FluidModel(network).trajectory([4], until=9).drain_time == close(4 / (2 * 0.75 - 0.5))


@pytest.mark.parametrize("order", [1, -1], ids=["first buffer first", "last buffer first"])
def test_every_reentrant_line_drains(order):
    rng = np.random.default_rng(1)
    for _ in range(40):
        line = (*random_line(rng, 3, 8, load=0.95), list(range(8))[::order], 1)
        assert model(line).trajectory(rng.uniform(0, 1, 8), until=1e9).drain_time < 1e4


def test_random_networks_obey_the_fluid_equations():
    rng = np.random.default_rng(2)
    for _ in range(100):
        way, means = random_line(rng, 3, 7, load=rng.uniform(0.5, 1.1))
        priorities = rng.permutation(7)
        path = model((way, means, priorities, 1)).trajectory(rng.uniform(-1, 1, 7).clip(0), until=30)
        done = (path.effort / means * np.diff(path.times)[:, None]).cumsum(axis=0)
        entered = np.column_stack([path.times[1:], done[:, :-1]])
        np.testing.assert_allclose(path.levels[1:], path.levels[0] + entered - done, atol=1e-9)
        # While a class holds fluid, it and the classes above it take all of their station.
        at_or_above = np.equal.outer(way, way) & np.less_equal.outer(priorities, priorities)
        taken, holds = path.effort @ at_or_above, path.levels[1:] + path.levels[:-1] > 0
        assert (taken < 1 + 1e-9).all()
        assert (taken[holds] > 1 - 1e-9).all()


@pytest.mark.parametrize("priorities", [[0, 1, 2, 3], [3, 2, 1, 0], [3, 0, 2, 1]])
def test_matches_a_simulation_in_tiny_steps(priorities):
    way, means, step = [0, 1, 1, 0], [0.1, 0.6, 0.15, 0.55], 2e-4
    level = [1, 0, 0.5, 0, 0]
    path = model((way, means, priorities, 1)).trajectory(level[:4], until=4)
    for tick in range(1, 20_001):
        spare, before = [step, step], level.copy()
        level[0] += step
        for k in np.argsort(priorities):
            moved = min(before[k], spare[way[k]] / means[k])
            spare[way[k]] -= moved * means[k]
            level[k] -= moved
            level[k + 1] += moved
        if tick % 2500 == 0:
            assert path.at(tick / 5000) == pytest.approx(level[:4], abs=0.02)


@pytest.mark.slow
def test_rounding_never_leaves_an_empty_class_falling():
    # Such a class would run empty again at once, for ever.
    rng = np.random.default_rng(3)
    for _ in range(60):
        flows = fluid._flows(model((*random_line(rng, 5, 15, load=0.6), rng.permutation(15), 1)).network)
        for holds in rng.random((40, 15)) < 0.2:
            assert (flows.rates(holds)[1][~holds] >= 0).all()


def test_too_many_corners(monkeypatch):
    monkeypatch.setattr(fluid, "MAX_CORNERS", 20)
    with pytest.raises(qt.ModelError, match="20 corners by time 10"):
        model(*rybko_stolyar(0.5)).trajectory([1, 0, 0, 0], until=100)


@pytest.mark.parametrize(
    ("station", "priorities", "message"),
    [
        ({"discipline": "fifo"}, [0, 0], "lathe. serves classes .* by 'fifo'"),
        ({"discipline": "priority"}, [1, 1], "lathe. has classes of equal priority"),
        ({"discipline": "priority", "capacity": 5}, [0, 1], "lathe. needs .* unlimited room"),
    ],
)
def test_a_network_with_no_fluid_model_here(station, priorities, message):
    lathe = qt.Station(qt.Exponential(mean=1), name="lathe", **station)
    network = qt.MulticlassNetwork.from_routes([lathe], [qt.Route([0, 0], arrivals=0.1, priorities=priorities)])
    with pytest.raises(qt.ModelError, match=message):
        qt.FluidModel(network)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda _: qt.FluidModel([1]), "MulticlassNetwork"),
        (lambda m: m.trajectory([1, 0], until=1), "per class, so 4"),
        (lambda m: m.trajectory([1, -1, 0, 0], until=1), r"initial\[1\]"),
        (lambda m: m.trajectory([1, 0, 0, 0], until=math.inf), "until"),
        (lambda m: m.trajectory([1, 0, 0, 0], until=1).at(2), "past the end"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(qt.ModelError, match=message):
        call(model(*rybko_stolyar(0.6)))
