"""Sliders that move a chart: by calling the function in Jupyter, and from values worked out in advance on a page."""

import inspect
import itertools
import math
import time
from collections.abc import Callable
from typing import Any

from qteach.errors import ModelError, UnstableError
from qteach.markov import CTMC, DTMC
from qteach.widgets import packing
from qteach.widgets.chart import Chart
from qteach.widgets.controls import Control, as_control, starting_setting
from qteach.widgets.frames import Frame, Picture, Scales, TooBigError, one_frame

MOST_SETTINGS = 5_000
PATIENCE = 1.5  # seconds that a notebook spends on settings that nobody has asked for yet

Setting = tuple[int, ...]  # a place in each control's values


def explore(function: Callable[..., Any], /, *, alt: str | None = None, **controls: Any) -> Picture:
    """Show the chart that ``function`` returns, with a control for each named argument.

    A control is a ``Slider`` or ``Options``; ``(low, high, step)`` is short for a slider, and a list for options. The
    function returns a ``Chart``, a list of them, or a Markov chain, which is drawn with its flows. Where it raises
    ``UnstableError``, the chart says so. ``alt`` describes the explorer for readers who cannot see it.

    >>> def geometric(load):
    ...     return Chart(x="Number present", y="Probability").bars(range(15), lambda n: (1 - load) * load**n)
    >>> explore(geometric, load=(0.1, 0.9, 0.1))
    <explorer: Probability against Number present. Controls: load.>
    """
    return Explorer(function, {name: as_control(name, given) for name, given in controls.items()}, alt)


class Explorer(Picture):
    _kind = "explorer"

    def __init__(self, function: Callable[..., Any], controls: dict[str, Control], alt: str | None) -> None:
        if not callable(function):
            raise ModelError("qt.explore needs a function that returns a chart: pass its name, without calling it.")
        try:
            inspect.signature(function).bind(**controls)
        except TypeError as error:
            raise ModelError(f"The controls must match the function's arguments: {error}.") from None
        self._function, self._controls, self._given_alt = function, controls, alt
        self._start = tuple(control._start for control in controls.values())
        self._count = math.prod(len(control._values) for control in controls.values())
        self._outcomes: dict[Setting, Frame | UnstableError] = {}
        self._outcome(self._start)  # so that a mistake in the function shows in the cell that made it

    def _call(self, setting: Setting) -> Frame | UnstableError:
        arguments = {name: c._values[place] for (name, c), place in zip(self._controls.items(), setting, strict=True)}
        try:
            return _as_frame(self._function(**arguments))
        except UnstableError as error:
            return error.with_traceback(None)
        except Exception as error:
            error.add_note(f"The explorer's setting was {', '.join(f'{k}={v!r}' for k, v in arguments.items())}.")
            raise

    def _outcome(self, setting: Setting) -> Frame | UnstableError:
        if setting not in self._outcomes:
            self._outcomes[setting] = self._call(setting)
        return self._outcomes[setting]

    def _settings(self) -> "itertools.product[Setting]":
        return itertools.product(*(range(len(control._values)) for control in self._controls.values()))

    def _known(self) -> list[Frame]:
        return [outcome for outcome in self._outcomes.values() if isinstance(outcome, Frame)]

    def _frame(self) -> Frame:
        return _shown(self._outcome(self._start), next(iter(self._known()), None))

    def _alt(self) -> str:
        frame = self._frame()
        names = ", ".join(control._name(name) for name, control in self._controls.items())
        return self._given_alt or frame.alt or frame.description() + (f" Controls: {names}." if names else "")

    def _caption(self) -> str:
        return starting_setting(self._controls)

    def _state(self) -> dict[str, Any]:
        if self._count > MOST_SETTINGS:
            raise TooBigError(f"A static page holds at most {MOST_SETTINGS:,} settings. {self._ways_to_shrink()}")
        outcomes = [self._outcome(setting) for setting in self._settings()]
        frames = [self._frame()]
        for outcome in outcomes:
            frames.append(_shown(outcome, frames[-1]))
        scales = Scales(frames)
        return {
            "controls": [control._spec(name) for name, control in self._controls.items()],
            "packed": packing.pack([scales.fit(frame) for frame in frames[1:]]),
        }

    def _ways_to_shrink(self) -> str:
        sizes = " × ".join(f"{len(control._values)} ({name})" for name, control in self._controls.items())
        return f"It has {sizes} = {self._count:,} settings. Use larger steps, fewer controls or fewer points a line."

    def _fallback_html(self) -> str:
        return super()._fallback_html() if self._try_every_setting() else self._still_html()

    def _try_every_setting(self) -> bool:
        """Work out the whole grid if that is quick. It fixes the axes, and a saved notebook then needs no kernel."""
        if self._count > MOST_SETTINGS:
            return False
        deadline = time.monotonic() + PATIENCE
        for setting in self._settings():
            if time.monotonic() > deadline:
                return False
            try:
                self._outcome(setting)
            except Exception:  # the live view reports it, if the reader ever goes there
                return False
        return True

    def _scales(self) -> Scales:
        return Scales([self._frame(), *self._known()])

    def _live_state(self) -> dict[str, Any]:
        return one_frame(self._scales().fit(self._frame()))

    def _live(self) -> Any:
        from qteach.widgets.live import with_controls

        view, scales, last = super()._live(), self._scales(), self._frame()

        def redraw(setting: Setting) -> None:
            nonlocal last
            try:
                last = _shown(self._call(setting), last)
            except Exception as error:  # raised in a callback, it would reach only Jupyter's log
                last = last.instead(type(error).__name__, str(error))
            scales.widen(last)
            view.state = one_frame(scales.fit(last))

        return with_controls(view, self._controls, redraw)


def _as_frame(returned: Any) -> Frame:
    def drawn(part: Any) -> Any:
        return Chart().diagram(part, flows=True) if isinstance(part, DTMC | CTMC) else part

    returned = Chart.panels(map(drawn, returned)) if isinstance(returned, list | tuple) else drawn(returned)
    if not isinstance(returned, Picture):
        raise ModelError(
            "An explored function must return a qt.Chart, a list of them, or a Markov chain, "
            f"but it returned {type(returned).__name__}."
        )
    return returned._frame()


def _shown(outcome: Frame | UnstableError, nearby: Frame | None) -> Frame:
    """The frame itself, or the reason that there is none, on the axes of a nearby setting."""
    if isinstance(outcome, Frame):
        return outcome
    reason = str(outcome).removesuffix(outcome._advice).rstrip(". ")
    return (nearby or Chart()._frame()).instead("Unstable", reason and f"{reason}.")
