"""Sample paths of Markov chains and of point processes, made a block at a time."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qteach.errors import ModelError
from qteach.markov import DTMC
from qteach.simulation.streams import Streams, checked_seed, exponential, uniform
from qteach.simulation.tally import Floats

Indices = NDArray[np.int64]
Stays = tuple[Indices, Floats]  # the states visited, in order, and the time at which each stay ends


def stays(chain: Any, streams: Streams, start: int) -> Iterator[Stays]:
    """The chain's stays, without end unless a continuous chain is absorbed. A discrete chain's each last one step."""
    discrete = isinstance(chain, DTMC)
    matrix = chain.P if discrete else chain.Q

    @cache
    def exits(state: int) -> tuple[list[int], list[float], float]:
        """Where a jump can go, the cumulative chances, and the mean length of the stay."""
        if isinstance(matrix, np.ndarray):
            targets, weights = np.arange(len(matrix)), matrix[state]
        else:
            row = slice(*matrix.indptr[state : state + 2])
            targets, weights = matrix.indices[row], matrix.data[row]
        possible = weights > 0
        edges = weights[possible].cumsum()
        if not len(edges):
            return [state], [1.0], math.inf
        return targets[possible].tolist(), (edges / edges[-1]).tolist(), 1 / float(edges[-1])

    state, now = start, 0.0
    for tosses, clocks in zip(streams.blocks("jumps", 0, uniform), streams.blocks("work", 0, exponential), strict=True):
        visited, means = [], []
        for toss in tosses.tolist():
            targets, edges, mean = exits(state)
            visited.append(state)
            means.append(mean)
            if mean == math.inf:
                break
            state = targets[bisect_right(edges, toss)]
        ends = now + np.cumsum(np.ones(len(visited)) if discrete else clocks[: len(means)] * means)
        yield np.array(visited), ends
        now = ends[-1]
        if now == math.inf:
            return


def event_times(process: Any, streams: Streams) -> Iterator[Floats]:
    """A point process's events. Under one seed they are also the arrivals of a queue with the same interarrival law."""
    now = 0.0
    for gaps in streams.blocks("arrivals", 0, process.interarrival.sample):
        times = np.cumsum(np.append(now, gaps))[1:]
        yield times
        now = times[-1]


def index_of(chain: Any, name: str, state: Any) -> int:
    try:
        return int(chain.states.index(state))
    except ValueError:
        raise ModelError(f"{name} must be one of the states, such as {chain.states[0]!r}, not {state!r}.") from None


def start_of(chain: Any, initial: Any) -> int:
    """The index of the state called ``initial``, or of the first state."""
    return 0 if initial is None else index_of(chain, "initial", initial)


def trace_chain(
    chain: Any, *, seed: int | None = None, steps: int = 20_000, until: float = math.inf, initial: Any = None
) -> tuple[Floats, Indices]:
    """When each state was entered, and its index: the start at time 0, then up to ``steps`` jumps by time ``until``."""
    times, states = [np.zeros(1)], []
    for visited, ends in stays(chain, Streams(checked_seed(seed)), start_of(chain, initial)):
        times.append(ends)
        states.append(visited)
        if sum(map(len, states)) > steps or ends[-1] > until:
            break
    entered = np.concatenate(times)[:-1][: steps + 1]
    entered = entered[entered <= until]
    return entered, np.concatenate(states)[: len(entered)]


def trace_process(process: Any, *, seed: int | None = None, steps: int = 20_000, until: float = math.inf) -> Floats:
    """The times of up to ``steps`` events by time ``until``."""
    blocks = []
    for times in event_times(process, Streams(checked_seed(seed))):
        blocks.append(times)
        if sum(map(len, blocks)) >= steps or times[-1] > until:
            break
    times = np.concatenate(blocks)[:steps]
    return times[times <= until]
