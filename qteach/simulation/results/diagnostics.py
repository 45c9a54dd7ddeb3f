"""Signs, in a run's own output, that its intervals cannot be trusted."""

import math
from collections.abc import Sequence
from enum import Enum

import numpy as np
import scipy

from qteach.simulation.plan import SLICES
from qteach.simulation.tally import Floats

FEWEST = 200  # customers or steps, over all replications
STICKY = 0.5  # the correlation of neighbouring slices; independent ones stay within about 0.25 of zero
TRENDING = 0.9  # the correlation of the slices with time


class Doubt(Enum):
    """What can be wrong with a run, and the warning that says so."""

    GROWING = (
        "The number present keeps growing, so the model seems unstable and these averages describe this run alone."
    )
    TOO_SHORT = (
        "The run is too short for how slowly the model forgets its past, so the intervals are too narrow. "
        "Run it ten times as long. If this warning stays, the model may have no steady state."
    )
    TOO_FEW = "The run is too short for its intervals to mean much. Run it for longer."
    UNSETTLED = (
        "The replications are still drifting away from their start, so these are not steady-state averages. "
        "To reach the steady state, make each one, and its warmup, longer. "
        "If this warning stays, the model may have no steady state."
    )


class SimulationWarning(UserWarning):
    """A run's intervals cannot be trusted: it is too short for its load, or the queue is growing.

    Where that is the point, silence it with ``warnings.simplefilter("ignore", qt.SimulationWarning)``.
    """


def doubt(
    levels: Floats, others: Sequence[Floats], count: float, *, can_grow: bool, servers: float = 0
) -> Doubt | None:
    """What is wrong with a run, if anything.

    ``levels[r, i]`` is the mean number present in slice i of replication r, and ``others`` are the like for its parts.
    """
    if count < FEWEST:
        return Doubt.TOO_FEW
    varying = [series for series in (levels, *others) if _varies(series)]
    growing = can_grow and _varies(levels) and _trend(levels.mean(axis=0)) > TRENDING
    if len(levels) > 1:
        if growing and _doubles(levels.mean(axis=0)):
            return Doubt.GROWING if _escaped(levels[:, -1] - servers) else Doubt.UNSETTLED
        return Doubt.UNSETTLED if any(map(_drifts, varying)) else None
    if growing:
        return Doubt.GROWING
    sticky = levels.shape[1] == SLICES and any(_neighbours(series[0]) > STICKY for series in varying)
    return Doubt.TOO_SHORT if sticky else None


def _varies(series: Floats) -> bool:
    return bool(np.ptp(series) > 1e-7 * np.abs(series).max())


def _trend(series: Floats) -> float:
    return float(np.corrcoef(series, np.arange(len(series)))[0, 1]) if len(series) > 8 and _varies(series) else 0.0


def _doubles(series: Floats) -> bool:
    return bool(series[-1] > 2 * series[0])


def _escaped(queues: Floats) -> bool:
    """Whether the replications all end far from an empty queue.

    A stable queue that starts empty grows at first too, but its spread keeps pace with its mean.
    """
    return bool(queues.mean() > 3 * queues.std(ddof=1))


def _neighbours(series: Floats) -> float:
    centred = series - series.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred))


def _drifts(levels: Floats) -> bool:
    """Whether the replications agree that their second halves differ from their first, far beyond chance."""
    half = levels.shape[1] // 2
    if not half:
        return False
    changes = levels[:, -half:].mean(axis=1) - levels[:, :half].mean(axis=1)
    if not _varies(changes):
        return False
    t = abs(changes.mean()) / changes.std(ddof=1) * math.sqrt(len(changes))
    return bool(scipy.special.stdtr(len(changes) - 1, -t) < 1e-5)
