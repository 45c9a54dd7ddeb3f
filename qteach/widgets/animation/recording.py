"""A film: one or more models, simulated side by side, as plain data.

A run short enough to watch says little about the long run. So a film shows every event for about a minute, until time
``watch``, and then follows the same path to a much later ``end``, keeping only a few hundred samples of it. A run with
too many events to watch is all samples, a time-lapse, and has ``watch`` = 0.
"""

import math
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from qteach.errors import ModelError
from qteach.widgets.animation.paths import Data, Timing
from qteach.widgets.animation.animated_model import Run, Subject
from qteach.widgets.animation.theory import UNSTABLE
from qteach.widgets.controls import round_step

# In seconds of playing.
WATCH, LONGEST_WATCH, WINDOW, FAST_FORWARD, TIME_LAPSE = 60, 120, 30, 7, 30
# In rows of the log.
TRIAL, MOST_ROWS = 1_500, 3_000_000
MOST_MOVES = 1_200  # any more are too many to watch one by one


@dataclass(frozen=True)
class Role:
    """One panel of a film."""

    subject: Subject
    label: str
    backward: bool = False
    seed: int = 0  # of its first path

    def run(self, path: int, until: float, rows: int) -> Run:
        return self.subject.run(self.seed + path, until, rows)


@dataclass(frozen=True)
class Rhythm:
    """What a trial run says about a film's models, each per unit of the models' time."""

    seconds: float  # of comfortable watching
    moves: float
    rows: float
    rest: float  # when everything has stopped for good, if it does


@dataclass(frozen=True, kw_only=True)
class Script:
    """The choices that all the films of one animation share."""

    paths: int
    until: float | None
    long_run: bool | float
    rows: float  # what a long run may cost, for each path
    time_unit: str


def rhythm_of(roles: list[Role], paths: int) -> Rhythm:
    trials = [(role.subject, role.run(0, math.inf, TRIAL)) for role in roles]
    stopped = all(run.rows < TRIAL / 2 for _, run in trials)
    if stopped:  # then leave time for the slowest path to stop too
        trials += [(role.subject, role.run(path, math.inf, TRIAL)) for role in roles for path in range(1, paths)]
    lively = [(subject, run) for subject, run in trials if run.end > 0 and len(run.moves)]
    if not lively:
        return Rhythm(seconds=1, moves=0, rows=0, rest=5)
    return Rhythm(
        seconds=(min if stopped else max)(_seconds(run) for _, run in lively),
        moves=max(len(run.moves) / run.end for _, run in lively),
        rows=sum(subject.effort * run.rows / run.end for subject, run in lively),
        rest=max(run.end for _, run in lively) if stopped else math.inf,
    )


def _seconds(run: Run) -> float:
    """Seconds of watching for a unit of time. A model that starts far more slowly than it goes on is hurried."""
    first = min(len(run.moves), round(WATCH * run.tempo))
    return float(min(len(run.moves) / run.end, 1.5 * first / run.moves[first - 1])) / run.tempo


