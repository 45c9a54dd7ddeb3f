"""Join the shortest of two queues. The series that solves it is in ``compensation``."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from qteach._support import arguments
from qteach._support.pickling import solver
from qteach.errors import ModelError
from qteach.networks.compensation import (
    Term,
    both_queues,
    chance_of,
    compensate,
    in_service,
    one_queue,
    series,
    wait_tail,
    waiting,
    with_diagonal,
)
from qteach.queues.result import QueueResult, seen_by_all
from qteach.results import Result

LIGHTEST_LOAD = 1e-30


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ShortestQueueResult(QueueResult):
    """Both queues together, with each alone in ``stations``, and the ``terms`` of the series.

    A state is the pair of queue lengths, counting those in service.

    >>> result = ShortestQueue(arrival_rate=1, service_rate=1).solve()
    >>> [(round(term.alpha, 4), round(term.beta, 4), term.mends) for term in result.terms[:3]]
    [(0.25, 0.1, None), (0.04, 0.1, 'axis'), (0.04, 0.0154, 'diagonal')]
    >>> [abs(result.balance_error((0, 3), terms=k)) < 1e-15 for k in (1, 2, 3, 4)]
    [False, True, False, True]
    """

    terms: tuple[Term, ...]

    def probability(self, state: Sequence[int]) -> float:
        """The long-run share of time with ``state[0]`` customers at the first queue and ``state[1]`` at the second."""
        return chance_of(self.terms, self.utilization, *_pair(state))

    def partial_sum(self, state: Sequence[int], *, terms: int) -> float:
        """What the first ``terms`` products give for ``probability(state)``.

        The series covers unequal queues; a state on the diagonal follows from its own balance equation. It converges
        fast except at (0, 0), (0, 1) and (1, 1), where ``probability`` uses a balance of flows instead.
        """
        return self._partial(terms)(*_pair(state))

    def balance_error(self, state: Sequence[int], *, terms: int) -> float:
        """Flow into ``state`` minus flow out, per mean service time, if the first ``terms`` products were the law.

        Away from the origin, an odd number of terms errs only where a queue is empty, and an even number only beside
        the diagonal, where the queues differ by one.
        """
        p, rho = self._partial(terms), self.utilization
        i, j = _pair(state)
        inflow = p(i + 1, j) + p(i, j + 1)
        for joined, other in ((i, j), (j, i)):
            if 0 < joined <= other + 1:
                inflow += (rho if joined == other + 1 else 2 * rho) * p(joined - 1, other)
        return inflow - (2 * rho + (i > 0) + (j > 0)) * p(i, j)

    def asymptotic(self, state: Sequence[int]) -> float:
        """Kingman's approximation for long queues, which is the first term alone.

        For n₁ < n₂ it is c ρ^(2 n₂) (2 + ρ)^(n₁ − n₂), with c = ``terms[0].weight``. On the diagonal the constant is
        smaller: c ρ / (1 + ρ).
        """
        return self.partial_sum(state, terms=1)

    def _partial(self, terms: int) -> Callable[[int, int], float]:
        first = self.terms[: arguments.whole("terms", terms, least=1)]
        return partial(with_diagonal, partial(series, first), self.utilization)


@dataclass(frozen=True)
class ShortestQueue:
    """Poisson arrivals join the shorter of two queues, tossing a coin at a tie, and never switch.

    Each queue has one exponential server of rate ``service_rate``, so the load is ρ = λ / 2μ. ``L`` and ``pmf`` count
    both queues together.

    >>> result = ShortestQueue(arrival_rate=1.8, service_rate=1).solve()
    >>> round(result.W, 4)  # 10 with a coin toss for everyone, 5.2632 with one shared queue
    5.4749
    >>> round(result.probability((3, 4)), 5), round(result.asymptotic((3, 4)), 5)
    (0.02374, 0.02377)
    """

    arrival_rate: float
    service_rate: float

    def __post_init__(self) -> None:
        arguments.store(
            self,
            arrival_rate=arguments.positive("arrival_rate", self.arrival_rate),
            service_rate=arguments.positive("service_rate", self.service_rate),
        )

    @solver
    def solve(self) -> ShortestQueueResult:
        """The steady state. Every mean is a sum of geometric series, so nothing is truncated in the queue lengths."""
        lam, mu = self.arrival_rate, self.service_rate
        rho, idle = lam / (2 * mu), (2 * mu - lam) / (2 * mu)
        arguments.stable(rho, "The pair of queues")
        if rho < LIGHTEST_LOAD:
            raise ModelError(f"The load is {rho:.3g}; the series needs at least {LIGHTEST_LOAD}. Check the rates.")

        # Each server is idle a share 1 − ρ of the time, which fixes the scale.
        unscaled = compensate(rho)
        on_axis = chance_of(unscaled, rho, 0, 0) + chance_of(unscaled, rho, 0, 1)
        on_axis += sum(term.weight * term.beta**2 / (1 - term.beta) for term in unscaled)
        terms = tuple(replace(term, weight=term.weight * idle / on_axis) for term in unscaled)
        # 1 − α for each term. Subtracting ρ² from 1 would lose digits in heavy traffic.
        gaps = (idle * (1 + rho), *(1 - term.alpha for term in terms[1:]))

        Lq = sum(waiting(term, gap, rho) for term, gap in zip(terms, gaps, strict=True))
        shared: dict[str, Any] = {
            "W": Lq / lam + 1 / mu,
            "Wq": Lq / lam,
            "utilization": rho,
            "p_wait": wait_tail(terms, gaps, rho, 0),
            "method": "compensation approach",
        }
        one = Result(L=Lq / 2 + rho, Lq=Lq / 2, throughput=lam / 2, _pmf=partial(one_queue, terms, rho), **shared)
        return ShortestQueueResult(
            L=Lq + 2 * rho,
            Lq=Lq,
            throughput=lam,
            stations=(one, one),
            terms=terms,
            **seen_by_all(partial(both_queues, terms, rho)),
            _wait_tail=lambda t: wait_tail(terms, gaps, rho, mu * t),
            _sojourn_tail=lambda t: wait_tail(terms, gaps, rho, mu * t) + in_service(terms, gaps, rho, mu * t),
            **shared,
        )


def _pair(state: Any) -> tuple[int, int]:
    try:
        first, second = state
    except (TypeError, ValueError):
        raise ModelError(f"state must be the two queue lengths, such as (2, 3), not {state!r}.") from None
    return arguments.whole("state[0]", first), arguments.whole("state[1]", second)
