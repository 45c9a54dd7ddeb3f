"""What an animation lights up, counts and sets apart, against the event log."""

from collections import Counter

import numpy as np
import pytest

import qteach as qt
from qteach.simulation import events
from qteach.simulation.trace import trace
from tests.support.animation import QUEUES, closed, exp, jackson, scrub
from tests.support.widgets import show

ONCE = {"long_run": False, "paths": 1}


def tills(rule="random", servers=1):
    return qt.Dispatch(2.4 * servers, [qt.Station(exp(1), servers=servers)] * 3, rule)


def link():
    return qt.LossNetwork([1.5, 0.3], [exp(2), exp(3)], requirements=[1, 3], capacities=8)


def states(model, until):
    """Each stretch between events, with the number of each class that is present in it."""
    log, present = trace(model, seed=0, until=until).events, Counter()
    for row, end in zip(log, [*log["time"][1:], until], strict=True):
        present[row["job_class"]] += {events.JOIN: 1, events.FINISH: -1}.get(row["event"], 0)
        if end > row["time"]:
            yield row["time"], end, np.array([present[k] for k in range(3)])


def wasted(model, until, servers=1):
    return sum(end - start for start, end, n in states(model, until) if n.min() < servers < n.max())


def timers_of(animation, panel=0):
    return animation._recording["takes"][0]["records"][panel]["timers"]


def open_paused(page, folder, animation, **options):
    page.emulate_media(reduced_motion="reduce")
    return show(page, folder, animation, **options)


@pytest.mark.parametrize(("rule", "servers"), [("random", 1), ("shortest", 1), ("cyclic", 2)])
@pytest.mark.parametrize("options", [{"until": 30}, {"until": 30, "direction": "backward"}, {"until": 600}])
def test_idle_time_is_the_logs(rule, servers, options):
    model = tills(rule, servers)
    (timer,) = timers_of(qt.animate(model, **options, **ONCE))
    assert 0 < timer["spent"][-1] == pytest.approx(wasted(model, options["until"], servers), rel=1e-3)


@pytest.mark.parametrize("name", ["mm3", "bulk", "ps", "priority", "n_policy", "t_policy", "unreliable"])
def test_one_station_beside_parallel_ones_is_never_idle_while_someone_waits(name):
    (timer,) = timers_of(qt.animate(QUEUES[name](), tills(), until=60, **ONCE))
    assert timer["spent"] == [0]
    assert timers_of(qt.animate(QUEUES[name](), until=60, **ONCE)) == []


def test_time_without_room_is_the_logs_and_the_bands_are_where_it_passes():
    animation = qt.animate(link(), class_names=["Phone", "Video"], long_run=300, paths=1)
    stretches = [(end - start, n @ [1, 3, 0]) for start, end, n in states(link(), 300)]
    expected = [sum(length for length, used in stretches if used + need > 8) for need in (1, 3)]
    assert [timer["spent"][-1] for timer in timers_of(animation)] == pytest.approx(expected, rel=1e-3)
    assert "Units in use against time. Above 5.5, Video refused. Above 7.5, all refused." in animation._alt()
    assert f"No room for Video: {expected[1]:.3g} ({expected[1] / 300:.0%})" in animation._alt()


def test_a_customer_is_marked_from_their_first_return():
    recording = qt.animate(jackson(), until=100, **ONCE)._recording
    log = trace(jackson(), seed=0, until=recording["watch"]).events
    seen, returns = set(), {}
    for time, who, station in log[log["event"] == events.JOIN][["time", "customer", "station"]].tolist():
        if (who, station) in seen:
            returns.setdefault(who, time)
        seen.add((who, station))
    stays = recording["takes"][0]["records"][0]["stays"]
    assert len(returns) > 5
    assert stays["again"] == [
        start > returns.get(who, np.inf) - 1e-4 for who, start in zip(stays["who"], stays["start"], strict=True)
    ]
    assert [key["label"] for key in recording["legend"]] == ["Sent back"]
    assert qt.animate(closed(), **ONCE)._recording["legend"] == []


