"""Laws that the stations with exponential servers share."""

import math
from functools import cache
from itertools import accumulate

import numpy as np

from qteach.distributions.base import Floats
from qteach.queues.poisson import poisson_pmf
from qteach.queues.result import Pmf, Tails


def balance(ratios: Floats) -> Floats:
    """The law with P(n+1) = ratios[n] P(n), for ratios that never rise.

    Multiplying outwards from the likeliest state keeps every weight at most 1, so none overflows.
    """
    mode = int(np.count_nonzero(ratios > 1))
    below = (1 / ratios[:mode][::-1]).cumprod()[::-1]
    weights = np.concatenate((below, [1.0], ratios[mode:].cumprod()))
    weights[weights < 1e-307] = 0.0  # below the range of floats, a product can stop shrinking
    return np.asarray(weights / weights.sum())


def as_pmf(probabilities: Floats) -> Pmf:
    """A law on 0, 1, 2, ... that is 0 past the end of the list."""
    return lambda n: float(probabilities[n]) if n < len(probabilities) else 0.0


def exponential_wait(p_wait: float, decay: float, mu: float) -> Tails:
    """The tails of the wait and the stay, when those who wait do so for an exponential time of rate ``decay``."""
    slow, fast = sorted((decay, mu))

    def sojourn_tail(t: float) -> float:
        # The tail of a sum of two exponentials, in a form that survives equal rates.
        overlap = -math.expm1(-(fast - slow) * t) / (fast - slow) if fast > slow else t
        survival = math.exp(-slow * t)
        return (1 - p_wait) * math.exp(-mu * t) + p_wait * (survival + survival * slow * overlap)

    return {"_wait_tail": lambda t: p_wait * math.exp(-decay * t), "_sojourn_tail": sojourn_tail}


def erlang_mixture_wait(found: Floats, s: int, mu: float) -> Tails:
    """The tails of the wait and the stay of a customer who finds n others with probability ``found[n]``.

    Count the ticks of a Poisson clock of rate sμ. While the customer waits, each tick is a departure. Once in
    service, the customer stays through each tick with probability 1 - 1/s.
    """
    stays = 1 - 1 / s
    last = max(len(found) - s, 0)

    @cache
    def after_ticks() -> tuple[Floats, Floats]:
        starts = np.concatenate(([found[:s].sum()], found[s:]))
        waiting = np.append(starts[:0:-1].cumsum()[::-1], 0.0)
        in_service = np.array(list(accumulate(starts, lambda earlier, new: earlier * stays + new)))
        return waiting, waiting + in_service

    def tail(still_there: Floats, t: float) -> float:
        ticks = s * mu * t
        if ticks > 4 * (last + 1000 * s):
            return 0.0
        reach = 40 * math.sqrt(ticks) + 200  # further from the mean, a Poisson probability is too small for a float
        k = np.arange(max(0, int(ticks - reach)), int(ticks + reach))
        return float(poisson_pmf(k, ticks) @ (still_there[np.minimum(k, last)] * stays ** np.maximum(k - last, 0)))

    return {"_wait_tail": lambda t: tail(after_ticks()[0], t), "_sojourn_tail": lambda t: tail(after_ticks()[1], t)}
