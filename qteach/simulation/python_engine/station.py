"""The ordinary station: servers, a line and perhaps limited room. A customer joins, starts and finishes."""

import math
from collections import deque
from collections.abc import Iterator
from heapq import heappush
from typing import TYPE_CHECKING

from qteach.simulation.events import BLOCKED, FINISH, JOIN, LEAVE, LOST, NOBODY, START
from qteach.simulation.model.description import StationSpec
from qteach.simulation.python_engine.disciplines import line_for
from qteach.simulation.python_engine.jobs import PLENTY, Entry, Job, JobClass
from qteach.simulation.streams import uniform
from qteach.simulation.tally import Gauge

if TYPE_CHECKING:
    from qteach.simulation.python_engine.engine import Engine

Unfinished = tuple[Job, float, float]  # a customer still present, its wait so far and its server time so far


class Station:
    """Serves each customer to the end, once started. The other kinds of station change one step or another."""

    def __init__(self, engine: "Engine", index: int, spec: StationSpec, gauge: Gauge) -> None:
        self.engine, self.index, self.spec, self.gauge = engine, index, spec, gauge
        self.heap, self.alone = engine.agenda.heap, engine.description.single
        self.logging, self.blocking = engine.log is not None, engine.description.blocking
        line = line_for(spec.discipline, engine.streams.numbers("order", index, uniform))
        self.waiting, self.enqueue, self.dequeue, self.waiting_jobs = line
        self.on_finish = self.finish  # bound once, rather than for every service
        # Where ``start`` has nothing special to do, ``join`` and ``finish`` do its work themselves and save a call.
        self.plain = type(self).start is Station.start and not (self.logging or self.blocking)
        self.changes = gauge.changes
        self.present = 0
        self.free = int(min(spec.servers, PLENTY))
        self.room = spec.capacity or PLENTY
        self.held: deque[Job] = deque()  # customers blocked at other stations until there is room here
        self.stuck: list[Job] = []  # customers blocked here

    def join(self, job: Job, job_class: JobClass, now: float) -> None:
        """Take in a customer, for whom there is room."""
        self.present += 1
        self.changes.append(now)
        if job_class.gauge is not None:
            job_class.gauge.changes.append(now)
        job.job_class = job_class
        job.arrived = now
        job.work, job.next = next(job_class.visits)
        if self.logging:
            self.note(now, JOIN, job, job.work)
        if self.free > 0:
            self.free -= 1
            if self.plain:
                job.wait = 0.0
                heappush(self.heap, (now + job.work, job.number, self.on_finish, job))
            else:
                self.engine.agenda.add(self.start(job, now))
        else:
            enqueue = self.enqueue  # Python calls a function kept in an attribute faster in two steps
            enqueue(job)

    def start(self, job: Job, now: float) -> Entry | None:
        """Begin a service. Returns its end, for the caller to put on the agenda, unless a timer sees to that."""
        job.wait = job.first_wait = now - job.arrived
        if self.logging:
            self.note(now, START, job, job.work)
        return now + job.work, job.number, self.on_finish, job

    def finish(self, job: Job, now: float) -> Entry | None:
        """Send a served customer on, and only then free the server: one who comes straight back finds it taken."""
        job_class, target = job.job_class, job.next
        if self.blocking and target and target.station is not self and target.station.present >= target.station.room:
            self.block(job, target.station, now)
            return None
        self.present -= 1
        self.changes.append(-now)
        if job_class.gauge is not None:
            job_class.gauge.changes.append(-now)
        job_class.stay += now - job.arrived
        job_class.busy += job.work
        if (wait := job.wait) > 0.0:
            job_class.wait += wait
            job.waits += wait
            if job.first_wait > 0.0:
                job_class.waited += 1
                job.delayed = True
        if self.logging:
            self.note(now, FINISH, job, wait=wait)

        if target is None:
            self.engine.count += 1
            if not self.alone:
                self.engine.leave(job, now)
            if self.logging:
                self.note(now, LEAVE, job)
        elif (station := target.station).present < station.room:
            if job_class.counts:
                self.engine.count += 1
            station.join(job, target, now)
        else:
            station.refuse(job, target, now)
            self.engine.leave(job, now)

        if not self.waiting:
            self.free += 1
            sequel = None
        elif self.plain:
            dequeue = self.dequeue
            job = dequeue()
            job.wait = job.first_wait = now - job.arrived
            return now + job.work, job.number, self.on_finish, job
        else:
            sequel = self.start(self.dequeue(), now)
        if self.blocking and self.held and self.present < self.room:
            first = self.held.popleft()
            first.job_class.station.unblock(first, now)
        return sequel

    def refuse(self, job: Job, job_class: JobClass, now: float) -> None:
        job.job_class = job_class
        job_class.refused += 1
        self.engine.stays.refused += 1
        self.gauge.refuse()
        if job_class.gauge:
            job_class.gauge.refuse()
        self.note(now, LOST, job)

    def block(self, job: Job, full: "Station", now: float) -> None:
        self.stuck.append(job)
        full.held.append(job)
        self.note(now, BLOCKED, job)

    def unblock(self, job: Job, now: float) -> None:
        self.stuck.remove(job)
        self.engine.agenda.add(self.finish(job, now))

    def unfinished(self, now: float) -> Iterator[Unfinished]:
        """How far everyone here has got, so that time averages count unfinished visits too."""
        for job in self.waiting_jobs():
            yield job, now - job.arrived, 0.0
        for job in self.stuck:
            yield job, job.wait, job.work
        for _, _, action, job in self.heap:
            if action is self.on_finish:
                yield job, job.wait, now - job.arrived - job.wait

    def note(
        self, now: float, event: int, job: Job | None = None, work: float = math.nan, wait: float = math.nan
    ) -> None:
        if self.engine.log is not None:
            number, job_class = (job.number, job.job_class.index) if job else (NOBODY, NOBODY)
            self.engine.log.append((now, event, number, job_class, self.index, work, wait))
