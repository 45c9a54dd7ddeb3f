"""One exponential server that takes several customers at once, like a lift or an oven."""

import math
from dataclasses import dataclass

import scipy

from qteach._support import arguments
from qteach._support.pickling import solver
from qteach.queues.laws import exponential_wait
from qteach.queues.result import QueueResult, littles_law, measure


def textbook_two_seats(lam: float, mu: float) -> float:
    """Chapter 9's Lq for b = 2. A larger b needs a search for α, and below it is for -log α, to keep 1 - α accurate."""
    alpha = (math.sqrt(1 + 4 * lam / mu) - 1) / 2
    pi_0 = lam * (1 - alpha) / (lam + mu * (1 - alpha))
    return alpha * pi_0 / (1 - alpha) ** 2


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BulkResult(QueueResult):
    """A ``QueueResult`` that also says how full the batches are."""

    mean_batch: float = measure("mean number served together")
    p_alone: float = measure("share of customers served alone")


@dataclass(frozen=True)
class BulkService:
    """Poisson arrivals, served in order of arrival in batches of at most ``max_batch``.

    A free server starts at once with whoever is there, even one customer. A batch takes an exponential time of rate
    ``service_rate`` whatever its size, nobody joins it once it has started, and its members leave together.

    While the server is busy the number waiting is geometric, with the ratio α that solves μ(α + ... + α^b) = λ.

    >>> result = BulkService(arrival_rate=0.75, service_rate=1, max_batch=2).solve()
    >>> round(result.Lq, 6), round(result.utilization, 6), round(result.p_alone, 6)
    (0.6, 0.6, 0.6)
    """

    arrival_rate: float
    service_rate: float
    max_batch: int = 2

    def __post_init__(self) -> None:
        arguments.store(
            self,
            arrival_rate=arguments.positive("arrival_rate", self.arrival_rate),
            service_rate=arguments.positive("service_rate", self.service_rate),
            max_batch=arguments.whole("max_batch", self.max_batch, least=1),
        )

    @solver
    def solve(self) -> BulkResult:
        """The exact steady state. ``L`` and ``pmf`` count the whole batch in service."""
        lam, mu, b = self.arrival_rate, self.service_rate, self.max_batch
        arguments.stable(lam / (b * mu))
        arguments.load(lam, 1 / mu)
        y = _decay(lam / mu, b)
        alpha, gap = math.exp(-y), -math.expm1(-y)
        busy, idle = lam / (lam + mu * gap), mu * gap / (lam + mu * gap)
        # A customer who finds n waiting sits through n // b + 1 batches, a geometric number with ratio α^b.
        drain = -mu * math.expm1(-b * y)
        Wq = busy / drain

        def pmf(n: int) -> float:
            if n == 0:
                return idle
            # A batch starts with j present, at rate μ P(j waiting), or with one present in an idle system. Then n - j
            # more arrive before it ends, with chance r^(n-j). The sum over j is geometric, with ratio r/α = exp(-d).
            r, d = lam / (lam + mu), math.log1p(mu / lam) - y
            series = math.expm1(-n * d) / math.expm1(-d) if d > 0 else n
            return mu / (lam + mu) * busy * gap * alpha**n * series + idle * r**n

        return BulkResult(
            **littles_law(lam, Wq, 1 / mu),
            utilization=busy,
            p_wait=busy,
            method=f"bulk service, up to {b} at a time",
            wait_variance=Wq * (2 - busy) / drain,
            busy_period=1 / (mu * gap),
            idle_period=1 / lam,
            served_per_busy_period=1 / idle,
            mean_batch=lam / mu + gap,
            p_alone=idle * (1 + alpha) if b > 1 else 1.0,
            _pmf=pmf,
            _arrival_pmf=pmf,
            **exponential_wait(busy, drain, mu),
        )


def _decay(a: float, b: int) -> float:
    """y = -log α, where α + ... + α^b = a. Both α and 1 - α follow from y with all their digits."""

    def surplus(y: float) -> float:
        return (-math.expm1(-b * y) / math.expm1(y) if y else b) - a

    # With no limit on the batch α would be a / (1 + a); with one it is larger.
    return float(scipy.optimize.brentq(surplus, 0, math.log1p(2 / a), xtol=1e-300, rtol=1e-15, maxiter=500))
