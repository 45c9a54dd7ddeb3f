"""Charts and state diagrams as matplotlib figures, for slides and print. They touch none of pyplot's global state."""

import io
import itertools
import math
import textwrap
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize, to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from qteach.widgets.palette import LIGHT, color

WIDTH = 7.0  # inches
KEY_ROW = 13  # points
STYLE: Any = {
    "text.parse_math": False,  # a label with two dollar signs is about money
    "font.size": 9.5,
    "text.color": LIGHT["text"],
    "axes.labelcolor": LIGHT["text"],
    "axes.edgecolor": LIGHT["line"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "xtick.color": LIGHT["muted"],
    "ytick.color": LIGHT["muted"],
    "grid.color": LIGHT["grid"],
}
HALO = [withStroke(linewidth=2.5, foreground=LIGHT["bg"])]


class Still(Figure):
    """A figure that shows itself in Jupyter even if pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=110)
        return png.getvalue()


def draw_frame(frame: dict[str, Any], ax: Axes | None = None) -> Figure:
    """A new figure of the frame's panels, or its one panel drawn on ``ax``."""
    panels, columns = frame["panels"], frame["columns"]
    rows = math.ceil(len(panels) / columns)
    with matplotlib.rc_context(STYLE):
        if ax is None:
            height = rows * max(_height(panel, WIDTH / columns, rows) for panel in panels)
            figure = Still(figsize=(WIDTH, height), layout="constrained", facecolor=LIGHT["bg"])
            places = [figure.add_subplot(rows, columns, k) for k in range(1, len(panels))]
            places.append(figure.add_subplot(rows, columns, (len(panels), rows * columns)))  # the last fills its row
        else:
            places = [ax]
        for place, panel in zip(places, panels, strict=True):
            _draw_panel(place, panel, frame["warning"])
    return places[0].figure.figure  # the outermost figure, if the axes are in a subfigure


def _height(panel: dict[str, Any], width: float, rows: int) -> float:
    extra = 0.25 * bool(panel["title"]) + 0.3 * bool(panel["readouts"])
    extra += KEY_ROW / 72 * _key_shape(panel, int(11 * width))[0]
    if panel["diagram"]:
        left, bottom, right, top = panel["diagram"]["box"]
        return float(min(4.5, (top - bottom) * min(1.3, width / (right - left))) + 0.2 + extra)
    return float((panel["height"] / 96 + 0.8 if panel["height"] else 2.4 if rows > 1 or width < WIDTH else 3.0) + extra)


def _key_shape(panel: dict[str, Any], letters: int) -> tuple[int, int]:
    """The rows and columns of a legend that is at most ``letters`` wide."""
    labels = {mark.get("label") for mark in panel["marks"] if "text" not in mark and mark["kind"] != "heatmap"}
    lengths = sorted((len(label) + 6 for label in labels if label), reverse=True)
    columns = max(1, sum(total <= letters for total in itertools.accumulate(lengths)))
    return math.ceil(len(lengths) / columns), columns


def _draw_panel(ax: Axes, panel: dict[str, Any], warning: tuple[str, str] | None) -> None:
    letters = int(13 * ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi)
    readouts = [f"{r['label']}: {r['text']} {r['unit']}".strip().replace(" ", "\u00a0") for r in panel["readouts"]]
    # A readout is broken only if it is too long for a line of its own.
    readouts = [each.replace("\u00a0", " ") if len(each) > letters else each for each in readouts]
    heading = [*textwrap.wrap(panel["title"], letters), *textwrap.wrap("    ".join(readouts), letters)]
    rows, columns = _key_shape(panel, letters)
    pad = 6 + (KEY_ROW * rows + 3) * bool(rows)
    ax.set_title("\n".join(heading), loc="center" if panel["diagram"] else "left", fontsize=9.5, pad=pad)
    if panel["diagram"]:
        ax.set_axis_off()
    else:
        _draw_axes(ax, panel)
    if warning:
        text = "\n".join([warning[0], *textwrap.wrap(warning[1], letters - 5)])
        ax.text(0.5, 0.5, text, transform=ax.transAxes, ha="center", va="center", color=LIGHT["bad"])
    elif panel["diagram"]:
        draw_diagram(ax, panel["diagram"])
        ax.text(0.5, -0.02, _diagram_key(panel["diagram"]), transform=ax.transAxes, ha="center", va="top", size=8)
    else:
        _draw_marks(ax, panel, columns)


def _diagram_key(diagram: dict[str, Any]) -> str:
    shown = len(diagram["nodes"])
    parts = ["Shading: stationary probability. Arrows: flow."] if "share" in diagram["nodes"][0] else []
    return " ".join(parts + ([f"{shown} of {shown + diagram['hidden']:,} states."] if diagram["hidden"] else []))


def _draw_axes(ax: Axes, panel: dict[str, Any]) -> None:
    for name, side in (("x", ax.xaxis), ("y", ax.yaxis)):
        axis = panel["axes"][name]
        label = textwrap.fill(axis["label"], 30) if name == "y" else axis["label"]
        ax.set(**{f"{name}scale": "log" if axis["log"] else "linear", f"{name}label": label})
        ax.set(**{f"{name}lim": axis["limits"]})
        if words := axis["categories"]:
            every = math.ceil(len(words) / 20)
            side.set_ticks(range(0, len(words), every), [textwrap.fill(word, 14) for word in words[::every]])
        elif axis["log"]:
            side.set_major_formatter("{x:g}")
            side.set_minor_formatter("{x:g}" if axis["limits"][1] < 10 * axis["limits"][0] else "")
        else:
            side.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=axis["whole"]))
    ax.grid("z" not in panel["axes"], axis="y")


