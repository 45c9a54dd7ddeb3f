"""What an animation shows is the simulator's path, and the right theory beside it."""

import numpy as np
import pytest

import qteach as qt
from qteach.simulation import events
from qteach.simulation.trace import trace
from qteach.widgets.animation.timeline import BLOCKED, LOST, PREEMPTED, SERVING
from qteach.widgets.base import PAGE_BUDGET
from tests.support.animation import QUEUES, blocking_line, exp, jackson, ladder, rybko_stolyar, weather


def film_of(*models, **options):
    return qt.animate(*models, **{"long_run": False, "paths": 1} | options)._film


def stays_of(film, panel=0):
    columns = film["takes"][0]["records"][panel]["stays"]
    return np.rec.fromarrays(list(columns.values()), names=list(columns))


def level(line, times):
    return np.array(line["near"]["y"])[np.searchsorted(line["near"]["t"], times, side="right") - 1]


def moments(film):
    return np.random.default_rng(0).uniform(0, film["watch"], 60)


@pytest.mark.parametrize("name", [name for name in QUEUES if name != "loss"])
def test_scene_and_chart_agree_with_the_log(name):
    model = QUEUES[name]()
    film = film_of(model, show="stations", seed=5)
    stays, run = stays_of(film), trace(model, seed=5, until=film["watch"])
    for t in moments(film):
        past = run.events[run.events["time"] <= t]
        now = stays[(stays.start <= t) & (t < stays.end)]
        for i, line in enumerate(film["takes"][0]["lines"]):
            own, here = past["event"][past["station"] == i], now[now.station == i]
            assert len(here) == np.sum(own == events.JOIN) - np.sum(own == events.FINISH) == level(line, t)
            seats = here.seat[here.seat >= 0]
            assert len(set(seats)) == len(seats) or name == "bulk"
            assert all(seats < len(film["panels"][0]["wide"]["stations"][i]["seats"]))
    assert np.sum(stays.state == LOST) == np.sum(run.events["event"] == events.LOST)

    # A progress ring closes exactly when the service ends, however it was slowed or interrupted.
    finishes = run.events[run.events["event"] == events.FINISH]
    assert len(finishes) > 5
    for time, who in finishes[["time", "customer"]].tolist():
        ended = stays[(stays.who == who) & (abs(stays.end - time) < 1e-4) & np.isin(stays.state, [SERVING, BLOCKED])]
        assert ended.until.max() == 1


@pytest.mark.filterwarnings("ignore:The run is too short")
def test_path_is_the_one_that_simulate_follows():
    model = jackson()
    film = film_of(model, seed=3)
    path = qt.simulate(model, customers=5_000, seed=3, paths=True).path
    assert level(film["takes"][0]["lines"][0], moments(film)).tolist() == [path.at(t) for t in moments(film)]


def test_calls_hold_their_units_of_each_resource():
    model = QUEUES["loss"]()
    film = film_of(model)
    stays = stays_of(film)
    for t in moments(film):
        now = stays[(stays.start <= t) & (t < stays.end)]
        calls = [level(line, t) for line in film["takes"][0]["lines"]]
        assert np.bincount(now.station, minlength=2).tolist() == (calls @ np.array(model.requirements)).tolist()
        assert len(set(zip(now.station, now.seat, strict=True))) == len(now)
    assert np.any(stays.state == LOST)


def test_a_resources_line_counts_units_as_its_exact_value_does():
    film = film_of(qt.LossNetwork([1], [exp(1)], [[3]], [6]), show="stations")
    assert set(film["takes"][0]["lines"][0]["near"]["y"]) == {0, 3, 6}
    # Two calls fit, and 0, 1 or 2 are present in the ratio 1 : 1 : 1/2.
    assert film["lines"][0]["exact"] == pytest.approx(3 * (1 + 2 * 0.5) / 2.5)


def test_queue_is_drawn_in_priority_order_with_the_preempted_marked():
    film = film_of(QUEUES["priority"]())
    stays = stays_of(film)
    assert set(stays.group[stays.state == PREEMPTED]) == {1}
    for t in moments(film):
        queue = stays[(stays.start <= t) & (t < stays.end) & (stays.seat < 0)][["group", "who"]].tolist()
        assert queue == sorted(queue)


def test_absences_last_as_long_as_the_policy_says():
    outages = film_of(qt.TPolicyMG1(0.5, exp(1), 3))["takes"][0]["records"][0]["outages"]
    assert len(outages) > 5
    assert [each["end"] - each["start"] for each in outages[:-1]] == pytest.approx([3] * (len(outages) - 1), abs=1e-3)


def test_long_run_average_is_the_same_paths_and_theory_stands_beside_it():
    model = qt.MM1(0.8, 1)
    film = film_of(model, long_run=2000, seed=2)
    log = trace(model, seed=2, until=2000).events
    came, went = (log["time"][log["event"] == event] for event in (events.ARRIVE, events.LEAVE))
    area = np.sum(2000 - came) - np.sum(2000 - went)
    assert film["takes"][0]["lines"][0]["mean"][-1] == pytest.approx(area / 2000, rel=1e-3)
    assert (film["lines"][0]["theory"], film["lines"][0]["exact"]) == ("exact", pytest.approx(4))


