"""Poisson and renewal processes, ready to animate."""

import math
from typing import Any

import numpy as np

from qteach.simulation.trace import trace_jumps
from qteach.widgets.animation import shapes
from qteach.widgets.animation.animated_model import AnimatedModel, Simulated, line
from qteach.widgets.animation.paths import Data, Path, Timing, short
from qteach.widgets.animation.station_layout import NARROW, WIDE


class AnimatedProcess(AnimatedModel):
    kind = "points"
    row_cost = 0.5

    def __init__(self, process: Any) -> None:
        self.process = process

    def simulate(self, seed: int, until: float, rows: int) -> Simulated:
        times = trace_jumps(self.process, seed=seed, steps=rows, until=until)[0][1:]
        end = until if len(times) < rows and until < math.inf else float(times.max(initial=0))
        return Simulated(times, len(times), end, times, moves_per_second=1.5)

    def charts(self) -> tuple[Data, Data]:
        path = {"title": "Events so far", "names": None, "sloped": False, "growing": True}
        return path, {"title": "Events ÷ time", "kind": "average"}

    def lines(self, first: int) -> list[Data]:
        return [line("", first, "exact", float(self.process.rate))]

    def path_data(self, run: Simulated, timing: Timing) -> tuple[Data, list[Data]]:
        times = run.log
        if timing.backward:
            times = timing.watch - times[times <= timing.watch][::-1]
        count = Path.of_jumps(times, np.ones(len(times)))
        data = count.data(timing) | {"mean": short(count.at(timing.ticks) / timing.ticks), "under": None}
        return {"times": timing.times(times[times <= timing.watch]), "far": data["far"]}, [data]

    def scene(self, records: list[Data], timing: Timing, first: int) -> Data:
        plans = {
            name: {"width": width, "height": 62, "shapes": [shapes.line("road", [(14, 44), (width - 20, 44)])]}
            for name, width in (("wide", WIDE), ("narrow", NARROW))
        }
        return {"colors": [first], "small": False, "description": "Events appearing on a time line", **plans}