def shoot(roles: list[Role], rhythm: Rhythm, script: Script) -> Data:
    """Simulate and record. ``static/animation/player.js`` and ``still.py`` read the result."""
    first = roles[0].subject
    firsts = [0, *accumulate(len(role.subject.lines(0)) for role in roles)]
    lines = [
        line | {"label": ": ".join(filter(None, [role.label if len(roles) > 1 else "", line["label"]]))}
        for role, color in zip(roles, firsts, strict=False)
        for line in role.subject.lines(color)
    ]
    backward = any(role.backward for role in roles)
    unstable = all(line["theory"] == UNSTABLE for line in lines)
    watch, end, runs = _simulate(roles, rhythm, replace(script, long_run=False) if backward else script, unstable)
    lapse = max(np.searchsorted(run.moves, watch, side="right") for each in runs for run in each) > MOST_MOVES
    if lapse and backward:
        raise ModelError(f"until={watch:g} has too many events to play backwards one by one. Choose a shorter run.")
    watch = 0 if lapse else watch

    samples = np.linspace(0, end, 481) if lapse else np.geomspace(watch, end, 100 if end > watch else 1)
    timing = Timing(watch, end, samples, ticks=np.geomspace(watch / 30 or end / 300, end, 200))
    timings = [replace(timing, backward=role.backward) for role in roles]
    takes = [[role.subject.take(each[k], timings[k]) for k, role in enumerate(roles)] for each in runs]
    panels = [
        {"kind": first.kind, "label": role.label}
        | role.subject.panel([take[k][0] for take in takes], timings[k], firsts[k])
        for k, role in enumerate(roles)
    ]

    path, estimate = first.charts()
    if first.discrete:
        unit, axis = "", f"step ({script.time_unit})" if script.time_unit else "step"
    else:
        unit, axis = script.time_unit, f"time ({script.time_unit})" if script.time_unit else "time"
    # Without a value to approach, an average says little about a path that grows or is played backwards.
    pointless = unstable or backward or (lapse and not any(line["theory"] for line in lines))
    seconds = min(LONGEST_WATCH, max(4, watch * rhythm.seconds))
    film: Data = {
        "watch": watch,
        "end": end,
        "pace": (watch or end) / seconds,
        "skim": TIME_LAPSE if lapse else FAST_FORWARD * (end > watch),
        "window": min(watch, (WINDOW / 2 if path["growing"] else WINDOW) / rhythm.seconds) or end,
        "samples": [watch, *timing.times(samples[1:-1]), end][-len(samples) :],
        "ticks": [float(f"{tick:.5g}") for tick in timing.ticks[:-1]] + [end],
        "unit": unit,
        "time": axis,
        "discrete": first.discrete,
        "paired": len(roles) == 2 and all(panel["small"] for panel in panels),
        "legend": [key for role in roles for key in role.subject.legend()],
        "path": path,
        "estimate": None if pointless and first.kind == "stations" else estimate,
        "lines": lines,
        "panels": panels,
        "takes": [{"records": [r for r, _ in take], "lines": [x for _, xs in take for x in xs]} for take in takes],
    }
    if not lines[0]["label"]:
        lines[0]["label"] = ("so far" if path["names"] else "average so far") if film["estimate"] else "now"
    film["legend"] = list({(key["label"], key["color"]): key for key in film["legend"]}.values())
    return film | {"poster": _poster(film)}


def _simulate(
    roles: list[Role], rhythm: Rhythm, script: Script, unstable: bool
) -> tuple[float, float, list[list[Run]]]:
    """The end of the part to watch, the end of the run, and for each path a run of each model."""
    watch = script.until or _round(min(WATCH / rhythm.seconds, 1.5 * rhythm.rest))
    if roles[0].subject.discrete:
        watch = max(2, math.ceil(watch))
    if not isinstance(script.long_run, bool):
        if script.long_run < watch:
            raise ModelError(f"long_run={script.long_run:g} ends before the part that is watched, at {watch:g}.")
        end = script.long_run
    elif script.long_run and rhythm.rest == math.inf and watch * rhythm.moves <= MOST_MOVES:
        end = _round(min(script.rows / rhythm.rows, 30 * watch if unstable else math.inf))
        end = end if end >= 2 * watch else watch
    else:
        end = watch

    asked = script.until or 0 if isinstance(script.long_run, bool) else script.long_run
    refusal = ModelError(
        f"A run to time {asked:g} has too many events to animate. Choose an earlier until or long_run."
    )
    if min(asked, rhythm.rest) * rhythm.rows > MOST_ROWS:
        raise refusal
    # A model that keeps speeding up, as a pure birth process does, is cut short unless its length was asked for.
    rows = MOST_ROWS if asked >= end else int(min(MOST_ROWS, 8 * end * rhythm.rows + 10 * TRIAL))
    runs = [[role.run(path, end, rows) for role in roles] for path in range(script.paths)]
    reached = min(run.end for each in runs for run in each)
    if reached < asked:
        raise refusal
    return min(watch, reached), reached, runs


def _round(x: float) -> float:
    """A round number near x."""
    step = round_step(x / 20)
    return float(f"{round(x / step) * step:.12g}")


def _poster(film: Data) -> float:
    """A moment worth a still: one when the first path is higher than usual, but not at its most extreme."""
    if not film["watch"]:
        return float(film["end"])
    moments = np.linspace(0.5 * film["window"], min(film["watch"], 1.5 * film["window"]), 42)[1:-1]
    heights = np.zeros(len(moments))
    for line in film["takes"][0]["lines"]:
        heights += np.array(line["near"]["y"])[np.searchsorted(line["near"]["t"], moments, side="right") - 1]
        if under := line["under"]:
            heights -= np.array(under["near"]["y"])[np.searchsorted(under["near"]["t"], moments, side="right") - 1]
    return float(moments[np.argsort(heights, kind="stable")[33]])
