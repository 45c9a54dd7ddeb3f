"""A finite source: machines that fail and queue for repair."""

import math
from dataclasses import dataclass

import numpy as np

from qteach._support import arguments
from qteach._support.pickling import solver
from qteach.distributions import Distribution, as_distribution, is_exponential
from qteach.distributions.base import Floats
from qteach.errors import ModelError
from qteach.queues.laws import as_pmf, balance, erlang_mixture_wait
from qteach.queues.result import QueueResult, mean_gap, measure
from qteach.queues.survivors import one_fewer, time_with_survivors

MAX_MACHINES = 10_000_000
MAX_MACHINES_GENERAL = 2000


def textbook_throughput(m: int, lam: float, S: Distribution) -> float:
    """Chapter 14's X with one repairer. Its terms overflow in a large shop and give means only, so below is the law."""
    g = [S.lst(j * lam) for j in range(1, m)]
    h = [math.prod((1 - g_j) / g_j for g_j in g[:k]) for k in range(m)]
    d_0 = 1 / sum(math.comb(m - 1, k) * h[k] for k in range(m))
    return 1 / (S.mean + d_0 / (m * lam))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RepairResult(QueueResult):
    """A ``QueueResult`` whose customers are the machines that are down."""

    availability: float = measure("share of time a machine is working")


@dataclass(frozen=True)
class MachineRepair:
    """Each working machine fails at rate ``failure_rate``, waits its turn for a repairer, and then works again.

    A machine that is down cannot fail. ``L`` and ``pmf`` count the machines that are down, ``W`` is the length of an
    outage, and ``throughput`` is repairs per unit time. Failures are more frequent when few machines are down, so
    ``arrival_pmf`` differs from ``pmf``.

    The repair time may have any distribution when there is one repairer, or one for every machine. Otherwise
    ``solve()`` needs it exponential. ``wait_tail`` and its relatives are given for exponential repairs.

    >>> import qteach as qt
    >>> result = MachineRepair(machines=2, failure_rate=1, repair=qt.Exponential(mean=1)).solve()
    >>> [round(result.pmf(n), 6) for n in range(3)], round(result.availability, 6)
    ([0.2, 0.4, 0.4], 0.4)
    """

    machines: int
    failure_rate: float
    repair: Distribution
    repairers: int | float = 1

    def __post_init__(self) -> None:
        arguments.store(
            self,
            machines=arguments.whole("machines", self.machines, least=1),
            failure_rate=arguments.positive("failure_rate", self.failure_rate),
            repair=as_distribution("repair", self.repair),
            repairers=arguments.server_count("repairers", self.repairers),
        )

    @solver
    def solve(self) -> RepairResult:
        """The exact steady state."""
        m, lam, mean = self.machines, self.failure_rate, self.repair.mean
        arguments.load(lam, mean)
        s = int(min(self.repairers, m))
        p, method = self._machines_down(s)
        n = np.arange(m + 1.0)
        failures = lam * (m - n[:-1]) * p[:-1]
        throughput = float(failures.sum())
        found = failures / throughput
        L, Lq = float(n @ p), float((n[s:] - s) @ p[s:])
        served = mean_gap(float(found[0]))
        tails = erlang_mixture_wait(found, s, 1 / mean) if is_exponential(self.repair) else {}
        return RepairResult(
            L=L,
            Lq=Lq,
            W=L / throughput,
            Wq=Lq / throughput,
            throughput=throughput,
            utilization=min(1.0, throughput * mean / self.repairers),
            p_wait=min(1.0, float(found[s:].sum())),
            method=method,
            busy_period=float(p[1:].sum()) * served / throughput,
            idle_period=1 / (m * lam),
            served_per_busy_period=served,
            availability=throughput / (m * lam),
            _pmf=as_pmf(p),
            _arrival_pmf=as_pmf(found),
            _departure_pmf=as_pmf(found),
            **tails,
        )

    def _machines_down(self, s: int) -> tuple[Floats, str]:
        m = self.machines
        # With a repairer each, machines are independent, and only the mean repair time matters.
        birth_death = is_exponential(self.repair) or s == m
        if not birth_death and s > 1:
            raise ModelError(
                f"With repairers={s} there is an exact solution only for exponential repair times. "
                "Use repair=qt.Exponential(mean=...), or estimate this model with qt.simulate."
            )
        limit = MAX_MACHINES if birth_death else MAX_MACHINES_GENERAL
        if m > limit:
            raise ModelError(
                f"machines={m} is above the limit of {limit:,} for this kind of repair time. "
                "So many machines fail almost as a Poisson stream: try qt.MG1 or qt.MMs."
            )
        if not birth_death:
            return _one_repairer(m, self.failure_rate, self.repair), "machine repair, chain embedded at repairs"
        n = np.arange(m)
        ratios = (m - n) * self.failure_rate * self.repair.mean / np.minimum(n + 1, s)
        return balance(ratios), "machine repair, birth and death"


def _one_repairer(m: int, lam: float, repair: Distribution) -> Floats:
    """The share of time with 0, ..., m machines down.

    The number down just after a repair steps down by at most one. So, working upwards, π(i) P(no failure in a repair)
    equals the flow from all lower states to i or above: (m - i)λ times the time that they spend with m - i working.
    """
    no_failure = repair.lst(lam * np.arange(m))
    times = time_with_survivors(repair, m - 1, lam)[0]
    # Time with each number working, over all the states so far. From state 0, all m work until the first failure.
    total_times = np.append(times, 1 / (m * lam))
    for working in range(m - 1, 0, -1):
        flow = working * lam * total_times[working]
        # Shrinking the rest, rather than dividing by a chance that may be tiny, avoids overflow.
        scale = max(flow, no_failure[working])
        total_times *= no_failure[working] / scale
        total_times[: working + 1] += flow / scale * times
        times = one_fewer(times)
    return np.asarray(total_times[::-1] / math.fsum(total_times))
