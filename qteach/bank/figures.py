"""Figures that problems of several chapters share, drawn so that their values can be read exactly."""

from collections.abc import Iterable, Sequence
from random import Random
from typing import Any

import numpy as np

import qteach as qt
from qteach.problems import pick

WATCHED = 20  # minutes in a drawn sample path


def ruled(chart: Any, x: Iterable[float], y: Iterable[float]) -> Any:
    """The chart on squared paper, so that its corners can be read exactly."""
    figure, across, up = qt.plot(chart), list(x), list(y)
    for axes in figure.axes:
        axes.set_xticks(across, [f"{tick:g}" for tick in across])
        axes.set_yticks(up, [f"{tick:g}" for tick in up])
        axes.grid(True, axis="both", color="0.85")
    return figure


def labelled_bars(x: Sequence[Any], heights: Sequence[float], across: str, up: str) -> Any:
    """Bars with their heights written on them."""
    chart = qt.Chart(x=across, y=up, y_limits=(0, 1.2 * max(heights)), height=200).bars(x, heights)
    for place, height in zip(x, heights, strict=True):
        chart.note(place, height, f"{height:g}")
    return chart


def jump_times(rng: Random, count: int) -> list[int]:
    """Different whole minutes within the time watched, in order."""
    return sorted(sorted(range(1, WATCHED), key=lambda _: rng.random())[:count])


def walk(rng: Random, top: int, jumps: int) -> list[int]:
    """Levels that start at 1 and step up or down, between 0 and ``top``."""
    levels = [1]
    for _ in range(jumps):
        levels.append(pick(*(n for n in (levels[-1] - 1, levels[-1] + 1) if 0 <= n <= top))(rng))
    return levels


def path_chart(times: Sequence[int], levels: Sequence[int], name: str, top: int, height: int = 200) -> Any:
    """A sample path over the time watched."""
    chart = qt.Chart(x="Time (minutes)", y=name, y_limits=(-0.2, top + 0.2), height=height)
    return chart.steps([0, *times, WATCHED], [*levels, levels[-1]])


def by_minute(times: Sequence[int], levels: Sequence[int]) -> Any:
    """The level in each minute, for checks that count squares where the answer adds up stretches."""
    return np.array(levels)[np.searchsorted(times, np.arange(WATCHED), side="right")]
