"""The colours of ``static/base.css``, for pictures drawn in Python. A still always uses the light theme."""

import re

from qteach.widgets.assets import style

_LIGHT_RULE = style(()).split(".qt-widget {")[1].split("}")[0]
LIGHT: dict[str, str] = dict(re.findall(r"--qt-([\w-]+): (#\w{6});", _LIGHT_RULE))
COLORS = tuple(LIGHT[f"c{index}"] for index in range(8))


def color(name: int | str) -> str:
    """A place in the palette, which repeats after eight, or a theme colour such as "muted", or "#rrggbb"."""
    return COLORS[name % len(COLORS)] if isinstance(name, int) else LIGHT.get(name, name)
