"""What ``solve()`` returns: the same names for every model."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, Self

from qteach._support import arguments
from qteach._support.pickling import storable
from qteach._support.tables import ShownAsTables, Table
from qteach.errors import ModelError

MEANINGS = {
    "L": "mean number present",
    "Lq": "mean number waiting",
    "W": "mean time in the system",
    "Wq": "mean wait in queue",
    "throughput": "departures per unit time",
    "utilization": "share of time a server is busy",
    "p_wait": "chance of having to wait",
    "p_block": "chance of being turned away",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(ShownAsTables):
    """The steady state of a model, or of one of its stations or classes.

    ``W``, ``Wq`` and ``p_wait`` are per admitted customer, and per visit at a network's station; ``p_block`` is per
    arrival. A measure that makes no sense for the model, or that the method does not give, is NaN and is left out of
    the table. ``exact`` is false for every approximation.
    """

    L: float
    Lq: float
    W: float
    Wq: float
    throughput: float
    utilization: float = math.nan
    p_wait: float = math.nan
    p_block: float = 0.0
    method: str
    exact: bool = True
    name: str | None = None
    stations: tuple["Result", ...] = ()
    classes: tuple["Result", ...] = ()
    _pmf: Callable[[int], float] | None = field(default=None, compare=False)

    def pmf(self, n: int) -> float:
        """The long-run share of time with exactly ``n`` customers present."""
        if self._pmf is None:
            raise ModelError(f"The method '{self.method}' gives means only. qt.simulate(model).pmf(n) estimates it.")
        return float(self._pmf(arguments.whole("n", n)))

    def _given(self, law: Callable[[Any], float] | None, what: str) -> Callable[[Any], float]:
        if law is None:
            raise ModelError(
                f"The method '{self.method}' does not give the distribution of {what} for this model. "
                "qt.simulate(model) can estimate it."
            )
        return law

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and self._compared() == other._compared()

    def __hash__(self) -> int:
        return hash(self._compared())

    def _compared(self) -> tuple[object, ...]:
        """A measure that both results lack must not make them differ, as NaN would."""
        values = (getattr(self, f.name) for f in fields(self) if f.compare)
        return type(self), *(None if isinstance(value, float) and math.isnan(value) else value for value in values)

    def __getstate__(self) -> dict[str, Any]:
        return storable(vars(self))

    def __copy__(self) -> Self:
        return self  # it never changes, and a copy made through __getstate__ would have to solve again

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def _tables(self) -> list[Table]:
        # A subclass adds a row by declaring a field with metadata={"meaning": ...}.
        meanings = MEANINGS | {f.name: f.metadata["meaning"] for f in fields(self) if "meaning" in f.metadata}
        rows = [[name, f"{getattr(self, name):.6g}", meanings[name]] for name in meanings if self._shows(name)]
        caption = f"{'Exact' if self.exact else 'Approximate'}: {self.method}"
        tables = [Table(caption, ["measure", "value", "meaning"], rows)]
        for kind, parts in (("station", self.stations), ("class", self.classes)):
            if parts:
                names = [name for name in MEANINGS if any(part._shows(name) for part in parts)]
                rows = [[part.name or str(i), *map(part._cell, names)] for i, part in enumerate(parts)]
                tables.append(Table(f"By {kind}", [kind, *names], rows))
        return tables

    def _shows(self, name: str) -> bool:
        value = getattr(self, name)
        return not math.isnan(value) and (name != "p_block" or value > 0)

    def _cell(self, name: str) -> str:
        value = getattr(self, name)
        return "" if math.isnan(value) else f"{value:.5g}"
