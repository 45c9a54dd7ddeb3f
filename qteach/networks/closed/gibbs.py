"""The Gibbs sampler for a closed network: draws from the product form that never need its constant (Ross, 8.4.2)."""

import numpy as np
from numpy.typing import NDArray

from qteach.networks.closed.convolution import Convolution


def gibbs(network: Convolution, steps: int, rng: np.random.Generator) -> NDArray[np.int64]:
    """Each step picks a station, pools its customers with those of the last one, and shares them out again.

    Given all the others, station i takes k of a pool of r with chance proportional to f_i(k) f_last(r - k).
    """
    *others, last = visited = np.flatnonzero(network.demands).tolist()
    weights = {i: network.weights(i).upto(network.population) for i in visited}
    state = np.zeros(len(network.stations), dtype=np.int64)
    state[last] = network.population
    path = np.tile(state, (steps, 1))
    if not others:
        return path
    for step, (i, u) in enumerate(zip(rng.choice(others, steps), rng.random(steps), strict=True)):
        pool = state[i] + state[last]
        log_chances = weights[i][: pool + 1] + weights[last][pool::-1]
        cumulative = np.exp(log_chances - log_chances.max()).cumsum()
        state[i] = cumulative.searchsorted(u * cumulative[-1])
        state[last] = pool - state[i]
        path[step] = state
    return path
