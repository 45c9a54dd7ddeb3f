"""A progress bar that appears only once a run has proved to be long."""

import os
import time
from typing import Any

from qteach._support.progress import progress_bar
from qteach.simulation.plan import Plan

PATIENCE = 2.0  # seconds


class Progress:
    """Stays silent while the book is built, where a bar would end up in the page."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.began = plan, time.monotonic()
        self.silent = bool(os.environ.get("QTEACH_OUTPUT"))
        self.bar: Any = None

    def show(self, replication: int, count: float, now: float) -> None:
        if self.silent or time.monotonic() - self.began < PATIENCE:
            return
        done = (replication + self.plan.reached(count, now)) / self.plan.replications
        if self.bar is None:
            text = "Simulating {percentage:3.0f}% |{bar}| {remaining} to go"
            self.bar = progress_bar(total=1.0, initial=done, bar_format=text, leave=False)
        self.bar.update(done - self.bar.n)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()
