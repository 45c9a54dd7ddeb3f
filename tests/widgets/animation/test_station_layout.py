"""Whatever the network, everything is on the page and no path runs through a station."""

from itertools import combinations, pairwise

import numpy as np
import pytest

from qteach.widgets.animation.station_layout import NARROW, OUTSIDE, WIDE, Node, StationGraph, arrange


def random_graph(seed):
    generator = np.random.default_rng(seed)
    count = int(generator.integers(1, 9))
    seats = generator.choice([1, 1, 2, 3, 7, 30, 100], count).tolist()
    nodes = tuple(Node(f"S{i}", seats[i], [None, None, 0, 2, 40][generator.integers(5)]) for i in range(count))
    ends = range(OUTSIDE, count)
    links = {(i, j): "0.5" for i in ends for j in ends if generator.random() < 0.25 and (i, j) != (OUTSIDE, OUTSIDE)}
    return StationGraph(nodes, links)


def outline(station):
    seats, slots = np.array(station["seats"]), np.reshape(station["slots"], (-1, 2))
    corners = np.vstack(
        [seats - station["seat"], seats + station["seat"], slots - station["dot"], slots + station["dot"]]
    )
    return corners.min(axis=0), corners.max(axis=0)


@pytest.mark.parametrize("width", [WIDE, NARROW])
def test_random_networks_are_drawn_without_collisions(width):
    for seed in range(40):
        graph = random_graph(seed)
        plan = arrange(graph, width)
        outlines = [outline(station) for station in plan["stations"]]
        assert len(plan["routes"]) == len(graph.links)
        assert [len(station["seats"]) for station in plan["stations"]] == [node.seats for node in graph.nodes]
        for (low, high), (other_low, other_high) in combinations(outlines, 2):
            assert np.any(high < other_low) or np.any(other_high < low), seed
        for route in plan["routes"].values():
            points = np.vstack([np.linspace(a, b, 20) for a, b in pairwise(route)])
            assert np.all((points >= 0) & (points <= [width, plan["height"]])), seed
            for low, high in outlines:
                assert not np.any(np.all((low < points) & (points < high), axis=1)), seed


def test_a_line_reads_left_to_right_and_wraps_on_a_phone():
    line = StationGraph(
        tuple(Node("", 1, None) for _ in range(4)), dict.fromkeys(pairwise([OUTSIDE, 2, 0, 3, 1, OUTSIDE]), "")
    )
    wide, narrow = (
        [plan["stations"][i]["seats"][0] for i in (2, 0, 3, 1)] for plan in (arrange(line, WIDE), arrange(line, NARROW))
    )
    assert wide == sorted(wide)
    assert len({y for _, y in wide}) == 1
    assert narrow == sorted(narrow, key=lambda seat: seat[::-1])
    assert len({y for _, y in narrow}) == 2


def test_a_closed_network_starts_from_its_hub():
    links = dict.fromkeys([link for spoke in (0, 1, 2) for link in ((3, spoke), (spoke, 3))], "")
    *spokes, hub = (
        each["seats"][0] for each in arrange(StationGraph((Node("", 1, None),) * 4, links), WIDE)["stations"]
    )
    assert len({x for x, _ in spokes}) == 1
    assert hub[0] < spokes[0][0]