def test_workload_is_what_an_arrival_would_wait_in_any_work_conserving_order():
    service = qt.Gamma(mean=1, scv=2)
    log = trace(qt.MG1(0.7, service), seed=0, until=200).events
    starts, came = log["time"][log["event"] == events.START], log["time"][log["event"] == events.ARRIVE]
    came, waits = came[:40], starts[:40] - came[:40]
    for discipline in ("fifo", "ps", "lifo-preemptive"):
        film = film_of(qt.MG1(0.7, service, discipline), show="workload", until=200)
        near = film["takes"][0]["lines"][0]["near"]
        assert np.interp(came - 2e-4, near["t"], near["y"]) == pytest.approx(waits, abs=0.01)
        assert film["lines"][0]["exact"] == pytest.approx(0.7 * 3 / (2 * 0.3))


@pytest.mark.parametrize("model", [blocking_line(), QUEUES["unreliable"](), QUEUES["mm3"](), QUEUES["repair"]()])
def test_workload_is_the_service_still_owed(model):
    film = film_of(model, show="workload")
    stays, near = stays_of(film), film["takes"][0]["lines"][0]["near"]
    log = trace(model, seed=0, until=film["watch"]).events
    works = log["work"][np.isin(log["event"], [events.JOIN, events.LOST])]
    for t in moments(film):
        now = stays[(stays.start <= t) & (t < stays.end)]
        now = now[now.station == 0] if isinstance(model, qt.MachineRepair) else now
        done = now.done + (now.until - now.done) * (t - now.start) / (now.end - now.start)
        assert np.interp(t, near["t"], near["y"]) == pytest.approx(works[now.visit] @ (1 - done), abs=0.03)


@pytest.mark.parametrize("direction", ["forward", "backward"])
def test_gap_between_arrivals_and_departures_is_the_number_present(direction):
    film, number = (film_of(jackson(), show=show, direction=direction) for show in ("cumulative", "number"))
    line, times = film["takes"][0]["lines"][0], moments(film)
    assert np.all(level(line, times) - level(line["under"], times) == level(number["takes"][0]["lines"][0], times))
    assert np.all(np.diff(line["near"]["y"]) > 0)
    assert line["under"]["near"]["y"][0] == 0


def test_models_side_by_side_get_the_same_arrivals():
    film = film_of({"fast": qt.MM1(1, 4), "pair": qt.MMs(1, 2, 2), "own": qt.ShortestQueue(1, 2)})
    arrivals = [{who: s.start[s.who == who].min() for who in s.who} for s in (stays_of(film, k) for k in range(3))]
    assert len(arrivals[0]) > 20
    assert arrivals[0] == arrivals[1] == arrivals[2]
    assert [line["label"] for line in film["lines"]] == ["fast", "pair", "own"]


def test_a_list_of_seeds_gives_each_model_its_own_paths():
    model = qt.MM1(0.8, 1)
    takes = film_of(model, model, seed=[10, 20], paths=2, until=50)["takes"]
    for path, take in enumerate(takes):
        for first, line in zip((10, 20), take["lines"], strict=True):
            assert line["near"] == film_of(model, seed=first + path, until=50)["takes"][0]["lines"][0]["near"]
    assert takes[1]["lines"][0]["near"] != takes[1]["lines"][1]["near"]


def test_backwards_is_the_mirror_image():
    film = film_of(qt.MM1(0.8, 1), direction="both")
    (forwards, backwards), times, stays = film["takes"][0]["lines"], moments(film), stays_of(film, 1)
    assert np.all(level(backwards, times) == level(forwards, film["watch"] - times))
    assert [np.sum((stays.start <= t) & (t < stays.end)) for t in times] == level(backwards, times).tolist()


def test_theory_is_named_for_what_it_is():
    theory = {name: film_of(QUEUES[name]())["lines"][0] for name in ("unstable", "ggs", "blocking", "repair")}
    assert (theory["unstable"]["theory"], theory["unstable"]["exact"]) == ("no steady state", None)
    assert theory["ggs"]["theory"] == "approximation"
    assert (theory["blocking"]["theory"], theory["blocking"]["exact"]) == ("", None)
    assert theory["repair"]["exact"] == QUEUES["repair"]().solve().L
    assert film_of(qt.MMs(1, 1, 2), show="cumulative")["lines"][0]["exact"] == pytest.approx(4 / 3)


@pytest.mark.parametrize("arrivals", [1.2, qt.Exponential(rate=1.2)])
@pytest.mark.parametrize("rule", ["random", "shortest"])
def test_parallel_stations_have_an_exact_line_where_a_solver_applies(rule, arrivals):
    model = qt.Dispatch(arrivals, [qt.Station(qt.Exponential(rate=1), name=name) for name in "AB"], rule)
    simulated = qt.simulate(model, 300_000, seed=1).L
    assert film_of(model)["lines"][0]["exact"] == pytest.approx(simulated.value, abs=simulated.high - simulated.low)


