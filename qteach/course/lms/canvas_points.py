"""What each assignment is out of in Canvas. An import of marks cannot change that, so the marks must be scaled."""

import json
import re
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path

from qteach._support.csv_files import Sheet
from qteach._support.locations import write
from qteach.course.folder import Course, reading_record
from qteach.errors import UserError

FORMAT = 1
NUMBERED = re.compile(r"(.+) \(\d+\)")  # Canvas heads an assignment's column with its title and its number


@dataclass(frozen=True)
class CanvasPoints:
    """``points`` is by heading, as read from ``file``, an export of Canvas's gradebook, on the day ``read_on``."""

    points: dict[str, float]
    file: str
    read_on: str

    @classmethod
    def of_sheet(cls, sheet: Sheet) -> "CanvasPoints | None":
        row = next((row for row in sheet.rows.values() if "Points Possible" in row), None)
        if row is None:
            return None
        cells = zip(sheet.headings, row, strict=False)
        points = {heading: _number(cell) for heading, cell in cells if NUMBERED.fullmatch(heading)}
        return cls(points, sheet.name, date.today().isoformat())

    @classmethod
    def load(cls, course: Course) -> "CanvasPoints | None":
        if not (path := _path(course)).exists():
            return None
        with reading_record(path, FORMAT, "Run qteach roster on an export of Canvas's gradebook.") as data:
            return cls({key: float(most) for key, most in data["points"].items()}, data["file"], data["read_on"])

    def save(self, course: Course) -> None:
        write(_path(course), json.dumps({"format": FORMAT, **asdict(self)}, indent=1).encode())

    def maximum(self, title: str) -> float | None:
        """For an assignment's title, with or without its number. None if there is nothing to scale to."""
        title = " ".join(title.split())
        found = {key: most for key, most in self.points.items() if title in (key, NUMBERED.sub(r"\1", key))}
        if len(found) > 1:
            raise UserError(f"Canvas has more than one '{title}'. Give --column one of: {', '.join(found)}.")
        return next(iter(found.values()), None) or None


def _number(text: str) -> float:
    """Canvas writes two decimals, in the instructor's own way. What is blank or ambiguous gives 0.

    >>> [_number(text) for text in ("100", "12,50", "1,000.00", "1.000,00", "1,000", "")]
    [100.0, 12.5, 1000.0, 1000.0, 0.0, 0.0]
    """
    if found := re.fullmatch(r"(\d+|\d{1,3}(?:[ .,']\d{3})+)[.,](\d\d?)", text):
        return float(re.sub(r"\D", "", found[1]) + "." + found[2])
    return float(text) if text.isdecimal() else 0.0


def _path(course: Course) -> Path:
    return course.root / "collected" / "_canvas.json"  # no assignment's name begins with an underscore
