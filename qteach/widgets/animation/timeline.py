"""From a log of events to stays: who was where, in what state, from when until when.

The scene at any time is then just the stays that cover it, whichever way the film is moving.
"""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass, fields, replace

import numpy as np

from qteach.simulation import events
from qteach.simulation.model.description import Description
from qteach.simulation.trace import Trace
from qteach.widgets.animation.paths import Data, Path, Timing, short

WAITING, SERVING, BLOCKED, PREEMPTED, LOST = range(5)
STATES = {
    events.JOIN: WAITING,
    events.START: SERVING,
    events.PREEMPT: PREEMPTED,
    events.BLOCKED: BLOCKED,
    events.BROKEN: PREEMPTED,
    events.BACK: SERVING,
    events.LOST: LOST,
}
OVERRUN = 1.001  # a stay that outlasts the film ends this far into it, so that the last frame has it


@dataclass(slots=True)
class Stay:
    who: int
    visit: int
    group: int  # the class
    station: int
    seat: int  # the server, or -1 in the queue
    state: int
    start: float
    end: float
    done: float = 0.0  # the share of the service received by the start
    until: float = 0.0  # and by the end


def record(trace: Trace, timing: Timing) -> Data:
    """All that the scene of a queueing model is drawn from."""
    description, watch = trace.description, timing.watch
    clocks = _clocks(trace, watch * OVERRUN) if watch else {}
    stays = _stays(trace, watch, clocks) if watch else []
    outages = _outages(trace, watch) if watch else []
    if description.resources:
        stays = _on_resources(stays, description)
    if timing.backward:
        stays = [
            replace(s, start=watch - s.end, end=(watch - s.start) or watch * 1e-5, done=s.until, until=s.done)
            for s in stays
            if s.state != LOST
        ]
        outages = [each | {"start": watch - each["end"], "end": watch - each["start"]} for each in outages]
        clocks = {i: clock.reversed(watch) for i, clock in clocks.items()}
        for each in stays:
            each.end *= OVERRUN if each.end == watch else 1
    columns: Data = {field.name: [getattr(stay, field.name) for stay in stays] for field in fields(Stay)}
    columns |= {name: timing.times(columns[name]) for name in ("start", "end")}
    columns |= {name: np.round(columns[name], 3).tolist() for name in ("done", "until")}
    return {
        "stays": columns,
        "outages": [each | {name: timing.times([each[name]])[0] for name in ("start", "end")} for each in outages],
        "clocks": {str(i): {"t": timing.times(c.t), "y": [float(f"{y:.7g}") for y in c.y]} for i, c in clocks.items()},
        "census": _census(trace, timing),
    }


def changes(log: events.Log, up: list[int], down: list[int]) -> events.Log:
    """For each row of a log: 1 if its event is among ``up``, -1 if among ``down``, and otherwise 0."""
    signs = np.zeros(len(events.NAMES), dtype=np.int64)
    signs[up], signs[down] = 1, -1
    return np.take(signs, log["event"])


def _stays(trace: Trace, watch: float, clocks: dict[int, Path]) -> list[Stay]:
    """The stays that begin by ``watch``, in the order in which they would stand in one queue."""
    count = int(np.searchsorted(trace.events["time"], watch, side="right"))
    stays: list[Stay] = []
    current: dict[int, Stay] = {}
    works: list[float] = []  # by visit

    def close(stay: Stay, time: float) -> None:
        stay.end = time
        if stay.state == SERVING:
            clock = clocks.get(stay.station)
            worked = float(np.ptp(clock.at(np.array([stay.start, time])))) if clock else time - stay.start
            stay.until = min(1.0, stay.done + worked / works[stay.visit]) if works[stay.visit] else 1.0

    rows = trace.events[:count].tolist()
    seats = replace(trace, events=trace.events[:count]).servers[:count].tolist()
    for (time, event, who, group, station, work, _), seat in zip(rows, seats, strict=True):
        if who == events.NOBODY or event in (events.ARRIVE, events.LEAVE):
            continue
        if before := current.pop(who, None):
            close(before, time)
        if event == events.FINISH:
            continue
        if before is None:
            works.append(work)
        visit, done = (before.visit, before.until) if before else (len(works) - 1, 0.0)
        if event == events.START and not done:
            works[visit] = work  # in a bulk service, the batch's and not the customer's own
        seat = -1 if event == events.PREEMPT else seat
        stays.append(Stay(who, visit, group, station, seat, STATES[event], time, time, done, done))
        if event != events.LOST:
            current[who] = stays[-1]
    for stay in current.values():
        close(stay, watch * OVERRUN)

    ranked = [station.discipline.startswith("priority") for station in trace.description.stations]
    classes = trace.description.classes
    lasting = [stay for stay in stays if stay.end > stay.start or stay.state != WAITING]
    return sorted(lasting, key=lambda stay: (classes[stay.group].priority * ranked[stay.station], stay.visit))


