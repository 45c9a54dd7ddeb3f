"""A run beside what theory says, in one table."""

from collections.abc import Sequence
from dataclasses import dataclass

from qteach._support.tables import ShownAsTables, Table
from qteach.simulation.results.estimates import Estimate


@dataclass(frozen=True, repr=False)
class Comparison(ShownAsTables):
    """Each of ``rows`` is a measure's name, its value in theory, and its estimate."""

    rows: Sequence[tuple[str, float, Estimate]]
    _caption: str
    _theory: str = "exact"

    def _tables(self) -> list[Table]:
        rows = [
            [name, f"{value:.5g}", each._text(each.value), each._interval(), "yes" if value in each else "no"]
            for name, value, each in self.rows
        ]
        return [Table(self._caption, ["measure", self._theory, "simulated", "95% interval", "inside?"], rows)]
