"""What the slips, checks and options of several chapters have in common."""

import math
from collections.abc import Mapping, Sequence

import qteach as qt

CHANGES = {"falls": "It falls.", "same": "It stays the same.", "rises": "It rises."}


def mm1_wait_error(rho: float, customers: int) -> float:
    """The standard error of an M/M/1 run's mean wait, in mean service times, allowing for the waits' correlation."""
    return math.sqrt(rho * (2 + 5 * rho - 4 * rho**2 + rho**3) / (1 - rho) ** 4 / customers)


def with_rates(Q: Sequence[Sequence[float]], changes: Mapping[tuple[int, int], float]) -> list[list[float]]:
    """The generator with some rates changed, and its diagonal to match."""
    changed = [list(row) for row in Q]
    for (i, j), rate in changes.items():
        changed[i][i] += changed[i][j] - rate
        changed[i][j] = rate
    return changed


def closed_ring(means: Sequence[float], population: int, delay: float = 0) -> qt.ClosedNetwork:
    """A cycle of single exponential servers, and a delay station after them if there is one."""
    stations = [qt.Station(qt.Exponential(mean=mean)) for mean in means]
    if delay:
        stations.append(qt.Station(qt.Exponential(mean=delay), servers=math.inf))
    return qt.ClosedNetwork.cycle(stations, population)