def _draw_marks(ax: Axes, panel: dict[str, Any], key_columns: int) -> None:
    keys: dict[str, tuple[Any, ...]] = {}
    for mark in panel["marks"]:
        if mark["kind"] == "heatmap":
            _draw_heatmap(ax, mark, panel["axes"]["z"])
        elif "text" in mark:
            _draw_guide(ax, mark)
        else:
            keys[mark["label"]] = (*keys.get(mark["label"], ()), _draw_series(ax, mark, panel))
    keys.pop("", None)
    if keys:
        # Above the axes, where it can hide no data.
        place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.4, "borderpad": 0}
        spacing: dict[str, Any] = {"labelspacing": 0.35, "columnspacing": 1.2, "handletextpad": 0.5}
        ax.legend(keys.values(), keys.keys(), ncols=key_columns, frameon=False, fontsize=9, **place, **spacing)


def _draw_series(ax: Axes, mark: dict[str, Any], panel: dict[str, Any]) -> Any:
    x, y, tint, steps = mark["x"], mark["y"], color(mark["color"]), mark.get("steps")
    if mark["kind"] == "line":
        width, dashes = 1 if len(x) > (80 if steps else 400) else 1.8, "--" if mark["dashed"] else "-"
        return ax.plot(x, y, color=tint, lw=width, ls=dashes, drawstyle="steps-post" if steps else "default")[0]
    if mark["kind"] == "area":
        return ax.fill_between(x, mark["base"], y, step="post" if steps else None, color=tint, alpha=0.22, lw=0)
    if mark["kind"] == "bars":
        share = 0.82 * panel["gap"] / (1 + max(each.get("slot", 0) for each in panel["marks"]))
        offsets = (share * (mark["slot"] + side) - 0.41 * panel["gap"] for side in (0, 1))
        left, right = (x * 10**offset if panel["axes"]["x"]["log"] else x + offset for offset in offsets)
        return ax.bar(left, y, right - left, mark.get("base", 0), align="edge", color=tint, alpha=0.88)
    if mark["kind"] == "intervals":
        reach = np.maximum([y - mark["low"], mark["high"] - y], 0)
        return ax.errorbar(x, y, reach, fmt="o", color=tint, ms=4.5, capsize=3, lw=1.2, zorder=3)
    return ax.plot(x, y, "o", color=tint, ms=8 if len(x) == 1 else 5 if len(x) <= 60 else 2, zorder=3)[0]


def _draw_guide(ax: Axes, mark: dict[str, Any]) -> None:
    tint = color(mark["color"])
    line: dict[str, Any] = {"color": tint, "lw": 1, "ls": "--" if mark.get("dashed") else "-"}
    text: dict[str, Any] = {"textcoords": "offset points", "color": tint, "path_effects": HALO, "annotation_clip": True}
    if mark["kind"] == "hline":
        ax.axhline(mark["y"][0], **line)
        ax.annotate(mark["text"], (0.99, mark["y"][0]), (0, 4), ax.get_yaxis_transform(), ha="right", **text)
    elif mark["kind"] == "vline":
        ax.axvline(mark["x"][0], **line)
        late = (ax.transScale + ax.transLimits).transform((mark["x"][0], 1))[0] > 0.7
        offset, side = ((-4, 0), "right") if late else ((4, 0), "left")
        ax.annotate(mark["text"], (mark["x"][0], 0.98), offset, ax.get_xaxis_transform(), ha=side, va="top", **text)
    else:
        ax.annotate(mark["text"], (mark["x"][0], mark["y"][0]), (0, 7), ha="center", **text)


