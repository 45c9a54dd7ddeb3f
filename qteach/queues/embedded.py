"""The number present in M/G/1 and its relatives, from the chain embedded at departures.

The chain steps down by at most one. So across the cut between n - 1 and n, balance reads

    P(n) P(no arrival in a service) = P(0) P(Y' ≥ n) + P(1) P(Y ≥ n) + ... + P(n-1) P(Y ≥ 2),

where Y counts the arrivals during a service and Y' those during the first service of a busy period. Nothing is
subtracted, so far tails keep their digits. In this file ``tails[k]`` is P(Y > k), and is 0 past the array's end.
"""

from collections.abc import Callable

import numpy as np

from qteach.distributions.base import Floats
from qteach.errors import ModelError
from qteach.queues.result import Pmf

MAX_STATES = 2**18


def left_behind(size: int, empty: float, tails: Floats, first_tails: Floats | None = None) -> Floats:
    """P(0), ..., P(size - 1), given P(0) = ``empty``."""
    p = np.zeros(size)
    first = (tails if first_tails is None else first_tails)[: size - 1]
    p[0], p[1 : len(first) + 1] = empty, empty * first
    backwards = tails[:0:-1].copy()
    for n in range(1, size):
        reach = min(n - 1, len(backwards))
        p[n] = (p[n] + p[n - reach : n] @ backwards[len(backwards) - reach :]) / (1 - tails[0])
    return p


def in_clusters(size: int, tails: Floats, cluster_tails: Floats) -> Floats:
    """The tails of a total of Y clusters, each of one or more customers, with P(cluster > k) = ``cluster_tails[k]``."""
    cluster = np.append(0.0, -np.diff(cluster_tails, append=0.0))
    # The total passes k when m clusters bring at most k, there is one more, and it brings the rest.
    before_last = np.zeros(1)
    for another in tails[::-1]:
        before_last = np.convolve(before_last, cluster)[:size]
        before_last[0] += another
    return np.convolve(before_last, cluster_tails)[:size]


def on_demand(compute: Callable[[int], Floats]) -> Pmf:
    """A law whose first ``size`` probabilities are ``compute(size)``, worked out only as far as it is asked for."""
    known = np.zeros(0)

    def pmf(n: int) -> float:
        nonlocal known
        while n >= len(known):
            if len(known) and known[-1] < 1e-305:
                return 0.0
            if len(known) >= MAX_STATES:
                raise ModelError(f"This distribution is computed for fewer than {MAX_STATES:,} customers, not {n:,}.")
            known = compute(max(64, 2 * len(known)))
        return float(known[n])

    return pmf
