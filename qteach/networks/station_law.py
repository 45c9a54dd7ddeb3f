"""One product-form station with Poisson traffic, some of whose places may be held by circulating jobs.

Let α(n) be the station's speed with n present, A(t) = α(1) α(2) ... α(t), and a the work that open classes bring per
unit time. Given that k jobs of closed classes are present, the total t has a chance proportional to

    C(t, k) a^(t - k) / A(t),    t = k, k + 1, ...

Write Φ(k) for the sum over t. In an open network k is always 0, and this is the law of a birth-death queue.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from qteach.distributions.base import Floats
from qteach.networks import product_form
from qteach.networks.station import Station
from qteach.queues.mms import MMs
from qteach.queues.result import Pmf


@dataclass(frozen=True)
class StationLaw:
    """A station with open offered load ``load``, where up to ``most`` closed jobs can be present."""

    station: Station
    load: float
    most: int = 0

    @property
    def log_phi(self) -> Floats:
        """log Φ(k) for k = 0, ..., ``most``."""
        return self._table[:, 0]

    @property
    def prospects(self) -> Floats:
        """What an arrival who finds k closed jobs can expect, in row k.

        The columns are the wait and the time in service, both in mean service times, and the chance that every
        server is busy.
        """
        return self._table[:, 1:]

    def log_weights(self, total: int, closed: Floats) -> Floats:
        """log(C(t, k) a^(t - k) / A(t)) at t = ``total``, for each k in ``closed``."""
        others = total - closed
        return np.asarray(
            log_choose(total, closed) + scipy.special.xlogy(others, self.load) - log_speed_product(self.station, total)
        )

    def pmf(self, total: int, closed_law: Floats) -> float:
        """The chance of ``total`` jobs in all, given the law of the number of closed jobs."""
        k = np.arange(min(total + 1, len(closed_law)), dtype=float)
        return float(closed_law[: len(k)] @ np.exp(self.log_weights(total, k) - self.log_phi[: len(k)]))

    @cached_property
    def _table(self) -> Floats:
        station, k = self.station, np.arange(self.most + 1.0)
        if station.servers == math.inf:
            return np.column_stack([self.load - scipy.special.gammaln(k + 1), 0 * k, 0 * k + 1, 0 * k])
        if self.load == 0:
            speeds = station._speeds(self.most + 1)
            return np.column_stack([-running_log_product(speeds[:-1]), _prospects(station, k, speeds)])
        return self._sum_over_totals()

    def _sum_over_totals(self) -> Floats:
        """Sum the totals below m, where the speed settles at c, one by one, and all the others in closed form.

        With ρ = a/c, Pascal's rule gives U(k) = Σ_{t ≥ m} C(t, k) ρ^(t - m) from (1 - ρ) U(k) = C(m, k) + ρ U(k - 1),
        and the mean of t - m over those terms in the same way.
        """
        m, a, c = int(self.station._steady_from), self.load, self.station._top_speed
        t, speeds = np.arange(m + 1.0), self.station._speeds(m + 1)
        # Count a^t / A(t) outward from its peak, so that the terms that matter have small logarithms and keep digits.
        peak = int(running_log_product(a / speeds[:m]).argmax())
        at_peak = peak * math.log(a) - log_speed_product(self.station, peak)
        below, above = running_log_product(speeds[:peak][::-1] / a), running_log_product(a / speeds[peak:m])
        terms = np.concatenate([below[:0:-1], above])  # times C(t, k), which is 1 at first
        table = np.empty((self.most + 1, 4))
        tail, excess = -math.inf, 0.0
        for k in range(self.most + 1):
            carried = tail + math.log(a / c)
            both = float(np.logaddexp(terms[m], carried))
            excess = a / (c - a) + (excess + 1) * math.exp(carried - both)
            tail = both - math.log((c - a) / c)
            weights = np.append(terms[:m], tail)
            total = np.logaddexp.reduce(weights)
            table[k, 0] = at_peak + (total - k * math.log(a))
            # From m on the prospects are linear in t, so one total, their mean, stands for them all.
            table[k, 1:] = np.exp(weights - total) @ _prospects(self.station, np.append(t[:m], m + excess), speeds)
            with np.errstate(divide="ignore"):
                terms += np.log((t - k).clip(min=0) / (k + 1))
        return table


def _prospects(station: Station, found: Floats, speeds: Floats) -> Floats:
    """Wait, time in service and whether all are busy, for arrivals who raise the station's speed to ``speeds``."""
    serving = np.minimum(found + 1, station.servers)
    return np.column_stack([(found + 1 - serving) / speeds, serving / speeds, found >= station.servers])


def running_log_product(factors: Floats) -> Floats:
    """The logarithms of 1, f_1, f_1 f_2, ..."""
    return np.concatenate([[0.0], np.cumsum(np.log(factors))])


def log_speed_product(station: Station, total: int) -> float:
    """log A(total)."""
    rising = int(min(total, station._steady_from))
    head = math.fsum(map(math.log, station.speeds[:rising])) if station.speeds else math.lgamma(rising + 1)
    return head + (total - rising) * math.log(station._top_speed) if total > rising else head


def log_choose(n: float | Floats, k: Floats) -> Floats:
    gammaln = scipy.special.gammaln
    return np.asarray(gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1))


def open_prospects(station: Station, load: float) -> tuple[Floats, Pmf]:
    """An arrival's prospects, and the law of the number present, at a station that only open classes visit."""
    if station.speeds:
        alone = StationLaw(station, load)
        return alone.prospects[0], lambda n: alone.pmf(n, np.ones(1))
    queue = MMs(load, 1, station.servers).solve()
    return np.array([queue.Wq, 1, queue.p_wait]), queue.pmf


def visit_means(station: Station, rate: float, mean: float, prospects: Floats) -> dict[str, Any]:
    """The means of jobs that arrive at this rate, with this mean service time and these prospects, by Little's law."""
    wait, service, all_busy = prospects.tolist()
    return {
        "L": rate * mean * (wait + service),
        "Lq": rate * mean * wait,
        "W": mean * (wait + service),
        "Wq": mean * wait,
        "throughput": rate,
        "utilization": rate * mean * service / station.servers,
        "p_wait": product_form.p_wait(station, min(all_busy, 1.0)),
    }
