"""What chapter 25 says in words. Above all, that its small version of Bramson's network diverges."""

import numpy as np
import pytest

import qteach as qt

pytestmark = pytest.mark.filterwarnings("ignore::qteach.SimulationWarning")


def network(discipline, *routes):
    """Each route is (stations, mean service times, priorities), with arrivals at rate 1."""
    built = [
        qt.Route(way, [qt.Exponential(mean=m) for m in means], arrivals=1, priorities=priorities)
        for way, means, priorities in routes
    ]
    return qt.MulticlassNetwork.from_routes([qt.Station(discipline=discipline)] * 2, built)


def workshop(slow=0.6, priorities=(1, 0), discipline="priority-preemptive"):
    return network(discipline, *[(way, [0.1, slow], priorities) for way in ([0, 1], [1, 0])])


def bramson(visits=6, slow=0.8, quick=0.001):
    return network("fifo", ([0] + [1] * visits + [0], [quick, slow] + [quick] * (visits - 1) + [slow], None))


@pytest.mark.parametrize("seed", range(10))
def test_the_small_bramson_network_grows_linearly_from_empty(seed):
    assert bramson().loads().max() < 0.81
    path = qt.simulate(bramson(), until=100_000, seed=seed, paths=True).path
    t = np.linspace(10_000, 100_000, 1000)
    assert (path.at(t) > t / 5).all()


@pytest.mark.parametrize("seed", range(3))
def test_few_visits_clear_the_backlog_and_more_multiply_it(seed):
    present = {J: qt.simulate(bramson(J), until=12_000, initial={0: 500}, seed=seed).present for J in (1, 2, 4)}
    assert max(present[1], present[2]) < 250
    assert present[4] > 1000


def test_one_cycle_of_bramsons_network_with_many_visits():
    M, c = 20_000, 0.7
    run = qt.simulate(bramson(20, c, quick=1e-6), until=6 * M, initial={0: M}, seed=1, paths=True)
    assert run.classes[-1].path.values.max() == pytest.approx(M / (1 - c), rel=0.05)
    assert run.classes[0].path.values.max() == pytest.approx(M * c / (1 - c), rel=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_the_slow_classes_are_never_present_together_and_the_workshop_grows(seed):
    run = qt.simulate(workshop(), until=3000, seed=seed, paths=True)
    second, fourth = run.classes[1].path, run.classes[3].path
    t = np.concatenate([second.times, fourth.times])
    assert not (second.at(t) * fourth.at(t)).any()
    assert run.present > 500


@pytest.mark.parametrize("rule", [((0, 1), "priority-preemptive"), ((0, 0), "fifo")])
def test_the_other_rules_keep_up(rule):
    assert qt.simulate(workshop(0.65, *rule), until=10_000, seed=1).L.value < 15


def test_a_virtual_station_in_heavy_traffic():
    crowded = qt.simulate(workshop(0.49), until=30_000, seed=1).L.value
    assert crowded > 5 * qt.simulate(workshop(0.49, (0, 1)), until=10_000, seed=1).L.value


@pytest.mark.parametrize("start", [(1, 0, 0, 0), (0.25,) * 4, (0, 0, 0, 1)])
def test_the_three_rules_on_one_line(start):
    def path(priorities):
        line = network("priority-preemptive", ([0, 1, 1, 0], [0.1, 0.6, 0.1, 0.6], priorities))
        return qt.FluidModel(line).trajectory(start, until=100)

    assert path((0, 1, 2, 3)).drain_time < 10
    assert (np.diff(path((3, 2, 1, 0)).total) <= 0).all()
    assert path((3, 2, 1, 0)).drain_time <= 0.7 / 0.3 + 1e-9
    assert path((1, 0, 1, 0)).total[-1] > 10


def test_examples_1_and_2_the_swings():
    assert workshop().loads() == pytest.approx([0.7, 0.7])
    path = qt.FluidModel(workshop()).trajectory([100, 0, 0, 0], until=800)
    ends = np.array([path.at(hour) for hour in (150, 375, 712.5)])
    assert ends == pytest.approx(np.array([[0, 0, 150, 0], [225, 0, 0, 0], [0, 0, 337.5, 0]]), abs=1e-9)


@pytest.mark.parametrize(("slow", "drains"), [(0.49, True), (0.51, False)])
def test_the_swings_die_away_only_below_half_an_hour(slow, drains):
    path = qt.FluidModel(workshop(slow)).trajectory([1, 0, 0, 0], until=100)
    assert (path.drain_time < 100) == drains


def test_example_3_first_steps_first_drains_from_anywhere():
    fluid = qt.FluidModel(workshop(priorities=(0, 1)))
    starts = [*np.eye(4), *np.random.default_rng(1).dirichlet(np.ones(4), 50)]
    times = [fluid.trajectory(start.tolist(), until=5).drain_time for start in starts]
    assert max(times) <= 7 / 3
    assert times[0] == pytest.approx(2)


def test_example_4_clearing_a_line():
    line = network("priority-preemptive", ([0, 1, 1, 0], [0.1, 0.6, 0.1, 0.6], (3, 2, 1, 0)))
    assert qt.FluidModel(line).trajectory([300, 0, 0, 0], until=1000).drain_time == pytest.approx(700)


@pytest.mark.parametrize("rule", [((0, 1), "priority-preemptive"), ((0, 0), "fifo")])
def test_the_other_rules_clear_a_backlog(rule):
    assert qt.simulate(workshop(0.65, *rule), until=1500, initial={0: 200}, seed=1).present < 30