def test_other_parallel_stations_have_no_line():
    quick, slow = qt.Station(qt.Exponential(rate=2)), qt.Station(qt.Exponential(rate=1))
    models = [
        qt.Dispatch(1.2, [slow, slow], "cyclic"),
        qt.Dispatch(qt.Deterministic(1), [slow, slow], "random"),
        qt.Dispatch(1.2, [slow, quick], "shortest"),
        qt.Dispatch(1.2, [slow] * 3, "shortest"),
        qt.Dispatch(1.2, [qt.Station(slow.service, speeds=[1, 2])] * 2, "shortest"),
    ]
    assert [film_of(model)["lines"][0]["exact"] for model in models] == [None] * 5
    assert film_of(qt.Dispatch(2.5, [slow, quick], "random"))["lines"][0]["theory"] == "no steady state"


def test_a_chain_played_backwards_does_not_show_the_forward_rates():
    forward, backward = (panel["diagram"]["arrows"] for panel in film_of(weather(), direction="both")["panels"])
    assert all(arrow["label"] for arrow in forward)
    assert not any(arrow["label"] for arrow in backward)


def test_a_growing_network_becomes_a_time_lapse_that_fits_the_page():
    animation = qt.animate(rybko_stolyar(), initial=[50, 0, 0, 0], until=4000, show="classes", paths=1)
    film = animation._film
    take = film["takes"][0]
    counts = np.array([line["far"] for line in take["lines"]])
    assert film["watch"] == 0
    assert counts[:, 0].tolist() == [50, 0, 0, 0]
    assert counts.sum(axis=0).max() > 500
    assert np.all(np.sum(take["records"][0]["census"]["counts"], axis=0) == counts.sum(axis=0))
    assert len(animation._html().encode()) <= PAGE_BUDGET


def test_each_setting_of_the_controls_has_its_film_on_one_clock():
    controls = {"load": qt.Slider(0.5, 0.9, 0.2), "servers": [1, 2]}
    animation = qt.animate(lambda load, servers: qt.MMs(load, 1 / servers, servers), long_run=False, **controls)
    expected = [qt.MMs(load, 1 / s, s).solve().L for load in (0.5, 0.7, 0.9) for s in (1, 2)]
    assert [film["lines"][0]["exact"] for film in animation._films] == expected
    assert animation._film is animation._films[2]
    assert len({film["pace"] for film in animation._films}) == 1


def test_chain_hops_along_its_arrows_and_its_shares_approach_the_stationary_law():
    film = film_of(ladder(), initial=3, long_run=20_000)
    line = film["takes"][0]["lines"][0]
    assert line["near"]["y"][0] == 3
    assert set(np.diff(line["near"]["y"])) == {-1, 1}
    exact = (2 / 3) ** np.arange(6) / np.sum((2 / 3) ** np.arange(6))
    assert film["lines"][0]["shares"] == pytest.approx(exact, abs=1e-5)
    # The largest standard error, that of state 0, is about 0.004.
    assert [shares[-1] for shares in line["shares"]] == pytest.approx(exact, abs=0.02)


def test_discrete_chain_backwards_has_the_same_steps_in_reverse():
    forwards, backwards = film_of(weather(), direction="both", until=20)["takes"][0]["records"]
    assert backwards["y"] == forwards["y"][:20][::-1]
    assert backwards["t"] == list(range(20))


def test_large_chain_shows_the_states_near_its_start():
    film = film_of(ladder(200), initial=100)
    assert "100" in film["path"]["names"]
    assert film["path"]["names"][-1] == "other"
    assert sum(film["lines"][0]["shares"]) == pytest.approx(1, abs=1e-3)


def test_point_process_counts_its_events():
    film = film_of(qt.RenewalProcess(qt.Deterministic(0.25)), until=5.1, long_run=1000.1)
    assert film["takes"][0]["records"][0]["times"] == pytest.approx(0.25 * np.arange(1, 21))
    assert film["takes"][0]["lines"][0]["mean"][-1] == pytest.approx(4, rel=1e-3)
    assert film["lines"][0]["exact"] == 4


@pytest.mark.parametrize("steps", [4, 6, 7, 8, 12])
def test_stations_and_classes_never_share_a_colour(steps):
    route = qt.Route([k % 2 for k in range(steps)], [qt.Exponential(mean=0.1)] * steps, arrivals=1)
    film = film_of(qt.MulticlassNetwork.from_routes([qt.Station()] * 2, [route]), show="stations", until=10)
    classes, lines = film["panels"][0]["colors"], [line["color"] for line in film["lines"]]
    assert len({*classes, *lines}) == steps + 2
    assert {key["color"] for key in film["legend"]} <= set(classes)
