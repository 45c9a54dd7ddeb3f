"""Where a state diagram's nodes and arrows go. Points are complex numbers, and neighbouring nodes are 1 apart."""

import cmath
import math
from collections.abc import Hashable, Sequence
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Pair = tuple[int, int]
Curve = NDArray[np.complex128]

ALONG = np.linspace(0, 1, 21)  # a curve is drawn through this many points
GAP = 0.02  # between a node and the ends of its arrows
LOOP = 0.15  # the radius of an arrow from a state to itself
LABEL_ROOM = 0.14  # enough between the middle line of a label and anything else


def place(states: Sequence[Hashable], pairs: Sequence[Pair]) -> list[complex]:
    """A grid for tuples, a line for chains that move a step or two at a time, and otherwise a circle."""
    n = len(states)
    tuples = [state for state in states if isinstance(state, tuple) and len(state) >= 2]
    if len(tuples) == n:
        across, up = _ranks([state[:1] for state in tuples]), _ranks([state[1:] for state in tuples])
        if max(up) > max(across):  # pages are wider than they are tall
            across, up = up, across
        return [complex(x, y) for x, y in zip(across, up, strict=True)]
    numbered = all(isinstance(state, Real) for state in states)
    order = _ranks([(state,) for state in states]) if numbered else list(range(n))
    longest = max((abs(order[i] - order[j]) for i, j in pairs), default=0)
    if longest <= 1 or (longest <= 3 and n >= longest + 3):
        return [complex(x) for x in order]
    radius = 0.6 / math.sin(math.pi / n)
    first = math.pi / 2 + (0 if n % 2 else math.pi / n)
    return [cmath.rect(radius, first - 2 * math.pi * k / n) for k in order]


def _ranks(keys: list[tuple[Any, ...]]) -> list[int]:
    """Each key's place among the different keys, with numbers in order and words after them."""
    different = sorted(
        dict.fromkeys(keys), key=lambda key: [(0, part) if isinstance(part, Real) else (1, 0) for part in key]
    )
    return [different.index(key) for key in keys]


@lru_cache(maxsize=64)  # an explorer asks for the same picture at every setting
def route(centres: tuple[complex, ...], pairs: tuple[Pair, ...], radius: float) -> list[tuple[Curve, complex, complex]]:
    """For each pair: its curve, the point that its label stands beside, and the direction from there to the label."""
    nodes, present = np.array(centres), set(pairs)
    curves = {(i, j): _arc(nodes, i, j, radius, (j, i) in present) for i, j in pairs if i != j}
    for i in (i for i, j in pairs if i == j):
        curves[i, i] = _loop(nodes, i, radius, np.concatenate([np.delete(nodes, i), *curves.values()]))
    taken = [node + radius * np.exp(2j * math.pi * ALONG) for node in nodes]
    routed = []
    for pair in pairs:
        others = [curve for other, curve in curves.items() if other != pair]
        beside, outwards = _label_spot(curves[pair], np.concatenate(taken), np.array(others).ravel())
        taken.append(_label(beside, outwards))
        routed.append((curves[pair], beside, outwards))
    return routed


def _arc(nodes: Curve, i: int, j: int, radius: float, two_way: bool) -> Curve:
    """The flattest parabola from i to j that misses the other nodes. Two-way arrows each bend to their own left."""
    start, end, others = nodes[i], nodes[j], np.delete(nodes, [i, j])
    left = 1j * (end - start) / abs(end - start)

    def parabola(height: float, t: NDArray[np.float64]) -> Curve:
        return np.asarray(start + t * (end - start) + 4 * height * t * (1 - t) * left)

    def clearance(height: float) -> float:
        return float(np.abs(parabola(height, ALONG)[:, None] - others).min(initial=radius + 0.22))

    tall = 0.3 + 0.16 * abs(end - start)  # longer arrows pass over shorter ones
    heights = [0.14, tall, 1.4 * tall] if two_way else [0, tall, -tall, 1.4 * tall, -1.4 * tall]
    height = max(heights, key=clearance)
    fine = np.linspace(0, 1, 401)
    points = parabola(height, fine)
    outside = fine[(abs(points - start) >= radius + GAP) & (abs(points - end) >= radius + GAP)]
    return parabola(height, outside[0] + ALONG * (outside[-1] - outside[0]))


def _loop(nodes: Curve, i: int, radius: float, taken: Curve) -> Curve:
    """Part of a small circle on the side of node i that has most room."""
    reach = radius + 0.6 * LOOP

    def room(direction: complex) -> float:
        away = (direction.conjugate() * (nodes[i] - nodes.mean())).real
        return float(np.abs(nodes[i] + (reach + 0.1) * direction - taken).min(initial=0.4) + 0.001 * away)

    direction = max((1j * cmath.rect(1, k * math.pi / 4) for k in (0, 4, 2, 6, 1, 7, 3, 5)), key=room)
    # By the law of cosines, the two circles cross at this angle on either side.
    opening = math.acos(((radius + GAP) ** 2 - reach**2 - LOOP**2) / (2 * reach * LOOP))
    return np.asarray(nodes[i] + direction * (reach + LOOP * np.exp(1j * opening * (1 - 2 * ALONG))))


def _label_spot(curve: Curve, taken: Curve, arrows: Curve) -> tuple[complex, complex]:
    """Outside the middle of the curve if there is room, and otherwise wherever beside it or on it there is most."""
    bulge = curve[10] - (curve[0] + curve[-1]) / 2
    spots = []
    for k in (10, 7, 13, 5, 15):
        normal = 1j * (curve[k + 1] - curve[k - 1]) / abs(curve[k + 1] - curve[k - 1])
        outwards = -normal if (normal.conjugate() * bulge).real < -1e-9 else normal
        spots += [(complex(curve[k]), complex(side)) for side in (outwards, -outwards, 0)]

    def room(spot: tuple[complex, complex]) -> list[float]:
        """To cover a node or another label is worse than to cover an arrow."""
        return [np.abs(_label(*spot)[:, None] - points).min(initial=LABEL_ROOM) for points in (taken, arrows)]

    return max(spots, key=room)


def _label(beside: complex, outwards: complex) -> Curve:
    """Points along the middle of a label. It is wider than it is tall, so it stands further out from a steep arrow."""
    reach = 0.04 + 0.14 * abs(outwards.real) + 0.05 * abs(outwards.imag)
    return np.asarray(beside + reach * outwards + np.linspace(-0.1, 0.1, 5))