@pytest.mark.parametrize(
    ("models", "options", "charts"),
    [
        ([qt.MM1(1, 2)], {"direction": "both"}, [[0], [1]]),
        ([tills(), tills("shortest")], {"show": "stations"}, [[0, 1, 2], [3, 4, 5]]),
        ([tills(), tills("shortest")], {}, [[0, 1]]),
    ],
)
def test_paths_that_would_hide_each_other_get_charts_on_one_scale(models, options, charts):
    animation = qt.animate(*models, until=20, **options, **ONCE)
    assert [chart["lines"] for chart in animation._recording["charts"]] == charts
    drawn = [axes for axes in animation._still().axes if axes.get_xlabel() == "time"]
    assert len(drawn) == len(charts)
    assert len({axes.get_ylim() for axes in drawn}) == 1


def test_the_still_has_a_lit_server_and_its_time():
    animation = qt.animate(tills(), **ONCE)
    poster = animation._recording["poster"]
    *_, (_, _, present) = states(tills(), poster)
    texts = [text.get_text() for text in animation._still().axes[0].texts]
    assert texts.count("!") == np.sum(present == 0) > 0
    assert any(text.startswith(f"A server idle while someone waits: {wasted(tills(), poster):.3g} ") for text in texts)


@pytest.mark.slow
def test_the_page_lights_idle_servers_and_counts_their_time(page, tmp_path):
    root = open_paused(page, tmp_path, qt.animate(tills(), until=20, long_run=200, paths=1))
    lit = []
    for share in np.linspace(0.05, 1, 20):
        scrub(root, share)
        present = np.array([int(text) for text in root.locator(".qa-count").all_text_contents()])
        lit.append(root.locator(".qa-lit").count())
        assert lit[-1] == np.sum(present == 0) * (present.max() > 1)
    assert min(lit) == 0 < max(lit)
    assert float(root.locator(".qa-timer b").inner_text().split()[0]) == pytest.approx(wasted(tills(), 200), rel=0.006)
    root = open_paused(page, tmp_path, qt.animate(tills(), until=20, **ONCE))
    scrub(root, 0.5)
    assert float(root.locator(".qa-timer b").inner_text().split()[0]) == pytest.approx(wasted(tills(), 10), rel=0.006)


@pytest.mark.slow
def test_one_who_is_sent_to_the_back_of_a_long_queue_stays_in_sight(page, tmp_path):
    loop = qt.OpenNetwork([qt.Station(exp(1))], [[0.5]], [0.01])
    log = trace(loop, seed=0, until=4, initial=40).events
    returned = log["customer"][(log["event"] == events.JOIN) & (log["time"] > 0)]
    root = open_paused(page, tmp_path, qt.animate(loop, initial=40, until=4, **ONCE))
    scrub(root, 1)
    assert len(returned) > 0
    assert root.locator('.qa-again[display="inline"]').all_text_contents() == [str(who + 1) for who in returned[:3]]


@pytest.mark.slow
def test_scenes_and_chart_agree_in_fast_forward_and_at_its_end(page, tmp_path):
    queue = qt.MM1(0.99, 1)
    root = open_paused(page, tmp_path, qt.animate(queue, queue, seed=[1, 2], long_run=20_000, paths=1))
    chart = root.locator(".qa-chart").first
    for share in (0.95, 0.98, 1):
        scrub(root, share)
        present = [int(text.split()[0]) for text in root.locator(".qa-count").all_text_contents()]
        ticks = chart.locator("g:has(> .qa-grid)").all()[:2]
        zero, step = (float(tick.get_attribute("transform").split()[1][:-1]) for tick in ticks)
        heads = np.array([float(head.get_attribute("cy")) for head in chart.locator(".qa-head").all()])
        assert (heads - zero) / (step - zero) * float(ticks[1].text_content()) == pytest.approx(present, abs=0.5)
    logs = [trace(queue, seed=seed, until=20_000, max_events=10**6).events["event"] for seed in (1, 2)]
    assert present == [np.sum(log == events.ARRIVE) - np.sum(log == events.LEAVE) for log in logs]
    first, second = (float(bar.get_attribute("width")) for bar in root.locator(".qa-stripe").all())
    assert first / second == pytest.approx((present[0] - 1) / (present[1] - 1), rel=0.01)
