"""Times written as text: numbers, times of day and timestamps.

One log writes all its times in one way, so a value that could be read in two ways (1,234 or 01/02/2024) is settled by
the others. If none of them settles it, the reader stops and asks.
"""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Literal

from qteach._support.csv_files import Cell

BLANKS = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n"}
NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,' ’]*([eE][-+]?\d+)?")
CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?(?:([ap])\.? ?m\.?)?", re.IGNORECASE)
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
NUMBER_WITH = {
    mark: re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}([{other} '’]\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d+)?")
    for mark, other in (".,", ",.")
}


def is_blank(cell: Cell) -> bool:
    return cell.text.casefold() in BLANKS


def kind(cell: Cell) -> Literal["number", "time of day", "timestamp"]:
    """Whether a cell looks like a number, a time of day or a timestamp."""
    if CLOCK.fullmatch(cell.text):
        return "time of day"
    return "number" if NUMBER.fullmatch(cell.text) and not YEAR_LAST.match(cell.text) else "timestamp"


def numbers(cells: Sequence[Cell], decimal: str | None, separator: str) -> list[float]:
    """Read numbers with a decimal point or comma, and perhaps with their thousands set apart."""
    readings = {mark: [_number(cell.text, mark) for cell in cells] for mark in decimal or ".,"}
    # The reading that gets furthest is the file's own, and the place where it stops is the fault.
    reach = {mark: values.index(None) if None in values else len(cells) for mark, values in readings.items()}
    possible = [mark for mark in reach if reach[mark] == len(cells)]
    if not possible:
        mark = max(reach, key=reach.__getitem__)
        raise cells[reach[mark]].error(f"is not a finite number with the decimal mark {mark!r}. Correct it.")
    if len(possible) == 2 and readings["."] != readings[","]:
        doubtful = [cell for cell, point, comma in zip(cells, *readings.values(), strict=True) if point != comma]
        # Spreadsheets separate with semicolons where the comma is the decimal mark, and otherwise use the point.
        usual = "," if separator == ";" else "."
        if odd := next((cell for cell in doubtful if usual not in cell.text), None):
            raise odd.error("could hold a decimal mark or a thousands separator. Pass decimal='.' or decimal=','.")
        possible = [usual]
    return [value for value in readings[possible[0]] if value is not None]


def _number(text: str, mark: str) -> float | None:
    text = text.replace("−", "-")
    if not NUMBER_WITH[mark].fullmatch(text):
        return None
    value = float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
    return value if math.isfinite(value) else None


def seconds_of_day(cell: Cell) -> float:
    """Read hours:minutes or hours:minutes:seconds."""
    match = CLOCK.fullmatch(cell.text)
    assert match is not None
    hours, minutes, seconds, half = int(match[1]), int(match[2]), match[3] or "0", match[4]
    if half:
        if not 1 <= hours <= 12:
            raise cell.error("has AM or PM after an hour that is not from 1 to 12. Correct it.")
        hours = hours % 12 + 12 * (half in "pP")
    return 3600 * hours + 60 * minutes + float(seconds.replace(",", "."))


def timestamps(cells: Sequence[Cell], day_first: bool | None) -> list[datetime]:
    """Read dates with times. Either all have a time zone or none has."""
    if day_first is None:
        day_first = _is_day_first(cells)
    stamps = [_timestamp(cell, day_first) for cell in cells]
    for cell, stamp in zip(cells, stamps, strict=True):
        if (stamp.tzinfo is None) != (stamps[0].tzinfo is None):
            raise cell.error(f"and {cells[0].text!r} cannot be compared. Give every time a time zone, or none.")
    return stamps


def _is_day_first(cells: Sequence[Cell]) -> bool:
    dates = [(cell, match) for cell in cells if (match := YEAR_LAST.search(cell.text)) and _year_is_last(cell)]
    for _, match in dates:
        # Nobody writes the month first with dots.
        if int(match[1]) > 12 or int(match[3]) > 12 or match[2] == ".":
            return int(match[3]) <= 12
    # Within one day, the order makes no difference to any interval.
    one_day = len(dates) == len(cells) and len({match[0] for _, match in dates}) == 1
    for cell, match in dates:
        if int(match[1]) != int(match[3]) and not one_day:
            raise cell.error("could be day/month or month/day. Pass day_first=True or day_first=False.")
    return True


def _year_is_last(cell: Cell) -> bool:
    return not re.search(r"\d{4}([-/.])\d\d?\1\d", cell.text)


def _timestamp(cell: Cell, day_first: bool) -> datetime:
    text = cell.text
    try:
        if ISO_DATE.match(text):
            return datetime.fromisoformat(text)
    except ValueError:
        pass
    try:
        if _year_is_last(cell) and (match := YEAR_LAST.search(text)):
            # Left to itself, dateutil swaps day and month in whichever rows need it.
            day, month = (match[1], match[3]) if day_first else (match[3], match[1])
            year = datetime.strptime(match[4], "%Y" if len(match[4]) == 4 else "%y").year
            text = text.replace(match[0], f"{datetime(year, int(month), int(day)):%Y-%m-%d}")
        return _parse_freely(text)
    except (ValueError, OverflowError):
        order = f" with the {'day' if day_first else 'month'} first" if YEAR_LAST.match(cell.text) else ""
        raise cell.error(
            f"is not a number, a time of day or a full date and time{order}. Write it like 12.5, 08:15:30 or "
            "2024-03-31 08:15:30 (with a time zone as Z or +02:00), or remove the row."
        ) from None


def _parse_freely(text: str) -> datetime:
    from dateutil import parser

    def zone(name: str | None, offset: int | None) -> int | None:
        if name and offset is None:
            raise ValueError("Names such as CST stand for several time zones.")
        return offset

    # dateutil reads GMT+2 the POSIX way, as two hours behind; people mean two hours ahead.
    text = re.sub(r"(GMT|UTC)(?=[-+]\d)", "", text)
    # It also fills what is missing from a default, so two defaults show whether the date was complete.
    first, second = (parser.parse(text, default=datetime(n, n % 10, n % 10), tzinfos=zone) for n in (2001, 2003))
    if first - second != timedelta(0):
        raise ValueError("Part of the date is missing.")
    stamp: datetime = first
    return stamp
