"""The controls of an explorer. Each is a finite list of values, so that a static page can hold every setting."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from qteach._support import arguments
from qteach.errors import ModelError

MOST_VALUES = 10_000
MOST_UNIT_STOPS = 100


class Control:
    """Values, the text shown for each, and the place of the one to start from."""

    def __init__(self, values: list[Any], texts: list[str], start: int, label: str | None) -> None:
        self._values, self._texts, self._start, self._label = values, texts, start, label

    def _name(self, argument: str) -> str:
        return argument.replace("_", " ") if self._label is None else str(self._label)

    def _spec(self, argument: str) -> dict[str, Any]:
        """What ``static/controls.js`` draws."""
        slider = isinstance(self, Slider)
        return {"label": self._name(argument), "texts": self._texts, "start": self._start, "slider": slider}

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {', '.join(self._texts)}>"


class Slider(Control):
    """A number from ``low`` to ``high`` in steps of ``step``, or one of the given ``values``.

    It starts at ``value``, or else in the middle. With no step, two integers step by 1 if that gives at most 100
    stops, and anything else gives about twenty round steps. ``unit`` follows the number.

    >>> Slider(0.1, 0.5, 0.1)
    <Slider: 0.1, 0.2, 0.3, 0.4, 0.5>
    >>> Slider(values=[1, 10, 100], value=1, label="Patience", unit="min")
    <Slider: 1 min, 10 min, 100 min>
    """

    def __init__(
        self,
        low: float | None = None,
        high: float | None = None,
        step: float | None = None,
        *,
        values: Iterable[float] | None = None,
        value: float | None = None,
        label: str | None = None,
        unit: str = "",
    ) -> None:
        if values is None and low is not None and high is not None:
            numbers, texts = _steps(low, high, step)
        elif values is not None and (low, high, step) == (None, None, None):
            numbers = [_plain(number) for number in values]
            texts = [f"{number:.6g}".replace("inf", "∞") for number in numbers]
        else:
            raise ModelError("Give a slider its ends, as in Slider(0, 1, 0.1), or a list, as in Slider(values=[1, 5]).")
        if not numbers:
            raise ModelError("A slider needs at least one value.")
        start = (len(numbers) - 1) // 2
        if value is not None:
            matches = [i for i, number in enumerate(numbers) if math.isclose(number, _plain(value), abs_tol=1e-12)]
            if not matches:
                nearest = min(numbers, key=lambda number: abs(number - value))
                raise ModelError(f"The slider never stops at value={value}. The nearest stop is {nearest}.")
            start = matches[0]
        super().__init__(numbers, [f"{text.replace('-', '−')} {unit}".strip() for text in texts], start, label)


class Options(Control):
    """One of a few choices: a list of values, or a dictionary from the text shown to the value passed.

    It starts at ``value``, which may be a choice or its text, or else at the first.

    >>> Options({"One shared line": 1, "A line each": 2}, label="Layout")
    <Options: One shared line, A line each>
    """

    def __init__(self, choices: Iterable[Any] | Mapping[str, Any], *, value: Any = None, label: str | None = None):
        if isinstance(choices, str) or not isinstance(choices, Iterable):
            raise ModelError(f"Options takes a list or a dictionary of choices, not {choices!r}.")
        values = list(choices.values() if isinstance(choices, Mapping) else choices)
        if not values:
            raise ModelError("Options needs at least one choice.")
        shown = choices if isinstance(choices, Mapping) else values
        texts = [("yes" if each else "no") if isinstance(each, bool) else str(each) for each in shown]
        start = 0
        if isinstance(value, str) and value in texts:
            start = texts.index(value)
        elif value is not None:
            if value not in values:
                raise ModelError(f"value={value!r} is not among the choices: {', '.join(texts)}.")
            start = values.index(value)
        super().__init__(values, texts, start, label)


def as_control(name: str, given: Any) -> Control:
    """A control from its shorthand: a tuple is a slider's ends and step, and a list or dictionary is options."""
    if isinstance(given, Control):
        return given
    if isinstance(given, tuple) and len(given) in (2, 3) and all(isinstance(end, Real) for end in given):
        return Slider(*given)
    if isinstance(given, range):
        return Slider(values=given)
    if isinstance(given, list | Mapping):
        return Options(given)
    raise ModelError(
        f"{name}={given!r} is not a control. Give (low, high) or (low, high, step) for a slider, "
        "a list for options, or a qt.Slider or qt.Options."
    )


def starting_setting(controls: Mapping[str, Control]) -> str:
    """Where the controls start, for the caption of a still.

    >>> starting_setting({"arrival_rate": Slider(1, 5, unit="an hour"), "rule": Options(["random", "cyclic"])})
    'Arrival rate: 3 an hour; rule: random.'
    """
    text = "; ".join(f"{control._name(name)}: {control._texts[control._start]}" for name, control in controls.items())
    # A one-letter name is a symbol, whose case matters.
    return text and (text[0].upper() + text[1:] if text[:2].isascii() and text[:2].isalpha() else text) + "."


def _plain(number: Any) -> float:
    """A Python int or float. Infinity is allowed, for the number of servers."""
    if isinstance(number, Integral):
        return int(number)
    return math.inf if number == math.inf else arguments.number("A slider's value", number)


def _steps(low: float, high: float, step: float | None) -> tuple[list[float], list[str]]:
    if arguments.number("low", low) >= arguments.number("high", high):
        raise ModelError(f"A slider's low end must be below its high end, but they are {low} and {high}.")
    whole = all(isinstance(number, Integral) for number in (low, high, 1 if step is None else step))
    if step is None:
        step = 1 if whole and high - low < MOST_UNIT_STOPS else round_step((high - low) / 25)
    # In decimals, so that the function is given 0.3 and not 0.30000000000000004.
    first, last, stride = (Decimal(f"{x:.12g}") for x in (low, high, arguments.positive("step", step)))
    count = int((last - first) / stride + Decimal("1e-9")) + 1
    if count > MOST_VALUES:
        raise ModelError(
            f"step={step} gives the slider {count:,} stops. Use a larger step, for {MOST_VALUES:,} at most."
        )
    stops = [first + i * stride for i in range(count)]
    return [int(stop) if whole else float(stop) for stop in stops], [f"{stop:f}" for stop in stops]


def round_step(least: float) -> float:
    """The smallest of 1, 2 or 5 times a power of ten that is ``least`` or more."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))
