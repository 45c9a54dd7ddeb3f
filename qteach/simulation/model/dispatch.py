"""One stream of arrivals, shared among parallel stations."""

from collections.abc import Sequence
from dataclasses import dataclass

from qteach._support import arguments
from qteach.distributions import Distribution
from qteach.networks.station import Station, all_of, checked_arrivals, services

RULES = ("random", "cyclic", "shortest")


@dataclass(frozen=True)
class Dispatch:
    """Each arrival is sent to one of the ``stations``, stays in its line, and leaves after service.

    ``arrivals`` is a Poisson rate or an interarrival distribution. The ``rule`` is "random" (each station equally
    likely), "cyclic" (each in turn) or "shortest" (the one with the fewest present among those with room, with ties
    broken at random). A customer sent to a full station is lost.

    The model is for ``qt.simulate`` and ``qt.animate``. Stations with equal service laws give the n-th customer the
    same work whatever the rule, so one seed compares rules on the same customers.

    >>> import qteach as qt
    >>> tills = [qt.Station(qt.Exponential(mean=1))] * 2
    >>> waits = [qt.simulate(Dispatch(1.2, tills, rule), seed=1).Wq.value for rule in ("random", "cyclic", "shortest")]
    >>> waits == sorted(waits, reverse=True)
    True
    """

    arrivals: float | Distribution
    stations: Sequence[Station]
    rule: str

    def __post_init__(self) -> None:
        stations = all_of(Station, "stations", self.stations)
        services(stations)
        arguments.store(
            self,
            arrivals=checked_arrivals("arrivals", self.arrivals),
            stations=stations,
            rule=arguments.one_of("rule", self.rule, RULES),
        )
