"""Mean value analysis of a closed network with one kind of customer.

The arrival theorem says that a customer who moves to a station finds it as it would be, on average, in the network
with one customer fewer. So the means for n customers follow from those for n - 1, starting from an empty network.
"""

from collections.abc import Iterator

import numpy as np

from qteach.distributions.base import Floats
from qteach.networks.closed.convolution import Convolution


def mva(demands: Floats, delay: float, population: int) -> Iterator[tuple[float, Floats]]:
    """For n = 1, ..., ``population``: the cycles per unit time, and the wait per cycle at each single-server station.

    ``delay`` is the total demand of the stations where nobody waits.

    >>> for throughput, waits in mva(np.array([1.0, 2.0]), delay=1, population=2):
    ...     print(round(throughput, 4), waits)
    0.25 [0. 0.]
    0.381 [0.25 1.  ]
    """
    alone = float(demands.sum()) + delay
    L = np.zeros(len(demands))
    for n in range(1, population + 1):
        waits = demands * L  # each visit waits for one service per customer found
        throughput = n / (alone + demands.dot(L))  # Little's law for the whole cycle
        L = throughput * (demands + waits)  # Little's law for each station
        yield float(throughput), waits


def load_dependent_mva(network: Convolution) -> tuple[Floats, Floats, Floats]:
    """The same for stations of any speed, which need the whole law p(k | n) of the number at each station.

    Returns the throughput, and the mean numbers waiting and in service at each queueing station, for n = 1, ..., N.

    Flow balance gives p(k | n) = X(n) D p(k - 1 | n - 1) / α(k). Textbooks then take p(0 | n) as 1 less the rest.
    At a busy station that difference is all rounding error, which grows until throughputs turn negative. Here it is
    G_i(n) / G(n) instead, with G(n) = G(n - 1) / X(n), so nothing is subtracted.
    """
    N, queues = network.population, network.queues
    k = np.arange(1, N + 1)
    speeds = np.array([network.stations[i]._speeds(N) for i in queues]).reshape(-1, N)
    log_times = np.log(network.demands[queues, None] / speeds)
    serving = np.minimum(k, np.array([network.stations[i].servers for i in queues]).reshape(-1, 1))
    waiting = k - serving
    empty = np.array([network.without(i) for i in queues]).reshape(-1, N + 1)
    delay = network.demands[network.delays].sum()

    throughput, Lq, busy = np.empty(N), np.empty((N, len(queues))), np.empty((N, len(queues)))
    log_p, log_G = np.zeros((len(queues), 1)), 0.0
    for n in range(1, N + 1):
        joined = log_p + log_times[:, :n]
        time = np.exp(joined)  # the time per cycle for which each station holds k = 1, ..., n customers
        wait, service = np.vecdot(time, waiting[:, :n]), np.vecdot(time, serving[:, :n])
        X = n / (wait.sum() + service.sum() + delay)
        throughput[n - 1], Lq[n - 1], busy[n - 1] = X / network.unit, X * wait, X * service
        log_G -= np.log(X)
        log_p = np.column_stack([empty[:, n] - log_G, joined + np.log(X)])
    return throughput, Lq, busy
