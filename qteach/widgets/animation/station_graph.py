"""The stations and moves that a queueing model's scene has."""

import math
from collections.abc import Sequence

from qteach.simulation.model.description import Description, StationSpec
from qteach.widgets.animation.station_layout import OUTSIDE, Floor, Stop

MOST_SEATS = 100  # any more in service are only counted


def floor_of(description: Description, names: Sequence[str], crowds: Sequence[int]) -> Floor:
    """``crowds`` is the most that each station is seen to serve at once, which sizes those with no fixed servers."""
    if description.resources:
        stops = tuple(
            Stop(n, min(max(1, units), MOST_SEATS), 0) for n, units in zip(names, description.resources, strict=True)
        )
        links = {link: "" for r in range(len(stops)) for link in ((OUTSIDE, r), (r, OUTSIDE))}
        return Floor(stops, links, one_door=len(stops) > 1)
    stops = tuple(map(_stop, description.stations, names, crowds))
    return Floor(stops, _links(description), one_door=any(len(each.classes) > 1 for each in description.sources))


def _stop(station: StationSpec, name: str, crowd: int) -> Stop:
    if station.discipline == "ps" or station.servers == math.inf:
        return Stop(name, min(station.capacity or max(crowd, 4), MOST_SEATS), 0, pooled=True)
    places = None if station.capacity is None else int(station.capacity - station.servers)
    return Stop(name, int(min(station.servers, MOST_SEATS)), places)


def _links(description: Description) -> dict[tuple[int, int], str]:
    classes = description.classes
    links = {(OUTSIDE, classes[k].station): "" for source in description.sources for k in source.classes}
    for spec in classes:
        leaving = 1 - sum(chance for _, chance in spec.routing)
        for target, chance in [*((classes[k].station, chance) for k, chance in spec.routing), (OUTSIDE, leaving)]:
            # With several classes at a station, no one number belongs to the move.
            told = chance < 1 - 1e-9 and len(description.classes_at(spec.station)) == 1
            if chance > 1e-9:
                links[spec.station, target] = f"{chance:.3g}" if told else ""
    return links
