"""Reading the event log into one row per visit, one row per customer, and sample paths."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qteach.simulation.events import ARRIVE, FINISH, JOIN, LEAVE, LOST, START, Log
from qteach.simulation.results.paths import SamplePath, step_function
from qteach.simulation.tally import Floats

Records = np.recarray[Any, Any]
OUTSIDE = -1


@dataclass(frozen=True)
class Moves:
    """All that sample paths need of a log: when a class gained or lost a customer."""

    times: Floats
    classes: NDArray[np.int32]
    steps: NDArray[np.int8]

    @staticmethod
    def of(log: Log) -> "Moves":
        event = log["event"]
        rows = np.flatnonzero((event == JOIN) | (event == FINISH))
        return Moves(log["time"][rows], log["job_class"][rows], np.where(event[rows] == JOIN, 1, -1).astype(np.int8))

    @staticmethod
    def joined(parts: list["Moves"]) -> "Moves":
        return Moves(
            np.concatenate([part.times for part in parts]),
            np.concatenate([part.classes for part in parts]),
            np.concatenate([part.steps for part in parts]),
        )

    def path(self, weights: NDArray[np.int64], end: float) -> SamplePath:
        """The path of Σ weights[k] × (number in class k)."""
        rows = (weights > 0)[self.classes]
        path = step_function(
            self.times[rows], np.append(0, weights[self.classes[rows]] * self.steps[rows]).cumsum(), end
        )
        moved = np.append(True, np.diff(path.values) != 0)
        moved[-1] = True
        return SamplePath(path.times[moved], path.values[moved])


def visits(log: Log) -> Records:
    """One row for each visit to a station, in order of arrival."""
    joins = log[log["event"] == JOIN]
    # With each customer's rows together, every row belongs to the latest visit begun above it.
    order = np.argsort(log["customer"], kind="stable")
    rows, joined = log[order], log["event"][order] == JOIN
    latest = np.maximum.accumulate(np.where(joined, np.arange(len(rows)), 0))
    visit = (np.cumsum(log["event"] == JOIN) - 1)[order][latest]

    start, departure, wait = np.full((3, len(joins)), np.nan)
    origin, destination = np.full((2, len(joins)), OUTSIDE)
    starts = np.flatnonzero(rows["event"] == START)
    first = starts[np.unique(visit[starts], return_index=True)[1]]
    start[visit[first]] = rows["time"][first]
    ends = np.flatnonzero(rows["event"] == FINISH)
    departure[visit[ends]], wait[visit[ends]] = rows["time"][ends], rows["wait"][ends]
    moved = ends[joined[ends + 1]]
    destination[visit[moved]], origin[visit[moved + 1]] = rows["station"][moved + 1], rows["station"][moved]
    return _records(
        customer=joins["customer"],
        station=joins["station"],
        job_class=joins["job_class"],
        arrival=joins["time"],
        start=start,
        departure=departure,
        wait=wait,
        sojourn=departure - joins["time"],
        work=joins["work"],
        origin=origin,
        destination=destination,
    )


def customers(log: Log) -> Records:
    """One row for each customer, admitted or not, in order of arrival."""
    event = log["event"]
    appearances = log[(event == ARRIVE) | (event == JOIN)]
    first = appearances[np.unique(appearances["customer"], return_index=True)[1]]
    joins, ends, exits = log[event == JOIN], log[event == FINISH], log[(event == LEAVE) | (event == LOST)]
    size = len(first)
    count = np.bincount(joins["customer"], minlength=size)
    departure, lost = np.full(size, np.nan), np.zeros(size, dtype=bool)
    departure[exits["customer"]], lost[exits["customer"]] = exits["time"], exits["event"] == LOST
    departure[count == 0] = np.nan
    return _records(
        job_class=first["job_class"],
        arrival=first["time"],
        departure=departure,
        wait=np.where(np.isnan(departure), np.nan, np.bincount(ends["customer"], ends["wait"], size)),
        sojourn=departure - first["time"],
        work=np.bincount(joins["customer"], joins["work"], size),
        visits=count,
        lost=lost,
    )


def _records(**columns: NDArray[Any]) -> Records:
    table = np.empty(len(columns["arrival"]), dtype=[(name, column.dtype) for name, column in columns.items()])
    for name, column in columns.items():
        table[name] = column
    return table.view(np.recarray)
