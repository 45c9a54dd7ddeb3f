"""How much of each resource a loss network has in use.

With offered loads a_k, the state n (calls of each class) has weight Π a_k^n_k / n_k! whenever it fits. Blocking
depends only on the units in use, j = Σ n_k A_k, so it is enough to know the total weight q(j) of each occupancy.
Weights are kept as logarithms, because a^n / n! overflows from a few hundred calls on.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, logsumexp, xlogy

from qteach.distributions.base import Floats
from qteach.errors import ModelError

Ints = NDArray[np.int64]

MAX_POINTS = 5_000_000


def textbook_kaufman_roberts(a: list[float], b: list[int], C: int) -> list[float]:
    """Chapter 24's blocking B_k on one resource. Its q(j) overflow on a large link, so below they are rescaled."""
    q = [1.0]
    for j in range(1, C + 1):
        q.append(sum(a_k * b_k * q[j - b_k] for a_k, b_k in zip(a, b, strict=True) if b_k <= j) / j)
    return [1 - sum(q[j] for j in range(C - b_k + 1)) / sum(q) for b_k in b]


@dataclass(frozen=True)
class Occupancy:
    """Points with ``used[r]`` units of resource r taken, and the chance of each. The first point is the empty one.

    The arrays in ``used`` broadcast to the shape of ``log_chance``.
    """

    used: list[Ints]
    log_chance: Floats

    def fits(self, need: Ints, capacities: Ints) -> NDArray[np.bool_]:
        """The points that leave ``need[r]`` units free at every resource r."""
        fits = np.ones(self.log_chance.shape, dtype=bool)
        for r in np.flatnonzero(need):
            fits &= self.used[r] + need[r] <= capacities[r]
        return fits

    def law(self, resource: int) -> dict[int, float]:
        """The chance of each number of units in use at one resource."""
        used = np.broadcast_to(self.used[resource], self.log_chance.shape).ravel()
        values, index = np.unique(used, return_inverse=True)
        return dict(zip(values.tolist(), np.bincount(index, np.exp(self.log_chance).ravel()).tolist(), strict=True))


def occupancy(loads: Floats, needs: Ints, capacities: Ints) -> Occupancy:
    """The stationary occupancy: by recursion where the grid of occupancies is small enough, else state by state."""
    active = (loads > 0) & (needs <= capacities).all(axis=1)
    loads, needs = loads[active], needs[active]
    # Calls of 64 and 384 kbit/s move the occupancy in steps of 64, so the grid needs no finer steps.
    steps = np.gcd.reduce(needs, axis=0)
    steps = np.where(steps > 0, steps, capacities + 1)
    shape = (capacities // steps + 1).tolist()
    # NumPy cannot broadcast over more than 32 axes.
    if math.prod(shape) <= MAX_POINTS and len(shape) <= 32:
        used = [axis * step for axis, step in zip(np.indices(shape, sparse=True), steps, strict=True)]
        log_weight = _grid(loads, needs // steps, shape)
    else:
        used, log_weight = _enumerate(loads, needs, capacities)
    return Occupancy(used, log_weight - logsumexp(log_weight))


def log_poisson_weight(load: float, n: int | Ints) -> Floats:
    """log(a^n / n!)."""
    return np.asarray(xlogy(n, load) - gammaln(n + 1))


def _kaufman_roberts(loads: list[float], widths: list[int], size: int) -> Floats:
    """log q(j), up to a constant, on one resource: j q(j) = Σ_k a_k A_k q(j − A_k), from q(0) = 1."""
    classes = [(load * width, width) for load, width in zip(loads, widths, strict=True)]
    # The true weight is q[j] * 2**exponent[j]. Plain logarithms would lose digits over a million steps.
    q, exponent = [1.0] * size, [0] * size
    for j in range(1, size):
        sources = [(work, j - width) for work, width in classes if width <= j and q[j - width] > 0]
        top = max((exponent[i] for _, i in sources), default=0)
        q[j], extra = math.frexp(sum(work * math.ldexp(q[i], exponent[i] - top) for work, i in sources) / j)
        exponent[j] = top + extra
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(q) + (np.array(exponent) - max(exponent)) * math.log(2))


def _grid(loads: Floats, needs: Ints, shape: list[int]) -> Floats:
    """log q(j) on several resources. The same recursion holds along the first, for whole slices at a time."""
    if len(shape) == 1:
        return _kaufman_roberts(loads.tolist(), needs[:, 0].tolist(), shape[0])
    uses_first = needs[:, 0] > 0
    log_q = np.full(shape, -np.inf)
    # While the first resource is idle, only the classes that avoid it are present: a smaller network.
    log_q[0] = _grid(loads[~uses_first], needs[~uses_first, 1:], shape[1:])
    moves = [
        (load * width, width, [slice(n, None) for n in rest], [slice(-n or None) for n in rest])
        for load, (width, *rest) in zip(loads[uses_first], needs[uses_first].tolist(), strict=True)
    ]
    for j in range(1, shape[0]):
        for work, width, after, before in moves:
            if width <= j:
                target = log_q[j][*after]
                np.logaddexp(target, math.log(work / j) + log_q[j - width][*before], out=target)
    return log_q


def _enumerate(loads: Floats, needs: Ints, capacities: Ints) -> tuple[list[Ints], Floats]:
    """One point for each state that fits, adding a class at a time. This suits many resources with few classes."""
    used = np.zeros((1, len(capacities)), dtype=np.int64)
    log_weight = np.zeros(1)
    for load, need in zip(loads, needs, strict=True):
        choices = ((capacities - used)[:, need > 0] // need[need > 0]).min(axis=1) + 1
        if choices.sum(dtype=float) * len(capacities) > MAX_POINTS:
            raise ModelError(
                f"This loss network is too large for an exact answer: both its occupancies (the product of capacity + 1"
                f" over the resources) and its states times its resources number over {MAX_POINTS:,}. "
                'solve(method="reduced-load") approximates the blocking, and qt.simulate estimates every measure.'
            )
        parent = np.repeat(np.arange(len(choices)), choices)
        calls = np.arange(len(parent)) - (choices.cumsum() - choices)[parent]
        used = used[parent] + np.outer(calls, need)
        log_weight = log_weight[parent] + log_poisson_weight(load, calls)
    return list(used.T), log_weight
