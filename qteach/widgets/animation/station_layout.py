"""Where the stations of a network stand, and which way customers walk between them.

Stations stand in columns, in the order that customers meet them. Too many columns for the width wrap into bands, like
words into lines. A move to the next column is a curve. Any other move runs down the gap beside its station, along a
track under the band, and up the gap before its target, so that no path crosses a station.
"""

import math
from dataclasses import dataclass
from typing import Any

from qteach.widgets.animation import shapes
from qteach.widgets.animation.shapes import Point, Shape

OUTSIDE = -1
WIDE, NARROW = 720, 360
GAP = 58  # between columns
TRACK = 15  # between the tracks under a band
ABOVE, BELOW = 24, 22  # room for a station's name, and for its notes
MOST_LABELS = 12  # more routing probabilities than this would hide the picture


@dataclass(frozen=True)
class Node:
    """A station, as far as its picture goes. ``places`` counts waiting places; ``None`` is no limit."""

    name: str
    seats: int
    places: int | None
    pooled: bool = False  # seats stand for customers in service, not for a fixed number of servers


@dataclass(frozen=True)
class StationGraph:
    """Stations and the moves between them. ``links[i, j]`` is the label of a move; either end may be OUTSIDE."""

    nodes: tuple[Node, ...]
    links: dict[tuple[int, int], str]
    one_source: bool = False  # a single stream of arrivals feeds every station


@dataclass
class _Block:
    """A station's picture: a lane to wait in, then a grid of seats."""

    node: Node
    dot: float
    seat: float
    rows: int
    columns: int
    slots: int
    band: int = 0
    column: int = 0
    row: int = 0
    left: float = 0
    y: float = 0

    @property
    def lane(self) -> float:
        return self.slots * (2 * self.dot + 3) + 7 if self.slots else 0

    @property
    def padding(self) -> float:
        return 4 if self.node.seats > 1 or self.node.pooled else 0

    @property
    def right(self) -> float:
        return self.left + self.lane + 5 * bool(self.slots) + self.columns * (2 * self.seat + 4) + 2 * self.padding

    @property
    def height(self) -> float:
        return max(self.rows * (2 * self.seat + 4) + 2 * self.padding, 2 * self.dot + 10)


def arrange(graph: StationGraph, width: int, *, backward: bool = False) -> dict[str, Any]:
    """The scene at one width: its background ``shapes``, the places at each of its ``stations``, and its ``routes``."""
    layers = _layers(graph)
    bands = math.ceil(len(layers) / (4 if width == WIDE else 2))
    across = math.ceil(len(layers) / bands)
    margin: float = (70 if width == WIDE and across < 4 else 38) + 22 * graph.one_source
    cell = min((width - 2 * margin - GAP * (across - 1)) / across, 420)
    margin = (width - across * cell - GAP * (across - 1)) / 2
    roomy = width == WIDE and len(graph.nodes) == 1 and graph.nodes[0].seats <= 3
    if roomy:
        cell, margin = 440, (width - 440) / 2
    blocks = [_block(node, cell, dot=12 if roomy else 9 if cell > 230 else 7) for node in graph.nodes]
    for depth, layer in enumerate(layers):
        for row, i in enumerate(layer):
            block = blocks[i]
            block.band, block.column = divmod(depth, across)
            block.row = row
            block.left = margin + block.column * (cell + GAP) + (cell - block.right) / 2

    detours = [(i, j) for i, j in graph.links if OUTSIDE not in (i, j) and i != j and not _next(blocks[i], blocks[j])]
    tracks: dict[tuple[int, int], float] = {}  # (band, target) -> y: moves to one station share a track
    top = 2.0
    for band in range(bands):
        top = _stack([[blocks[i] for i in layer] for layer in layers[band * across : (band + 1) * across]], top)
        targets = {j for i, j in detours if min(blocks[i].band, blocks[j].band) == band}
        for j in sorted(targets, key=lambda j: (blocks[j].band, -blocks[j].column)):
            tracks[band, j] = top + TRACK / 2
            top += TRACK

    router = _Router(graph, blocks, tracks, width, margin, cell, across)
    routes = {link: router.route(*link) for link in graph.links}
    if backward:
        routes = {(j, i): (points[::-1], at) for (i, j), (points, at) in routes.items()}
    drawn: list[Shape] = []
    for points, _ in routes.values():
        drawn += [shapes.line("road", points), shapes.arrowhead(points)]
    if sum(map(bool, graph.links.values())) <= MOST_LABELS and not backward:
        drawn += [shapes.label("odds", routes[link][1], text) for link, text in graph.links.items() if text]
    stations = [_draw_station(block, drawn, cell) for block in blocks]
    paths = {f"{i}>{j}": shapes.tidy(points) for (i, j), (points, _) in routes.items()}
    return {"width": width, "height": round(top + 4), "shapes": drawn, "stations": stations, "routes": paths}


