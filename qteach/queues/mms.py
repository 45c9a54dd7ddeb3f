"""Poisson arrivals and exponential servers: M/M/1, M/M/s, M/M/s/K and M/M/∞."""

import math
from dataclasses import dataclass

import numpy as np

from qteach._support import arguments
from qteach._support.pickling import solver
from qteach.distributions.base import Floats
from qteach.errors import ModelError
from qteach.queues.erlang import erlang_b
from qteach.queues.laws import as_pmf, balance, erlang_mixture_wait, exponential_wait
from qteach.queues.poisson import poisson_pmf
from qteach.queues.result import QueueResult, mean_gap, seen_by_all

MAX_CAPACITY = 10_000_000


def textbook_mm1(lam: float, mu: float) -> dict[str, float]:
    """Chapter 7's four means. ``MM1`` is solved below as M/M/s with s = 1, which adds finite room and the laws."""
    rho = lam / mu
    L = rho / (1 - rho)
    W = 1 / (mu - lam)
    return {"L": L, "Lq": rho * L, "W": W, "Wq": rho * W}


@dataclass(frozen=True)
class MM1:
    """One exponential server, Poisson arrivals, first come first served.

    ``capacity`` counts the customer in service; an arrival who finds that many present is lost. Without it the
    number present is geometric, P(n) = (1 - ρ) ρ^n with ρ = λ/μ, and the stay is exponential with rate μ - λ.

    >>> result = MM1(arrival_rate=3, service_rate=4).solve()
    >>> result.L, result.W, round(result.sojourn_quantile(0.95), 4)
    (3.0, 1.0, 2.9957)
    >>> MM1(1, 1, capacity=3).solve().p_block
    0.25
    """

    arrival_rate: float
    service_rate: float
    capacity: int | None = None

    def __post_init__(self) -> None:
        arguments.store(
            self,
            arrival_rate=arguments.non_negative("arrival_rate", self.arrival_rate),
            service_rate=arguments.positive("service_rate", self.service_rate),
            capacity=arguments.room(self.capacity),
        )

    @solver
    def solve(self) -> QueueResult:
        """The exact steady state."""
        return MMs(self.arrival_rate, self.service_rate, 1, self.capacity).solve()


@dataclass(frozen=True)
class MMs:
    """Poisson arrivals and one line for ``servers`` exponential servers, each of rate ``service_rate``.

    First come, first served. ``servers`` may be ``math.inf``. ``capacity`` counts those in service; an arrival who
    finds that many present is lost, so ``capacity=servers`` is Erlang's loss system. Flow balance between
    neighbouring states gives λ P(n-1) = min(n, s) μ P(n).

    >>> result = MMs(arrival_rate=2, service_rate=1, servers=3).solve()
    >>> round(result.p_wait, 4), round(result.Wq, 4), round(result.wait_tail(1), 4)
    (0.4444, 0.4444, 0.1635)
    """

    arrival_rate: float
    service_rate: float
    servers: int | float
    capacity: int | None = None

    def __post_init__(self) -> None:
        servers = arguments.server_count("servers", self.servers)
        arguments.store(
            self,
            arrival_rate=arguments.non_negative("arrival_rate", self.arrival_rate),
            service_rate=arguments.positive("service_rate", self.service_rate),
            servers=servers,
            capacity=arguments.room(self.capacity, servers),
        )

    @solver
    def solve(self) -> QueueResult:
        """The exact steady state."""
        if self.servers == math.inf:
            return _unlimited_servers(self.arrival_rate, self.service_rate)
        if self.capacity is None:
            return _unlimited_room(self.arrival_rate, self.service_rate, int(self.servers))
        return _limited_room(self.arrival_rate, self.service_rate, int(self.servers), self.capacity)


def _unlimited_servers(lam: float, mu: float) -> QueueResult:
    a = lam / mu
    served = math.exp(a) if a < 709 else math.inf
    return QueueResult(
        L=a,
        Lq=0.0,
        W=1 / mu,
        Wq=0.0,
        throughput=lam,
        utilization=0.0,
        p_wait=0.0,
        method="M/M/∞",
        wait_variance=0.0,
        work=a / mu,
        busy_period=(math.expm1(a) if 0 < a < 709 else served) / (lam or mu),
        idle_period=mean_gap(lam),
        served_per_busy_period=served,
        **seen_by_all(lambda n: float(poisson_pmf(n, a))),
        _wait_tail=lambda t: 0.0,
        _sojourn_tail=lambda t: math.exp(-mu * t),
    )


