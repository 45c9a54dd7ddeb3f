"""Birth-death processes with any rates."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from qteach._support import arguments
from qteach._support.pickling import solver
from qteach.distributions.base import Floats, Numbers
from qteach.errors import ModelError, UnstableError, unstable
from qteach.results import Result

MOST_STATES = 4_000_000
NEGLIGIBLE = 60  # a state is left out of the sums once it is exp(60), about 1e26, times rarer than the likeliest
TINY = 1e-290  # a float below this may have lost digits


def textbook_law(lam: Callable[[int], float], mu: Callable[[int], float], K: int) -> list[float]:
    """Chapter 8's π_0, ..., π_K. The products overflow in a large room, so ``_balance`` adds logarithms instead."""
    weights = [math.prod(lam(k - 1) / mu(k) for k in range(1, n + 1)) for n in range(K + 1)]
    return [weight / sum(weights) for weight in weights]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BirthDeathResult(Result):
    """The steady state of a birth-death process. An arrival is a birth, or an attempt at one when the room is full."""

    _arrival_pmf: Callable[[int], float] = field(compare=False)
    _departure_pmf: Callable[[int], float] = field(compare=False)

    def arrival_pmf(self, n: int) -> float:
        """The share of arrivals, admitted or not, who find ``n`` others present."""
        return self._arrival_pmf(arguments.whole("n", n))

    def departure_pmf(self, n: int) -> float:
        """The share of departures that leave ``n`` others behind."""
        return self._departure_pmf(arguments.whole("n", n))