def _layers(graph: StationGraph) -> list[list[int]]:
    """Columns of stations, such that every move leads to the right unless it closes a loop."""
    count = len(graph.nodes)
    onward = [[j for j in range(count) if (i, j) in graph.links and j != i] for i in range(count)]
    entries = [j for j in range(count) if (OUTSIDE, j) in graph.links]
    level: dict[int, int] = {}
    # A closed network starts from a hub, if it has one, so that all the ways back can share one track.
    hubs = [i for i in range(count) if len(onward[i]) == count - 1 > 2]
    for root in [*entries, *hubs, *range(count)]:
        reached = [] if root in level else [root]
        level.setdefault(root, 0)
        for i in reached:
            for j in onward[i]:
                if j not in level:
                    level[j] = level[i] + 1
                    reached.append(j)
    # Stations met equally soon share a column, unless one feeds the other.
    order = sorted(range(count), key=lambda i: (level[i], i))
    depth = dict.fromkeys(order, 0)
    for position, j in enumerate(order):
        depth[j] = max((depth[i] + 1 for i in order[:position] if j in onward[i]), default=0)
    return [[i for i in range(count) if depth[i] == d] for d in range(max(depth.values()) + 1)]


def _block(node: Node, cell: float, dot: float) -> _Block:
    """The largest seats that fit the cell, and a lane in what is left."""
    room = cell - 8 if node.places == 0 else min(0.5 * cell, cell - 3 * (2 * dot + 3) - 20)
    for seat in range(int(dot) + 6, 2, -1):
        size = 2 * seat + 4
        tallest = max(1, int((140 if dot > 7 else 110) // size))
        if node.seats <= tallest * int(room // size):
            break
    if (node.places == 0 and node.seats > 3) or node.seats > tallest * int(room // size):
        rows = math.ceil(node.seats / int(room // size))
    else:
        rows = math.ceil(node.seats / math.ceil(node.seats / tallest))
    block = _Block(node, dot, seat, rows, math.ceil(node.seats / rows), slots=0)
    fit = max(3, int((cell - block.right - 12) // (2 * dot + 3)))
    block.slots = fit if node.places is None else min(fit, node.places)
    return block


def _stack(columns: list[list[_Block]], top: float) -> float:
    """Centre each column of a band on the same line. Returns the bottom of the band."""
    heights = [sum(ABOVE + block.height + BELOW for block in column) for column in columns]
    for column, height in zip(columns, heights, strict=True):
        y = top + (max(heights) - height) / 2
        for block in column:
            block.y = y + ABOVE + block.height / 2
            y += ABOVE + block.height + BELOW
    return top + max(heights)


def _next(source: _Block, target: _Block) -> bool:
    return source.band == target.band and target.column == source.column + 1


@dataclass
class _Router:
    graph: StationGraph
    blocks: list[_Block]
    tracks: dict[tuple[int, int], float]
    width: int
    margin: float
    cell: float
    across: int

    def route(self, i: int, j: int) -> tuple[list[Point], Point]:
        """The path from station i to station j, and a place for its label."""
        if i == OUTSIDE:
            return self._entrance(self.blocks[j])
        if j == OUTSIDE:
            return self._exit(self.blocks[i])
        source, target = self.blocks[i], self.blocks[j]
        start, end = (source.right, source.y), (target.left - 2, target.y)
        if _next(source, target):
            before, after = (self._left(source) + self.cell, source.y), (self._left(target) - 2, target.y)
            points = shapes.rounded([start, *shapes.swerve(before, after), end], 0.1)
            # Under the road, unless a detour turns down there and would seem to own the label.
            others = [self.blocks[k] for origin, k in self.graph.links if origin == i and k != OUTSIDE]
            under = 10 if all(_next(source, other) for other in others) else -10
            return points, ((before[0] + after[0]) / 2, (source.y + target.y) / 2 + under * (source.y == target.y))
        if i == j:
            out, back, y = source.right + 12, source.left - 16, source.y + source.height / 2 + 16
        else:
            out = self._left(source) + self.cell + 20 + 5 * (self._first_alike(i).row % 3)
            back = self._left(target) - 22 - 4 * (target.row % 3)
            y = self.tracks[min(source.band, target.band), j]
        corners = [start, (out, source.y), (out, y), (back, y), (back, target.y), end]
        return shapes.rounded(corners), (out + math.copysign(30, back - out), y)

    def _entrance(self, block: _Block) -> tuple[list[Point], Point]:
        end, edge = (block.left - 2, block.y), max(10, self.margin - 125)
        if self.graph.one_source:
            middle = (self.blocks[0].y + self.blocks[-1].y) / 2
            fork = shapes.swerve((max(edge + 8, self.margin - 70), middle), (self.margin - 2, block.y))
            return shapes.rounded([(edge, middle), *fork, end], 0.1), fork[len(fork) // 2]
        if block.column == 0:
            return [(edge, block.y), end], (edge + 14, block.y - 9)
        start = (block.left - 17, block.y - 36)
        return shapes.rounded([start, (start[0], block.y), end]), start

    def _exit(self, block: _Block) -> tuple[list[Point], Point]:
        start = (block.right, block.y)
        if block.column == self.across - 1:
            edge = self.width - max(10, self.margin - 125)
            return [start, (edge, block.y)], (edge - 16, block.y - 10)
        x = block.right + 13
        return shapes.rounded([start, (x, block.y), (x, block.y - 36)]), (x + 20, block.y - 28)

    def _first_alike(self, i: int) -> _Block:
        """The first station of i's column that sends customers to the same places. Their paths can merge."""
        signs = [
            (block.column, {j for source, j in self.graph.links if source == k}) for k, block in enumerate(self.blocks)
        ]
        return self.blocks[signs.index(signs[i])]

    def _left(self, block: _Block) -> float:
        return self.margin + block.column * (self.cell + GAP)


def _draw_station(block: _Block, drawn: list[Shape], cell: float) -> dict[str, Any]:
    """Draw a station, and say where its customers stand. Slot 0 is the head of the queue."""
    node, y, size = block.node, block.y, 2 * block.seat + 4
    head = block.left + block.lane
    if block.slots:
        half = block.dot + 5
        drawn.append(shapes.box("lane", block.left, y - half, head, y + half, open_left=node.places is None))
    first = head + 5 * bool(block.slots)
    if block.padding:
        drawn.append(shapes.box("hall", first, y - block.height / 2, block.right, y + block.height / 2))
    cells = [divmod(k, block.columns) if node.places == 0 else divmod(k, block.rows)[::-1] for k in range(node.seats)]
    seats = [(first + block.padding + (c + 0.5) * size, y + (r - (block.rows - 1) / 2) * size) for r, c in cells]
    slots = [(head - 5 - block.dot - k * (2 * block.dot + 3), y) for k in range(block.slots)]
    letters = int((cell + 30) / 7.5) - 4
    middle = round((block.left + block.right) / 2, 1)
    return {
        "name": node.name if len(node.name) <= letters else node.name[: letters - 1] + "…",
        "title": (middle, round(y - block.height / 2 - 8, 1)),
        "note": (middle, round(y + block.height / 2 + 12, 1)),
        "door": (round(block.left - 12, 1), round(y, 1)),
        "dot": block.dot,
        "seat": block.seat,
        "seats": shapes.tidy(seats),
        "slots": shapes.tidy(slots),
        "marked": node.places == block.slots,
        "pooled": node.pooled,
    }
