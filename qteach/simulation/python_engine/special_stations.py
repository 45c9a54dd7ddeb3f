"""Stations whose servers have habits of their own: they rest, break down, serve in bulk or share resources."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from qteach.simulation.events import AWAY, BACK, BROKEN, START
from qteach.simulation.python_engine.jobs import Entry, Job, JobClass
from qteach.simulation.python_engine.station import Station, Unfinished
from qteach.simulation.streams import exponential
from qteach.simulation.tally import TIME, Histogram


class RestingStation(Station):
    """The server leaves when the station empties, until ``threshold`` customers wait or for ``absence`` at a time."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.go_away(0.0)

    def join(self, job: Job, job_class: JobClass, now: float) -> None:
        super().join(job, job_class, now)
        if self.away and self.present == self.spec.threshold:
            self.come_back(None, now)

    def finish(self, job: Job, now: float) -> Entry | None:
        sequel = super().finish(job, now)
        if not self.present:
            self.go_away(now)
        return sequel

    def go_away(self, now: float) -> None:
        self.away, self.free = True, 0
        self.note(now, AWAY)
        if self.spec.absence:
            self.engine.agenda.plan(now + self.spec.absence, self.come_back)

    def come_back(self, _: None, now: float) -> None:
        self.away = False
        self.note(now, BACK)
        if self.waiting:
            self.engine.agenda.add(self.start(self.dequeue(), now))
        else:
            self.go_away(now)


class UnreliableStation(Station):
    """One server, which fails only while it works. After the repair, the service carries on where it stopped."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        assert self.spec.repair is not None
        self.lifetime = self.engine.streams.numbers("failures", self.index, exponential)
        self.repair = self.engine.streams.numbers("repairs", self.index, self.spec.repair.sample)
        self.current: Job | None = None
        self.broken = False

    def start(self, job: Job, now: float) -> None:
        job.wait = job.first_wait = now - job.arrived
        job.left, self.current = job.work, job
        self.note(now, START, job, job.work)
        self.carry_on(job, now)

    def carry_on(self, job: Job, now: float) -> None:
        job.since, self.broken = now, False
        lifetime = next(self.lifetime) / self.spec.failure_rate
        self.engine.agenda.plan(now + min(lifetime, job.left), self.fail if lifetime < job.left else self.finish, job)

    def fail(self, job: Job, now: float) -> None:
        job.left, self.broken = max(0.0, job.left - (now - job.since)), True
        self.note(now, BROKEN, job, job.left)
        self.engine.agenda.plan(now + next(self.repair), self.mend, job)

    def mend(self, job: Job, now: float) -> None:
        self.note(now, BACK, job, job.left)
        self.carry_on(job, now)

    def unfinished(self, now: float) -> Iterator[Unfinished]:
        for job in self.waiting_jobs():
            yield job, now - job.arrived, 0.0
        if self.present and (current := self.current):
            yield current, current.wait, current.work - current.left + (0.0 if self.broken else now - current.since)


class BulkStation(Station):
    """One server takes up to ``max_batch`` of those waiting, and they finish together. Latecomers wait."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.batch: list[Job] = []

    def start(self, job: Job, now: float) -> None:
        self.batch = [job]
        while self.waiting and len(self.batch) < self.spec.max_batch:
            self.batch.append(self.dequeue())
        self.engine.agenda.plan(now + job.work, self.complete)
        for member in self.batch:
            member.wait = member.first_wait = now - member.arrived
            self.note(now, START, member, job.work)
        for passenger in self.batch[1:]:
            passenger.work = 0.0  # the first customer's work is the whole batch's

    def complete(self, _: None, now: float) -> None:
        *others, last = self.batch
        self.batch = []
        # Only the last to go hands the server on, so the others must see no line.
        waiting, self.waiting = self.waiting, ()
        for job in others:
            self.finish(job, now)
        self.waiting, self.free = waiting, 0
        self.finish(last, now)

    def unfinished(self, now: float) -> Iterator[Unfinished]:
        for job in self.waiting_jobs():
            yield job, now - job.arrived, 0.0
        for job in self.batch:
            yield job, job.wait, now - job.arrived - job.wait if job is self.batch[0] else 0.0


class FirstServiceStation(Station):
    """Whoever finds the station empty has a service time from another law."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        assert self.spec.first_service is not None
        self.first_service = self.engine.streams.numbers("first", self.index, self.spec.first_service.sample)

    def join(self, job: Job, job_class: JobClass, now: float) -> None:
        usual = job_class.visits
        if not self.present:
            _, after = next(usual)  # so that everyone else has the work that they would have had in an ordinary queue
            job_class.visits = iter([(next(self.first_service), after)])
        super().join(job, job_class, now)
        job_class.visits = usual


class Resource:
    """Units that calls hold. It is its own gauge, since its count moves by more than one."""

    def __init__(self, capacity: int) -> None:
        self.capacity, self.used, self.since = capacity, 0, 0.0
        self.time_at: defaultdict[int, float] = defaultdict(float)

    def take(self, units: int, now: float) -> None:
        self.time_at[self.used] += now - self.since
        self.used, self.since = self.used + units, now

    def collect(self, end: float) -> Histogram:
        self.take(0, end)
        lowest = min(self.time_at)
        table = np.zeros((3, max(self.time_at) - lowest + 1))
        table[TIME, np.array(list(self.time_at)) - lowest] = list(self.time_at.values())
        self.time_at.clear()
        return Histogram(lowest, table)


class ResourceStation(Station):
    """A loss network: a call gets in only if every resource that it needs has enough units free."""

    def join(self, job: Job, job_class: JobClass, now: float) -> None:
        needs = zip(self.engine.resources, job_class.spec.needs, strict=True)
        if any(resource.used + units > resource.capacity for resource, units in needs):
            self.refuse(job, job_class, now)
        else:
            self.hold(job_class, 1, now)
            super().join(job, job_class, now)

    def finish(self, job: Job, now: float) -> None:
        self.hold(job.job_class, -1, now)
        super().finish(job, now)

    def hold(self, job_class: JobClass, sign: int, now: float) -> None:
        for resource, units in zip(self.engine.resources, job_class.spec.needs, strict=True):
            resource.take(sign * units, now)