def _unlimited_room(lam: float, mu: float, s: int) -> QueueResult:
    a, rho = lam / mu, lam / (s * mu)
    arguments.stable(rho)
    drain = s * mu - lam
    spare = drain / (s * mu)  # 1 - ρ
    blocking = erlang_b(s, a)
    p_wait = blocking / (spare + rho * blocking)  # Erlang C
    Wq = p_wait / drain
    busy_period = _services_per_busy_period(a, s, spare) / mu

    def pmf(n: int) -> float:
        if n >= s:
            return p_wait * spare * rho ** (n - s)
        # Up to s the law is Poisson in shape, and Erlang B is P(Poisson = s) / P(Poisson ≤ s).
        up_to_s = poisson_pmf(s, a) / blocking if blocking > 1e-20 else 1.0
        return float(poisson_pmf(n, a) / up_to_s / (1 + blocking * rho / spare))

    return QueueResult(
        L=lam * Wq + a,
        Lq=lam * Wq,
        W=Wq + 1 / mu,
        Wq=Wq,
        throughput=lam,
        utilization=rho,
        p_wait=p_wait,
        method=f"M/M/{s}",
        wait_variance=Wq * (2 - p_wait) / drain,
        work=(lam * Wq + a) / mu,
        busy_period=busy_period,
        idle_period=mean_gap(lam),
        served_per_busy_period=1 + lam * busy_period,
        **seen_by_all(pmf),
        **exponential_wait(p_wait, drain, mu),
    )


def _services_per_busy_period(a: float, s: int, spare: float) -> float:
    """The length of a busy period in mean service times: (P(1) + P(2) + ...) / P(1)."""
    total, term = 0.0, 1.0
    for n in range(2, s + 1):
        total += term
        term *= a / n
        if term <= 1e-30 * total or total == math.inf:
            return total
    return total + term / spare


def _limited_room(lam: float, mu: float, s: int, capacity: int) -> QueueResult:
    if capacity > MAX_CAPACITY:
        raise ModelError(f"capacity={capacity} is above the limit of {MAX_CAPACITY:,}. For no limit, leave it out.")
    if lam:
        arguments.load(lam, 1 / mu)
    n = np.arange(capacity + 1.0)
    ratios = lam / mu / np.minimum(n[1:], s)
    p = balance(ratios)
    admitted = float(p[:-1].sum())  # 1 - P(full) would lose its digits in overload
    found = p[:-1] / admitted
    throughput = lam * admitted
    # An admitted customer who finds s - 1 + j present waits for j departures, which come at rate sμ.
    j, p_j = n[1 : capacity - s + 1], found[s:]
    departures = float(j @ p_j)
    Wq = departures / (s * mu)
    L = float(n @ p)
    # A busy period ends whenever a departure empties the system.
    served = mean_gap(float(found[0]))
    busy_period = float(p[1:].sum()) * served / throughput if lam else 1 / mu
    lost, lost_variance = _losses(ratios) if lam else (0.0, 0.0)
    return QueueResult(
        L=L,
        Lq=throughput * Wq,
        W=Wq + 1 / mu,
        Wq=Wq,
        throughput=throughput,
        utilization=min(1.0, throughput / (s * mu)),
        p_wait=min(1.0, float(p_j.sum())),
        p_block=float(p[-1]),
        method=f"M/M/{s}/{capacity}",
        wait_variance=(float((j * (j + 1)) @ p_j) - departures**2) / (s * mu) / (s * mu),
        work=L / mu,
        busy_period=busy_period,
        idle_period=mean_gap(lam),
        served_per_busy_period=served,
        lost_per_busy_period=lost,
        lost_variance=lost_variance,
        _pmf=as_pmf(p),
        _arrival_pmf=as_pmf(p),
        _departure_pmf=as_pmf(found),
        **erlang_mixture_wait(found, s, mu),
    )


def _losses(ratios: Floats) -> tuple[float, float]:
    """The mean and variance of the number lost in a busy period.

    With w(n) = P(n) / P(0), the mean is w(K) and the variance is w(K)² Σ (1 / w(n-1) + 1 / w(n)) over n = 1, ..., K.
    """
    log_w = np.concatenate(([0.0], np.log(ratios).cumsum()))
    with np.errstate(over="ignore"):
        terms = np.exp(2 * log_w[-1] - log_w)
        return float(np.exp(log_w[-1])), float((terms[:-1] + terms[1:]).sum())
