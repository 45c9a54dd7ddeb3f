"""Sample paths: step functions of time."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qteach.errors import ModelError
from qteach.simulation.tally import Floats


@dataclass(frozen=True, eq=False, repr=False)
class SamplePath:
    """The path is ``values[i]`` from ``times[i]`` until ``times[i + 1]``, from time 0 to the end of the run.

    For a chain the values are indices into ``labels``, its states. Draw a path with ``qt.plot(path)``, or with
    matplotlib's ``step(path.times, path.values, where="post")``.

    >>> path = SamplePath(np.array([0.0, 1.0, 3.0, 4.0]), np.array([0, 2, 1, 1]))
    >>> path.at(2.5), path.running_mean().round(2).tolist()
    (2, [0.0, 0.0, 1.33, 1.25])
    """

    times: Floats
    values: NDArray[np.int64]
    labels: tuple[Hashable, ...] | None = None

    def at(self, t: ArrayLike) -> Any:
        """The value at time ``t``, or at each of an array of times."""
        times = np.asarray(t, dtype=float)
        if not ((times >= 0) & (times <= self.times[-1])).all():
            raise ModelError(f"The path runs from time 0 to {self.times[-1]:g}, and t must lie within that.")
        values = self.values[self.times.searchsorted(times, side="right") - 1]
        return values if times.ndim else int(values)

    def running_mean(self) -> Floats:
        """The time average of the path from 0 up to each of ``times``."""
        areas = np.cumsum(self.values[:-1] * np.diff(self.times))
        return np.append(float(self.values[0]), areas / self.times[1:])

    def __repr__(self) -> str:
        return f"<SamplePath of {len(self.times):,} points, from time 0 to {self.times[-1]:.6g}>"


def step_function(times: Floats, values: NDArray[Any], end: float, labels: Any = None) -> SamplePath:
    """The path that has ``values[0]`` from time 0 and changes at ``times``. Only an instant's last value counts."""
    times = np.concatenate(([0.0], times, [end]))
    values = np.append(values, values[-1]).astype(np.int64)
    lasting = np.append(times[1:] > times[:-1], True)
    return SamplePath(times[lasting], values[lasting], labels)
