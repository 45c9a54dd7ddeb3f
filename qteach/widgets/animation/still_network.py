"""A network with nobody in it, as a diagram."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qteach.simulation.model.translation import describe
from qteach.widgets.animation.station_graph import station_graph
from qteach.widgets.animation.station_layout import WIDE, arrange
from qteach.widgets.animation.still_scenes import INK, Scene
from qteach.widgets.stills import Still


def draw_network(network: Any, ax: Axes | None = None) -> Figure:
    """The stations with their servers, and the routing probabilities."""
    description = describe(network)
    names = [station.name or f"Station {i}" for i, station in enumerate(description.stations)]
    plan = arrange(station_graph(description, names, [0] * len(names)), WIDE)
    ax = ax or Still(figsize=(WIDE / 96, plan["height"] / 96), facecolor="white").add_axes((0, 0, 1, 1))
    ax.set_aspect("equal")
    scene = Scene(ax, {}, {}, {}, plan)
    for place in plan["stations"]:
        scene.text((place["title"][0], place["title"][1] - 4), place["name"], "text")
        for seat in place["seats"]:
            scene.disc(seat, place["seat"] - 1, "white", INK["line"])
    return ax.figure.figure
