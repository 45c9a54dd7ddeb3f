"""A progress bar that appears only once a run has proved to be long."""

import os
import sys
import time
from typing import Any

from qteach.simulation.plan import Plan

PATIENCE = 2.0  # seconds


class Progress:
    """Stays silent where nobody is watching: a bar would end up in a log, or in a page of the book."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.began = plan, time.monotonic()
        self.silent = bool(os.environ.get("QTEACH_OUTPUT")) or not _is_watched(sys.stderr)
        self.bar: Any = None

    def show(self, replication: int, count: float, now: float) -> None:
        if self.silent or time.monotonic() - self.began < PATIENCE:
            return
        done = (replication + self.plan.reached(count, now)) / self.plan.replications
        if self.bar is None:
            from tqdm import tqdm

            layout = "Simulating {percentage:3.0f}% |{bar}| {remaining} to go"
            self.bar = tqdm(total=1.0, initial=done, bar_format=layout, leave=False)
        self.bar.update(done - self.bar.n)

    def close(self) -> None:
        if self.bar is not None:
            self.bar.close()


def _is_watched(stream: Any) -> bool:
    """Whether a stream leads to a terminal or a notebook. In a program with no console it is ``None``."""
    if type(stream).__module__.startswith("ipykernel."):
        return True
    return hasattr(stream, "isatty") and not getattr(stream, "closed", False) and bool(stream.isatty())
