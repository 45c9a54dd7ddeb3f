"""Drawing a problem's given numbers, and handing them to the functions of its definition by name."""

import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from random import Random
from typing import Any

import numpy as np

from qteach.errors import UserError
from qteach.problems.values import entries

Draw = Callable[..., Any]
MOST_PRINTED = 40  # entries of a given list


def between(low: float, high: float, step: float = 1) -> Draw:
    """A number from ``low`` to ``high`` in steps of ``step``, so that it reads well in a statement.

    >>> between(0.1, 0.9, step=0.1)(Random(3))
    0.3
    """
    if not (step > 0 and low <= high):
        raise UserError(f"between({low}, {high}, step={step}) is empty: it needs low <= high and a step above 0.")
    first, last, gap = (Decimal(str(x)) for x in (low, high, step))
    values = [first + k * gap for k in range(int((last - first) / gap) + 1)]
    return pick(*(int(x) if x == int(x) else float(x) for x in values))


def pick(*options: Any) -> Draw:
    """One of ``options``, each as likely as the next."""
    if not options:
        raise UserError("pick() needs something to pick from.")
    # Only Random.random() is promised to give the same stream in every version of Python.
    return lambda rng: options[int(rng.random() * len(options))]


@dataclass(frozen=True)
class DataSet:
    draw: Draw
    columns: list[str]


def dataset(draw: Draw, columns: str | Sequence[str]) -> DataSet:
    """Data of each student's own, which is not printed. ``draw`` gives a list of numbers, or of rows of them.

    In a statement, ``<<name>>`` links to it as a CSV file with these ``columns``. In code it is a NumPy array.
    """
    return DataSet(draw, [columns] if isinstance(columns, str) else list(columns))


def with_arrays(given: Mapping[str, Any], datasets: Collection[str]) -> dict[str, Any]:
    """The given numbers as code receives them."""
    return {name: np.array(value) if name in datasets else value for name, value in given.items()}


def listed(given: Mapping[str, Any], datasets: Collection[str] = ()) -> list[str]:
    """Each given number as ``name = value``, but never a whole data set."""
    return [
        f"{name} = <{' by '.join(map(str, np.shape(value) if name in datasets else [count]))} numbers>"
        if (count := len(entries(value))) > MOST_PRINTED or name in datasets
        else f"{name} = {value!r}"
        for name, value in given.items()
    ]


def call(function: Callable[..., Any], scope: Mapping[str, Any]) -> Any:
    """Call ``function`` with the values in ``scope`` that its required parameters name.

    >>> call(lambda b: b + 1, {"a": 1, "b": 2})
    3
    """
    if not callable(function):
        raise UserError(f"{function!r} stands where a function is needed. Write `lambda: {function!r}`, or a formula.")
    plain = inspect.unwrap(function)  # it may be cached
    code = plain.__code__
    arguments = {}
    for name in code.co_varnames[: code.co_argcount - len(plain.__defaults__ or ())]:
        if name not in scope:
            raise UserError(f"A function asks for '{name}', but the names it can have are: {', '.join(scope)}.")
        arguments[name] = scope[name]
    return function(**arguments)


def draw(given: Mapping[str, Draw | DataSet], rng: Random) -> dict[str, Any]:
    """One value for each name, in order. A draw may ask for ``rng`` and for the names before it."""
    values: dict[str, Any] = {}
    for name, source in given.items():
        values[name] = call(source.draw if isinstance(source, DataSet) else source, {"rng": rng, **values})
    return values
