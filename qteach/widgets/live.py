"""The live view: a widget's script, with a Jupyter kernel behind it."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import anywidget
import ipywidgets
import traitlets

from qteach.widgets import assets
from qteach.widgets.controls import Control, Slider


@cache
def view_class(kind: str, script: str, styles: tuple[str, ...]) -> Any:
    """anywidget keeps one style sheet for each class name, so each kind of widget needs a class of its own."""
    members = {
        "_esm": assets.live_module(script),
        "_css": assets.style(styles),
        "kind": traitlets.Unicode(kind).tag(sync=True),
        "alt": traitlets.Unicode().tag(sync=True),
        "state": traitlets.Dict().tag(sync=True),
    }
    return type(f"Live-{kind}", (anywidget.AnyWidget,), members)


def with_controls(view: Any, controls: Mapping[str, Control], changed: Callable[[tuple[int, ...]], None]) -> Any:
    """The view under ipywidgets controls. After each change it calls ``changed`` with a place for each control."""
    inputs = [
        (ipywidgets.SelectionSlider if isinstance(control, Slider) else ipywidgets.Dropdown)(
            options=[(text, place) for place, text in enumerate(control._texts)],
            value=control._start,
            description=control._name(name),
            style={"description_width": "initial"},
            layout={"flex": "1 1 22rem", "max_width": "min(96%, 30rem)"},
        )
        for name, control in controls.items()
    ]
    for each in inputs:
        each.observe(lambda _: changed(tuple(one.value for one in inputs)), names="value")
    return ipywidgets.VBox([ipywidgets.HBox(inputs, layout={"flex_flow": "row wrap", "max_width": "60rem"}), view])
