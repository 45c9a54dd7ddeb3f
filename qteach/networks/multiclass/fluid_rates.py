"""How fast each class of a fluid network is served, given only which classes hold fluid.

Each station has a *marginal* class. The classes above it in priority are empty and are served as fast as fluid reaches
them; it gets all the capacity they leave; the classes below it get none. A station with capacity to spare has no
marginal class. Once the marginal classes are chosen the rates solve a linear system, so the work lies in choosing them:
an empty class may have to be marginal because it is about to fill, and that depends on the other stations' choices.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qteach.distributions.base import Floats
from qteach.errors import ModelError

# For each station, the rank of its marginal class. One past the last rank means that it has none.
MarginalRanks = tuple[int, ...]

ROUNDING = 1e-13
MAX_CHOICES = 5_000


@dataclass(frozen=True)
class Flows:
    """A network reduced to its means.

    ``ranked[i]`` lists the classes of station i from the highest priority down, and ``work[k]`` is the mean service
    time of class k over the number of servers.
    """

    arrivals: Floats
    work: Floats
    routing: Floats
    ranked: list[list[int]]

    def rates(self, holds: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """The service rate of each class, and the rate at which its level changes.

        A random network keeps spilling a few jobs into its empty classes. So if a drop of fluid would grow in one of
        them, that class fills, even though the equations would also let it stay empty.
        """
        served, drift = self._search(holds)
        if holds.any():
            # A drop changes nothing unless it takes capacity from a class of lower priority.
            for k in (k for ranks in self.ranked for k in ranks[:-1] if not holds[k] and drift[k] == 0 < served[k]):
                spilt = holds.copy()
                spilt[k] = True
                if self._search(spilt)[1][k] > 0:
                    return self._search(spilt)
        return served, drift

    def _search(self, holds: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """Rates and drifts that obey the priorities, with as few empty classes filling as it can find."""
        # No class below the first that holds fluid can be marginal. Start there, with no empty class filling.
        lowest = tuple(next((r for r, k in enumerate(ranks) if holds[k]), len(ranks)) for ranks in self.ranked)
        knife_edge = None
        pending = [lowest]
        seen: set[MarginalRanks] = set()
        while pending and len(seen) < MAX_CHOICES:
            if (choice := pending.pop()) in seen:
                continue
            seen.add(choice)
            served, drift, sign = self._solve(choice)
            repairs = list(self._repairs(choice, lowest, served, drift))
            if sign and not repairs and (served * self.work > -ROUNDING).all():
                # Rounding can leave a rate of −1e-17, and with it an empty class that seems to be falling.
                found = served.clip(min=0), np.where(holds, drift, drift.clip(min=0))
                # A negative determinant marks a balance that the least disturbance upsets, such as two stations each
                # just keeping up with the other. No random network follows it, so it is the last resort.
                if sign > 0:
                    return found
                knife_edge = knife_edge or found
            # Try the repairs first, and every other change at one station only if they lead nowhere.
            others = [(i, rank) for i, last in enumerate(lowest) for rank in range(last + 1)]
            pending[:0] = [(*choice[:i], rank, *choice[i + 1 :]) for i, rank in others]
            pending += [(*choice[:i], rank, *choice[i + 1 :]) for i, rank in reversed(repairs)]
        if knife_edge is None:
            raise ModelError(
                f"No constant service rates were found that obey the priorities while only classes "
                f"{np.flatnonzero(holds).tolist()} hold fluid. Try another start, or use qt.simulate."
            )
        return knife_edge

    def _solve(self, choice: MarginalRanks) -> tuple[Floats, Floats, float]:
        """The rates and drifts under one choice, and the sign of the system's determinant."""
        # Outflow equals inflow for an empty class; the other classes' rows are replaced.
        system, target = np.eye(len(self.work)) - self.routing.T, self.arrivals.copy()
        active, passing = np.zeros((2, len(self.work)), dtype=bool)
        for ranks, rank in zip(self.ranked, choice, strict=True):
            passing[ranks[:rank]] = active[ranks[: rank + 1]] = True
            if rank < len(ranks):
                k, sharing = ranks[rank], ranks[: rank + 1]
                system[k], target[k] = 0, 1 / self.work[k]
                system[k, sharing] = self.work[sharing] / self.work[k]
        system, served = system[np.ix_(active, active)], np.zeros(len(self.work))
        sign = float(np.linalg.slogdet(system).sign)
        if sign:
            served[active] = np.linalg.solve(system, target[active])
            # One round of refinement keeps slow classes accurate beside classes that are far faster.
            served[active] += np.linalg.solve(system, target[active] - system @ served[active])
        drift = self.arrivals + served @ self.routing - served
        drift[passing | (abs(drift) <= ROUNDING * abs(served))] = 0
        return served, drift, sign

    def _repairs(
        self, choice: MarginalRanks, lowest: MarginalRanks, served: Floats, drift: Floats
    ) -> Iterator[tuple[int, int]]:
        """Each station that breaks a rule, with the rank that should be marginal there instead."""
        for i, (ranks, rank) in enumerate(zip(self.ranked, choice, strict=True)):
            overrun = np.cumsum((served * self.work)[ranks[:rank]]) > 1 + ROUNDING
            if overrun.any():
                yield i, int(overrun.argmax())
            elif rank < lowest[i] and drift[ranks[rank]] < 0:
                yield i, rank + 1
