"""A short run in full detail, for drawing. It always uses the general engine, so it never waits for a compiler."""

import heapq
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qteach.simulation.chains.jumps import Indices, stays
from qteach.simulation.events import AWAY, BACK, BLOCKED, BROKEN, FINISH, NOBODY, PREEMPT, START, Log
from qteach.simulation.model.description import Description
from qteach.simulation.model.translation import describe
from qteach.simulation.python_engine.engine import Engine
from qteach.simulation.streams import Streams
from qteach.simulation.tally import Floats


@dataclass(frozen=True, eq=False)
class Trace:
    """``events`` is a structured array with the fields and event codes of ``qteach.simulation.events``.

    ``servers[i]`` is the server concerned by event i, or -1. A customer takes the lowest-numbered free server. Everyone
    in a bulk service has server 0; under processor sharing and with unlimited servers the number is just a seat.
    """

    description: Description
    events: Log
    end: float

    @cached_property
    def servers(self) -> NDArray[np.int64]:
        return _servers(self.description, self.events)


def trace(model: Any, *, seed: int, until: float = math.inf, max_events: int = 20_000, initial: Any = None) -> Trace:
    """Run any queueing model to time ``until``, or to about ``max_events`` rows if that is sooner.

    The path is the one that ``simulate`` follows with the same seed, and a longer trace extends a shorter one.

    >>> import qteach as qt
    >>> from qteach.simulation.events import NAMES
    >>> events = trace(qt.MM1(0.001, 1000), seed=1, max_events=5).events
    >>> [NAMES[code] for code in events["event"]]
    ['arrive', 'join', 'start', 'finish', 'leave']
    """
    description = describe(model, initial)
    engine = Engine(description, Streams(seed), logging=True)
    assert engine.log is not None
    while len(engine.log) < max_events:
        engine.advance(math.inf, until, events=(max_events - len(engine.log)) // 8 + 1)
        if engine.now >= until or (until == math.inf and engine.at_rest()):
            break
    return Trace(description, engine.take_log(), engine.now)


def trace_jumps(
    model: Any, *, seed: int, until: float, steps: int = 20_000, initial: Any = None
) -> tuple[Floats, Indices]:
    """When a chain or a point process entered each state, and its index: time 0, then up to ``steps`` jumps."""
    times, states = [np.zeros(1)], []
    for visited, ends in stays(model, Streams(seed), initial):
        times.append(ends)
        states.append(visited)
        if sum(map(len, states)) > steps or ends[-1] > until:
            break
    entered = np.concatenate(times)[:-1][: steps + 1]
    entered = entered[entered <= until]
    return entered, np.concatenate(states)[: len(entered)]


def _servers(description: Description, events: Log) -> NDArray[np.int64]:
    servers = [NOBODY] * len(events)
    seat: dict[int, int] = {}
    vacated: list[list[int]] = [[] for _ in description.stations]
    opened = [0] * len(description.stations)
    for row, (event, customer, i) in enumerate(events[["event", "customer", "station"]].tolist()):
        if event == START:
            if not vacated[i]:
                vacated[i].append(opened[i])
                opened[i] += description.stations[i].max_batch == 1
            servers[row] = seat[customer] = heapq.heappop(vacated[i])
        elif event in (PREEMPT, FINISH):
            servers[row] = seat.pop(customer)
            heapq.heappush(vacated[i], servers[row])
        elif event in (BLOCKED, AWAY, BROKEN, BACK):
            servers[row] = seat.get(customer, 0)
    return np.array(servers, dtype=np.int64)
