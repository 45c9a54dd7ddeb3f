"""A chain's state diagram as plain data, which ``static/diagram.js`` and ``stills.py`` both draw."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from qteach._support import arguments
from qteach.errors import ModelError
from qteach.markov import CTMC, DTMC
from qteach.widgets import diagram_layout

MOST_STATES = 64

Labels = bool | Mapping[tuple[Any, Any], str] | Callable[[Any, Any], str]
Positions = Mapping[Any, tuple[float, float]]


def state_name(state: Hashable) -> str:
    return ",".join(map(str, state)) if isinstance(state, tuple) else str(state)


def state_diagram(
    chain: Any,
    *,
    flows: bool = False,
    states: Iterable[Hashable] | None = None,
    positions: Positions | None = None,
    labels: Labels = True,
) -> dict[str, Any]:
    """The nodes and arrows of a DTMC or CTMC, in units of the distance between neighbours, with y upwards.

    Nodes come in the order of ``states``. With ``flows``, a node has its stationary probability π(i) as ``share``, and
    an arrow has its ``flow`` π(i) q(i, j).
    """
    if not isinstance(chain, DTMC | CTMC):
        raise ModelError(f"A state diagram needs a qt.DTMC or a qt.CTMC, not {type(chain).__name__}.")
    shown = list(chain.states if states is None else dict.fromkeys(states))
    rows = _rows(chain, shown)
    rates = (chain.Q if isinstance(chain, CTMC) else chain.P)[np.ix_(rows, rows)]
    rates = rates.toarray() if hasattr(rates, "toarray") else rates
    pairs = tuple((int(i), int(j)) for i, j in np.argwhere(rates > 0))
    shares = chain.stationary()[rows] if flows else None

    names = [state_name(state) for state in shown]
    radius = 0.29 if max(map(len, names)) > 4 else 0.24
    centres = diagram_layout.place(shown, pairs) if positions is None else _given(shown, positions)
    routes = diagram_layout.route(tuple(centres), pairs, radius)

    nodes: list[dict[str, Any]] = [{"name": name, "at": _xy(z)} for name, z in zip(names, centres, strict=True)]
    arrows = []
    for (i, j), (curve, beside, outwards) in zip(pairs, routes, strict=True):
        arrow: dict[str, Any] = {
            "from": i,
            "to": j,
            "curve": _xy(curve),
            "beside": _xy(beside),
            "outwards": _xy(outwards),
        }
        arrow["rate"] = _short(rates[i, j])
        if shares is not None:
            arrow["flow"] = _short(shares[i] * rates[i, j])
        arrows.append(arrow | {"label": _label(labels, shown[i], shown[j], arrow.get("flow", arrow["rate"]))})
    if shares is not None:
        for node, share in zip(nodes, shares, strict=True):
            node["share"] = _short(share)

    corner = (radius + 0.03) * (1 + 1j)
    marked = [beside + 0.26 * outwards for _, beside, outwards in routes]
    extent = np.concatenate([np.add(centres, corner), np.subtract(centres, corner), marked, *(r[0] for r in routes)])
    return {
        "nodes": nodes,
        "arrows": arrows,
        "radius": radius,
        "box": _xy([extent.real.min() + 1j * extent.imag.min(), extent.real.max() + 1j * extent.imag.max()]),
        "measure": "rate" if isinstance(chain, CTMC) else "probability",
        "hidden": len(chain.states) - len(shown),
    }


def _rows(chain: Any, shown: list[Hashable]) -> list[int]:
    if not 1 <= len(shown) <= MOST_STATES:
        raise ModelError(
            f"A state diagram shows from 1 to {MOST_STATES} states, not {len(shown):,}. "
            "Choose some, as in qt.Chart().diagram(chain, states=chain.states[:8])."
        )
    row = {state: i for i, state in enumerate(chain.states)}
    for state in shown:
        if state not in row:
            raise ModelError(f"states holds {state!r}, which is not a state of the chain.")
    return [row[state] for state in shown]


def _given(shown: Sequence[Hashable], positions: Positions) -> list[complex]:
    """The user's positions, scaled so that the closest two are 1 apart."""
    centres = []
    for state in shown:
        if state not in positions or np.shape(positions[state]) != (2,):
            raise ModelError(f"positions needs an (x, y) for the state {state!r}.")
        centres.append(complex(*(arguments.number("A position", part) for part in positions[state])))
    closest = min((abs(a - b) for a, b in combinations(centres, 2)), default=1)
    if closest == 0:
        raise ModelError("positions puts two states in the same place. Give each its own.")
    return [centre / closest for centre in centres]


def _label(labels: Labels, source: Hashable, target: Hashable, number: float) -> str:
    if isinstance(labels, bool):
        return f"{float(f'{number:.3g}'):g}" if labels else ""
    return str(labels.get((source, target), "") if isinstance(labels, Mapping) else labels(source, target))


def _short(number: float) -> float:
    return float(f"{number:.6g}")


def _xy(points: Any) -> list[float]:
    """x, y, x, y, ..."""
    return list(np.array(points, dtype=complex, ndmin=1).view(float).round(3).tolist())
