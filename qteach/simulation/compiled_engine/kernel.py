"""The general engine's steps for first-come-first-served stations, written for numba to compile.

Every step matches one in ``station.py`` or ``sources.py``, and takes the same random numbers in the same order, so
the same seed gives the same path. Only ``compiling.py`` imports this file, since importing numba is slow.
"""

import math
from collections import namedtuple
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from qteach.simulation.compiled_engine import arrays
from qteach.simulation.compiled_engine.arrays import FREE, NONE, ROWS_PER_EVENT, SERVING, WAITING
from qteach.simulation.events import ARRIVALS_LAST, ARRIVE, FINISH, JOIN, LEAVE, LOST, START

F = TypeVar("F", bound=Callable[..., Any])
Memory = namedtuple("Memory", "state stations classes jobs heap streams numbers gauges cells sums rows")


def step(function: F) -> F:
    """Compile into the caller. The kernel allocates nothing, so it does without numba's slow reference counting."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, numba.njit(function, forceinline=True, error_model="numpy", **options))


@step
def draw(m: Memory, index: int) -> Any:
    stream = m.streams[index]
    stream.at += 1
    if stream.at == stream.end:
        m.state.needy = 1
    return m.numbers[stream.at - 1]


@step
def count(m: Memory, index: int, change: int) -> None:
    """Move a gauge up by 1 or down by 1, or by 0 for a customer who is turned away."""
    if index == NONE:
        return
    gauge = m.gauges[index]
    cell = m.cells[gauge.base + gauge.level]
    cell.time += m.state.now - gauge.since
    gauge.since = m.state.now
    gauge.level += change
    if change < 0:
        m.cells[gauge.base + gauge.level].left += 1
    else:
        cell.found += 1
        if gauge.level + 1 >= gauge.room:
            m.state.needy = 1


@step
def note(m: Memory, event: int, job: Any, work: float, wait: float) -> None:
    state = m.state
    if state.logging:
        row = m.rows[state.logged]
        row.time, row.event, row.customer, row.job_class = state.now, event, job.number, job.job_class
        row.station, row.work, row.wait = m.classes[job.job_class].station, work, wait
        state.logged += 1
        if state.logged + ROWS_PER_EVENT > state.log_room:
            state.needy = 1


@step
def earlier(time: float, order: int, other_time: float, other_order: int) -> bool:
    return (time < other_time) | ((time == other_time) & (order < other_order))


@step
def put(entry: Any, time: float, order: int, who: int) -> None:
    entry.time, entry.order, entry.who = time, order, who


@step
def plan(m: Memory, time: float, order: int, who: int) -> None:
    """Add an event to the heap: at the top and then down, if the event now happening has left that place vacant."""
    state, place = m.state, 0
    if state.vacant:
        state.vacant, size = 0, state.planned
        while 2 * place + 1 < size:
            below = 2 * place + 1
            left, right = m.heap[below], m.heap[below + 1]
            below += (below + 1 < size) & earlier(right.time, right.order, left.time, left.order)
            child = m.heap[below]
            if not earlier(child.time, child.order, time, order):
                break
            put(m.heap[place], child.time, child.order, child.who)
            place = below
    else:
        place = state.planned
        state.planned += 1
        while place:
            parent = m.heap[(place - 1) >> 1]
            if not earlier(time, order, parent.time, parent.order):
                break
            put(m.heap[place], parent.time, parent.order, parent.who)
            place = (place - 1) >> 1
    put(m.heap[place], time, order, who)


@step
def new_job(m: Memory, k: int) -> Any:
    state = m.state
    slot = state.free_slot
    job = m.jobs[slot]
    state.free_slot = job.behind
    if state.free_slot == NONE:
        state.needy = 1
    job.number, job.job_class, job.entered, job.waits = state.numbered, k, state.now, 0.0
    state.numbered += 1
    return slot


@step
def discard(m: Memory, slot: int) -> None:
    m.jobs[slot].status, m.jobs[slot].behind = FREE, m.state.free_slot
    m.state.free_slot = slot


@step
def start(m: Memory, slot: int) -> None:
    state, job = m.state, m.jobs[slot]
    job.status, job.wait = SERVING, state.now - job.arrived
    plan(m, state.now + job.work, job.number, slot)
    note(m, START, job, job.work, math.nan)


@step
def join(m: Memory, slot: int) -> None:
    job = m.jobs[slot]
    job_class = m.classes[job.job_class]
    station = m.stations[job_class.station]
    station.present += 1
    count(m, station.gauge, 1)
    count(m, job_class.gauge, 1)
    job.arrived, job.work = m.state.now, draw(m, job_class.work)
    job.next = job_class.next if job_class.route == NONE else int(draw(m, job_class.route))
    note(m, JOIN, job, job.work, math.nan)
    if station.free:
        station.free -= 1
        start(m, slot)
    else:
        job.status, job.behind = WAITING, NONE
        if station.first == NONE:
            station.first = slot
        else:
            m.jobs[station.last].behind = slot
        station.last = slot


@step
def refused(m: Memory, job: Any, stays: Any) -> bool:
    """Turn the customer away if its station is full."""
    job_class = m.classes[job.job_class]
    station = m.stations[job_class.station]
    if station.present < station.room:
        return False
    m.sums[job.job_class].refused += 1
    stays.refused += 1
    count(m, station.gauge, 0)
    count(m, job_class.gauge, 0)
    note(m, LOST, job, math.nan, math.nan)
    return True


@step
def leave(m: Memory, slot: int, stays: Any) -> None:
    job = m.jobs[slot]
    count(m, m.state.whole, -1)
    stays.stay += m.state.now - job.entered
    stays.wait += job.waits
    stays.waited += job.waits > 0
    discard(m, slot)


@step
def arrive(m: Memory, k: int, stays: Any) -> None:
    plan(m, m.state.now + draw(m, m.classes[k].gap), ARRIVALS_LAST + k, -1 - k)
    slot = new_job(m, k)
    note(m, ARRIVE, m.jobs[slot], math.nan, math.nan)
    if refused(m, m.jobs[slot], stays):
        count(m, m.state.whole, 0)
        discard(m, slot)
    else:
        count(m, m.state.whole, 1)
        join(m, slot)


@step
def finish(m: Memory, slot: int, stays: Any) -> None:
    state, job = m.state, m.jobs[slot]
    job_class, sums = m.classes[job.job_class], m.sums[job.job_class]
    station = m.stations[job_class.station]
    station.present -= 1
    count(m, station.gauge, -1)
    count(m, job_class.gauge, -1)
    sums.stay += state.now - job.arrived
    sums.busy += job.work
    sums.wait += job.wait
    sums.waited += job.wait > 0
    job.waits += job.wait
    note(m, FINISH, job, math.nan, job.wait)

    if job.next == NONE:
        state.count += 1
        note(m, LEAVE, job, math.nan, math.nan)
        leave(m, slot, stays)
    else:
        job.job_class = job.next
        if refused(m, job, stays):
            leave(m, slot, stays)
        else:
            state.count += job_class.counts
            join(m, slot)

    if station.first == NONE:
        station.free += 1
    else:
        first = station.first
        station.first = m.jobs[first].behind
        start(m, first)


def advance(given: tuple[Any, ...]) -> None:
    """Place the initial customers, then let events happen until Python is needed or the stretch is over."""
    m = Memory(given[0][0], *given[1:])  # the state is an array of one record
    classes = len(m.classes)
    state, stays = m.state, m.sums[classes]
    while state.placing < classes and not state.needy:
        if m.classes[state.placing].unplaced:
            m.classes[state.placing].unplaced -= 1
            count(m, m.state.whole, 1)
            join(m, new_job(m, state.placing))
        else:
            state.placing += 1
    while state.events and state.count < state.target and not state.needy:
        if not state.planned or m.heap[0].time > state.until:
            if state.until < math.inf:
                state.now = state.until
            break
        state.events -= 1
        state.now, who = m.heap[0].time, m.heap[0].who
        state.vacant = 1
        if who < 0:
            arrive(m, -1 - who, stays)
        else:
            finish(m, who, stays)
        if state.vacant:  # nothing new was planned, so the heap's last event fills the place
            state.planned -= 1
            last = m.heap[state.planned]
            plan(m, last.time, last.order, last.who)


def compile_kernel(cache: Path | None) -> Callable[..., None]:
    """``advance``, compiled for ``arrays.ARRAYS``. numba keeps it in the folder ``cache``, if there is one."""
    if numba.config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    given = numba.types.Tuple([numba.from_dtype(dtype)[::1] for dtype in arrays.ARRAYS.values()])
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache or "")
    try:
        return cast(Callable[..., None], numba.njit([(given,)], cache=bool(cache), nogil=True, _nrt=False)(advance))
    finally:
        numba.config.CACHE_DIR = usual