def _clocks(trace: Trace, end: float) -> dict[int, Path]:
    """Where service is not at unit speed: the work that a customer in service all along would have received."""
    log = trace.events[: np.searchsorted(trace.events["time"], end, side="right")]
    clocks = {}
    for i, station in enumerate(trace.description.stations):
        if station.speed or station.discipline == "ps":
            own = log[log["station"] == i]
            number = Path.of_jumps(own["time"], changes(own, [events.JOIN], [events.FINISH])).until(end)
            speeds = np.array([station.speed(int(n)) if station.speed and n else 1.0 for n in number.y])
            if station.discipline == "ps":
                speeds *= np.minimum(1, station.servers / np.maximum(1, number.y))
            times = np.append(number.t, end)
            clocks[i] = Path(times, np.append(0.0, np.cumsum(speeds * np.diff(times))), sloped=True)
    return clocks


def _outages(trace: Trace, watch: float) -> list[Data]:
    """When servers were away or broken. Only stations with one server have outages."""
    outages: list[Data] = []
    current: dict[int, Data] = {}
    rows = trace.events[changes(trace.events, [events.AWAY, events.BROKEN], [events.BACK]) != 0]
    for time, event, station in rows[["time", "event", "station"]].tolist():
        if time > watch and not current:
            break
        if event == events.BACK and station in current:
            current.pop(station)["end"] = time
        elif time <= watch:
            kind = "away" if event == events.AWAY else "down"
            current[station] = {"station": station, "seat": 0, "kind": kind, "start": time, "end": trace.end * OVERRUN}
            outages.append(current[station])
    return outages


def _on_resources(calls: list[Stay], description: Description) -> list[Stay]:
    """A loss network's calls as one stay for each unit that they hold, with the resources as stations."""
    free = [list(range(capacity)) for capacity in description.resources]
    held: list[tuple[float, int, int]] = []
    units: list[Stay] = []
    for call in calls:
        while held and held[0][0] <= call.start:
            _, resource, seat = heapq.heappop(held)
            heapq.heappush(free[resource], seat)
        needs = description.classes[call.group].needs
        if call.state == LOST:
            full = next(r for r, need in enumerate(needs) if need > len(free[r]))
            units.append(replace(call, who=len(units), station=full))
            continue
        for resource, need in enumerate(needs):
            for _ in range(need):
                units.append(replace(call, who=len(units), station=resource, seat=heapq.heappop(free[resource])))
                heapq.heappush(held, (call.end, resource, units[-1].seat))
    return units


def _census(trace: Trace, timing: Timing) -> Data:
    """How many of each class are waiting and in service, at each of the film's samples."""
    log, description = trace.events, trace.description
    size, after = len(description.classes), len(timing.samples) + 1
    # An event counts towards the first sample at or after it, and all later ones.
    reached = np.searchsorted(log["time"], timing.samples, side="right")
    first = np.repeat(np.arange(after), np.diff(reached, prepend=0, append=len(log)))
    bins = np.maximum(log["job_class"], 0) * after + first
    waiting, serving = (
        np.bincount(bins, changes(log, up, down), size * after).reshape(size, after).cumsum(axis=1)[:, :-1]
        for up, down in (
            ([events.JOIN, events.PREEMPT], [events.START]),
            ([events.START], [events.PREEMPT, events.FINISH]),
        )
    )
    cells, counts = [], []
    queues: defaultdict[int, float] = defaultdict(float)
    for k, spec in enumerate(description.classes):
        queues[spec.station] += waiting[k]
        places = list(enumerate(spec.needs)) or [(spec.station, 1)]
        for station, units in places:
            for busy, count in ((False, waiting[k] * units), (True, serving[k] * units)):
                if count.any():
                    cells.append({"station": station, "group": k, "serving": busy})
                    counts.append(short(count))
    return {"cells": cells, "counts": counts, "peak": math.ceil(np.max(list(queues.values()), initial=0))}