@dataclass(frozen=True)
class BirthDeath:
    """With n present, one more comes at rate ``birth(n)`` and one leaves at rate ``death(n)``. It starts empty.

    The flows between n and n + 1 balance, so P(n + 1) = P(n) birth(n) / death(n + 1). ``servers`` changes no rate:
    it says that all but that many of those present are waiting, for ``Lq``, ``Wq``, ``p_wait`` and ``utilization``.
    Those who balk are never born, and those who give up count as departures.

    With no ``capacity``, the sums stop where the probabilities have become negligible and the rates, sampled as far
    as n = 4,000,000, show no later rise.

    >>> discouraged = BirthDeath(birth=lambda n: 3 / (n + 1), death=lambda n: 2).solve()
    >>> round(discouraged.L, 9), round(discouraged.pmf(0), 4)
    (1.5, 0.2231)
    """

    birth: Callable[[int], float]
    death: Callable[[int], float]
    capacity: int | None = None
    _: KW_ONLY
    servers: int | float = 1

    def __post_init__(self) -> None:
        for name, rate in (("birth", self.birth), ("death", self.death)):
            if not callable(rate):
                raise ModelError(f"{name} must be a function of the number present, such as lambda n: 2, not {rate!r}.")
        servers = arguments.server_count("servers", self.servers)
        arguments.store(
            self, servers=servers, capacity=arguments.room(self.capacity, servers if servers < math.inf else 1)
        )
        self._birth(0)

    @solver
    def solve(self) -> BirthDeathResult:
        """The steady state, or ``UnstableError`` if the population grows without bound."""
        births, deaths = self._rates()
        pi, log_pi = _balance(births[:-1], deaths[1:])
        n, last = np.arange(len(pi)), len(pi) - 1
        with np.errstate(divide="ignore"):
            # A state too rare for a float can still carry much of the flow, if its rates are huge.
            attempts = np.where(pi > TINY, pi * births, np.exp(log_pi + np.log(births)))
        full = last == self.capacity
        joining = attempts[:-1] if full else attempts
        throughput, offered = float(joining.sum()), float(attempts.sum())
        waiting = np.maximum(n - self.servers, 0)

        def mean_time(counts: Numbers) -> float:
            """Little's law, in logarithms if the mean count is too small for a float."""
            if pi @ counts > TINY or not throughput:
                return _share(float(pi @ counts), throughput)
            with np.errstate(divide="ignore"):
                return float(np.exp(np.logaddexp.reduce(log_pi + np.log(counts)) - math.log(throughput)))

        def pmf(k: int) -> float:
            p = float(pi[min(k, last)])
            for j in range(last, k):  # beyond the states that the sums needed
                birth = self._birth(j) if p > 1e-320 and not full else 0.0
                if birth == 0:
                    return 0.0
                p *= birth / self._death(j + 1)
            return p

        def births_from(k: int) -> float:
            if k <= last:
                return float(attempts[k])
            p = pmf(k)
            return p * self._birth(k) if p else 0.0

        return BirthDeathResult(
            L=float(pi @ n),
            Lq=float(pi @ waiting),
            W=mean_time(n),
            Wq=mean_time(waiting),
            throughput=throughput,
            utilization=float(pi @ np.minimum(n, self.servers)) / self.servers,
            p_wait=_share(float(joining[n[: len(joining)] >= self.servers].sum()), throughput),
            p_block=float(attempts[-1]) / offered if full and offered else 0.0,
            method=f"birth-death balance, with {self.servers} server{'s' * (self.servers != 1)}",
            _pmf=pmf,
            _arrival_pmf=lambda k: _share(births_from(k), offered),
            _departure_pmf=lambda k: 0.0 if k == self.capacity else _share(births_from(k), throughput),
        )

    def _birth(self, n: int) -> float:
        return _rate("birth", self.birth, n)

    def _death(self, n: int) -> float:
        return _rate("death", self.death, n)

    def _rates(self) -> tuple[Floats, Floats]:
        """birth(n) and death(n) for all the states that matter."""
        births, deaths = [self._birth(0)], [0.0]
        endless = self.capacity is None or self.capacity > MOST_STATES
        last_rise = self._last_rise() if endless else math.inf
        # Lq and p_wait may be tiny, so the states where someone waits are judged against each other.
        first_waiting = self.servers + 1 if self.servers < MOST_STATES else 1
        drop, n = 0.0, 0  # drop is the logarithm of how much rarer state n is than the likeliest so far
        while births[n] > 0 and n != self.capacity and (drop < NEGLIGIBLE or n <= last_rise):
            n += 1
            if n > MOST_STATES:
                raise self._too_many_states()
            births.append(self._birth(n))
            deaths.append(self._death(n))
            drop = (
                max(drop + math.log(deaths[n]) - math.log(births[n - 1]), 0) if deaths[n] and n > first_waiting else 0
            )
        return np.array(births), np.array(deaths)

    def _last_rise(self) -> int:
        """The last n, among states sampled ever more thinly, by which the probabilities may still be rising."""
        n, last_rise, birth, death = 0, 0, 0.0, 0.0
        while n < MOST_STATES:
            following = min(n + 1 + n // 500, MOST_STATES)
            try:
                birth, death = self._birth(n), self._death(n + 1)
            except (ArithmeticError, LookupError, ValueError) as error:
                if n == last_rise > 0 and isinstance(error.__cause__, OverflowError):
                    raise _unstable(n, _load(birth, death)) from None
                return last_rise  # the rates need not make sense this far out; if they must, _rates will say so
            if birth == 0:
                return last_rise
            last_rise, n = following if birth >= death else last_rise, following
        # Raabe's test: the sum of the weights diverges if n (death / birth - 1) stays at 1 or below.
        load, earlier = (_load(self._birth(k), self._death(k + 1)) for k in (n, n // 2))
        if load < n / (n + 1.001):
            return last_rise
        if self.capacity is not None or load < 0.99 * earlier:
            raise self._too_many_states()
        raise _unstable(n, load)

    def _too_many_states(self) -> ModelError:
        return ModelError(
            f"This process spreads over more than {MOST_STATES:,} states, which is the limit. "
            "Give a smaller capacity or, for constant rates, use qt.MM1 or qt.MMs."
        )


def _rate(name: str, function: Callable[[int], float], n: int) -> float:
    try:
        rate = function(n)
        rate = float(rate) if type(rate) is int else rate
    except OverflowError as error:
        raise ModelError(f"{name}({n}) is too large for floating point. Give a capacity below {n}.") from error
    if type(rate) is float and 0 <= rate < math.inf:
        return rate
    return arguments.non_negative(f"{name}({n})", rate)


def _unstable(n: int, load: float) -> UnstableError:
    return unstable(
        f"The population has no steady state: at n = {n:,} the load, birth(n) / death(n + 1), is still {load:.6g}.",
        "It must settle below 1. Lower the birth rates, raise the death rates or give a capacity.",
    )


def _load(birth: float, death: float) -> float:
    return birth / death if death else math.inf


def _share(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


def _balance(up: Floats, down: Floats) -> tuple[Floats, Floats]:
    """The law with P(n) up[n] = P(n + 1) down[n], and its logarithms."""
    # Once past a state with no deaths, the population never goes below it again.
    floor = int(np.flatnonzero(down == 0).max(initial=-1)) + 1
    steps = np.log(up[floor:]) - np.log(down[floor:])
    # Summing outwards from the likeliest state keeps the logarithms small, and so accurate, where they matter.
    mode = int(np.append(0.0, steps.cumsum()).argmax())
    logs = np.concatenate((-steps[:mode][::-1].cumsum()[::-1], [0.0], steps[mode:].cumsum()))
    logs = np.append(np.full(floor, -np.inf), logs)
    weights = np.exp(logs)
    return weights / weights.sum(), logs - math.log(weights.sum())