def _draw_heatmap(ax: Axes, mark: dict[str, Any], axis: dict[str, Any]) -> None:
    low, high = axis["limits"]
    stops = [(0.0, LIGHT["panel"]), (0.7, color(0)), (1.0, _mix(color(0), LIGHT["text"], 0.67))]
    if low < 0 < high:
        stops = [(0, color(1)), (low / (low - high), LIGHT["panel"]), (1, color(0))]
    values = mark["z"].reshape(len(mark["y"]), -1).clip(low, high)
    colors, norm = LinearSegmentedColormap.from_list("heat", stops), LogNorm if axis["log"] else Normalize
    cells = ax.pcolormesh(mark["x_edges"], mark["y_edges"], values, cmap=colors, norm=norm(low, high), zorder=0)
    cells.set_rasterized(True)  # or a PDF shows seams between them
    bar = ax.figure.colorbar(cells, ax=ax, label=axis["label"], format="{x:g}")
    bar.ax.yaxis.set_minor_formatter("")


def draw_diagram(ax: Axes, diagram: dict[str, Any]) -> list[Circle]:
    """Draw the data of ``state_diagram`` in its own units, and return the circle of each state."""
    left, bottom, right, top = diagram["box"]
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    room = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    unit = min(room.width / (right - left), room.height / (top - bottom)) * 72 / ax.figure.dpi  # in points
    size = min(10, unit / 5.5)
    text: dict[str, Any] = {"ha": "center", "va": "center", "parse_math": False, "color": LIGHT["text"]}

    top_flow = max((arrow.get("flow", 0) for arrow in diagram["arrows"]), default=0) or 1
    for arrow in diagram["arrows"]:
        width = 0.5 + min(5, unit / 16) * arrow["flow"] / top_flow if "flow" in arrow else 1.1
        tint = color(1) if "flow" in arrow else LIGHT["muted"]
        for patch in _arrow(np.reshape(arrow["curve"], (-1, 2)), width, unit):
            patch.set(color=tint, clip_on=False)
            ax.add_patch(patch)
        dx, dy = arrow["outwards"]
        reach = 3 + width / 2 + size * (0.3 * len(arrow["label"]) * abs(dx) + 0.5 * abs(dy))
        spot = np.add(arrow["beside"], np.multiply(reach / unit, (dx, dy)))
        halo = HALO if dx or dy else [withStroke(linewidth=6, foreground=LIGHT["bg"])]  # a gap in its own arrow
        ax.text(spot[0], spot[1], arrow["label"], size=0.9 * size, path_effects=halo, **text)

    circles = []
    top_share = max(node.get("share", 0) for node in diagram["nodes"]) or 1
    for node in diagram["nodes"]:
        fill = _mix(LIGHT["bg"], color(0), 0.55 * node["share"] / top_share if "share" in node else 0.1)
        circles.append(Circle(node["at"], diagram["radius"], facecolor=fill, edgecolor=color(0), linewidth=1.1))
        ax.add_patch(circles[-1])
        lines = textwrap.wrap(node["name"], 8, break_long_words=False) or [""]
        lines += [f"{node['share']:.3f}"] if "share" in node else []
        fitting = 2.9 * diagram["radius"] * unit / max(1, *map(len, lines))
        ax.text(node["at"][0], node["at"][1], "\n".join(lines), size=min(size, fitting), **text)
    return circles


def _arrow(points: Any, width: float, unit: float) -> list[Patch]:
    """A line that stops short, so that a thick one does not blunt its head."""
    length, half, tip = (4.5 + 1.3 * width) / unit, (2 + 0.75 * width) / unit, points[-1]
    last = int(np.flatnonzero(np.linalg.norm(points - tip, axis=1) >= length).max(initial=0))
    along = (tip - points[last]) / np.linalg.norm(tip - points[last])
    neck, aside = tip - length * along, half * np.array([-along[1], along[0]])
    line = PathPatch(Path([*points[: last + 1], tip - 0.9 * length * along]), fill=False, linewidth=width)
    return [line, Polygon([tip, neck + aside, neck - aside], linewidth=0)]


def _mix(first: str, second: str, share: float) -> str:
    red, green, blue = np.multiply(to_rgb(first), 1 - share) + np.multiply(to_rgb(second), share)
    return to_hex((red, green, blue))
