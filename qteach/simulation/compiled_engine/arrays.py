"""The arrays that the compiled kernel works on. It owns no memory: Python makes them, and enlarges them on request."""

from typing import Any

import numpy as np

NONE = -1
UNLIMITED = 2**62
FREE, WAITING, SERVING = 0, 1, 2  # what a slot in the array of jobs holds
ROWS_PER_EVENT = 5  # the most that one event adds to the log


def _record(whole: str, real: str = "") -> np.dtype[Any]:
    return np.dtype([(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()], align=True)


STATE = _record(
    # `needy` says that a stream, a gauge, the free slots or the log must be seen to before the next event.
    # `whole` is the gauge of the whole network, or NONE where a single station's serves for it.
    "count target events planned vacant numbered whole free_slot placing logging logged log_room needy",
    "now until",
)
STATION = _record("free room present first last gauge")  # the line is a linked list of jobs
CLASS = _record("station gauge counts work route gap next unplaced")  # work, route and gap are streams, or NONE
JOB = _record("number job_class next behind status", "entered arrived waits wait work")
PLANNED = _record("order who", "time")  # who is a job's slot, or -1 - k for the next arrival of class k
STREAM = _record("at end")  # positions in the one array of random numbers
GAUGE = _record("level base room", "since")  # its histogram is in the cells from base to base + room
CELL = _record("", "time found left")
SUMS = _record("", "stay wait waited refused busy")
ROW = _record("event customer job_class station", "time work wait")

# What the kernel is given, in order.
ARRAYS = {
    "state": STATE,
    "stations": STATION,
    "classes": CLASS,
    "jobs": JOB,
    "heap": PLANNED,
    "streams": STREAM,
    "numbers": np.dtype("f8"),
    "gauges": GAUGE,
    "cells": CELL,
    "sums": SUMS,
    "rows": ROW,
}
