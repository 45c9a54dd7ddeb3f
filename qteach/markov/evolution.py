"""The law of a chain at a given time. Only positive numbers are added, so tiny probabilities keep their digits."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
from scipy import sparse

from qteach.distributions.base import Floats
from qteach.errors import ModelError
from qteach.markov.matrices import Matrix, with_diagonal

MOST_STEPS = 2_000_000


def textbook_uniformization(p: Floats, Q: Floats, t: float, terms: int) -> Floats:
    """Chapter 5's p exp(Qt). Its weights underflow once Λt passes 700, so ``after_time`` squares or rescales."""
    clock = -Q.diagonal().min()  # Λ
    P = np.eye(len(Q)) + Q / clock
    total, weight = np.zeros(len(p)), math.exp(-clock * t)
    for n in range(1, terms + 1):
        total += weight * p
        p, weight = p @ P, weight * clock * t / n
    return total


def after_steps(law: Floats, P: Matrix, steps: int, limit: Callable[[], Floats | None]) -> Floats:
    """law P^steps. ``limit`` gives the stationary law, if there is just one."""
    if not _worth_squaring(P, steps):
        return deque(islice(_walk(law, P, limit), min(steps, MOST_STEPS) + 1), maxlen=1)[0][0]
    power = P.toarray() if sparse.issparse(P) else P
    while steps:
        if steps % 2:
            law = law @ power
        steps, power = steps // 2, _squared(power)
    return law


def after_time(law: Floats, moves: Matrix, t: float, limit: Callable[[], Floats | None]) -> Floats:
    """law exp(Qt), by uniformization: a discrete chain that steps at the ticks of a Poisson clock."""
    out = moves.sum(axis=1)
    clock = 1.05 * out.max()  # a little faster than any state, so that the discrete chain is aperiodic
    ticks = clock * t
    if ticks == 0:
        return law
    P = with_diagonal(moves / clock, 1 - out / clock, dense=False)
    if _worth_squaring(P, ticks):
        doublings = max(0, math.ceil(math.log2(ticks)))
        power = _short_time(P.toarray(), math.ldexp(ticks, -doublings))
        for _ in range(doublings):
            power = _squared(power)
        return np.asarray(law @ power)
    first, weights = _poisson_weights(ticks) if ticks < 2 * MOST_STEPS else (2 * MOST_STEPS, np.ones(1))
    total = np.zeros(len(law))
    for k, (current, settled) in enumerate(islice(_walk(law, P, limit), first + len(weights))):
        if settled:
            total += weights[max(k - first, 0) :].sum() * current
        elif k >= first:
            total += weights[k - first] * current
    return total


def _worth_squaring(P: Matrix, steps: float) -> bool:
    n = P.shape[0]
    return bool(n <= 60 or (n <= 2000 and steps > n**3 / 4000 + 1000))


def _walk(law: Floats, P: Matrix, limit: Callable[[], Floats | None]) -> Iterator[tuple[Floats, bool]]:
    """The law after 0, 1, 2, ... steps, and whether it has settled at its limit, which ends the walk."""
    backwards = P.T
    for k in range(1, MOST_STEPS):
        if k % 1000 == 0 and (pi := limit()) is not None and np.allclose(law, pi, rtol=2e-10, atol=1e-250):
            yield pi, True
            return
        yield law, False
        law = backwards @ law
    raise ModelError(f"This large chain has not settled after {MOST_STEPS:,} steps. Use a smaller t or fewer states.")


def _squared(P: Floats) -> Floats:
    square = P @ P
    # Left alone, the rounding error in the row sums would double at each squaring.
    return np.asarray(square / square.sum(axis=1, keepdims=True))


def _short_time(P: Floats, ticks: float) -> Floats:
    """The sum of exp(-ticks) ticks^k P^k / k!, for at most one tick on average."""
    total = term = math.exp(-ticks) * np.eye(len(P))
    k = 0
    while (term > 1e-17 * total).any():
        k += 1
        term = term @ P * (ticks / k)
        total = total + term
    return total


def _poisson_weights(mean: float) -> tuple[int, Floats]:
    """The first count whose Poisson probability a float can hold, and the probabilities from there on."""
    mode, reach = int(mean), int(40 * math.sqrt(mean)) + 200
    first = max(mode - reach, 0)
    below = (np.arange(mode, first, -1) / mean).cumprod()[::-1]
    weights = np.concatenate((below, [1.0], (mean / np.arange(mode + 1, mode + reach)).cumprod()))
    return first, weights / weights.sum()
