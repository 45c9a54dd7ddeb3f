"""Read an event log from a CSV file."""

import math
import os
import warnings
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Literal

import numpy as np

from qteach._support import arguments
from qteach._support.csv_files import Cell, Sheet, bare, plain, read_sheet
from qteach.errors import ModelError
from qteach.inference import times
from qteach.inference.event_log import EntryError, EventLog, TimeOrderError

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}


def _spellings(words: str) -> set[str]:
    return {word + ending for word in words.split() for ending in ("", "s", "time", "times", "at", "timestamp")}


# For each column, the headings it is known by. A later set is used only if no heading is in an earlier one.
HEADINGS = {
    "arrival": [_spellings("arrival arrive arrived"), {"timestamp", "datetime"}, {"time"}],
    "start": [_spellings("start started begin servicestart servicebegin startservice startofservice")],
    "end": [
        _spellings("end ended finish finished serviceend endservice endofservice"),
        _spellings("departure depart departed completion completed"),
    ],
    "station": [{"station", "stations", "stationname", "stationid"}],
    "date": [{"date"}],
}


def read_log(
    path: str | os.PathLike[str],
    *,
    arrival: str | None = None,
    start: str | Literal[False] | None = None,
    end: str | Literal[False] | None = None,
    station: str | Literal[False] | None = None,
    unit: str | None = None,
    window: Sequence[float | str | datetime] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    day_first: bool | None = None,
) -> EventLog:
    """Read a CSV file with a row for each visit and the columns arrival, start, end and station.

    Only the arrival column is required. ``arrival``, ``start``, ``end`` and ``station`` give the headings, if the file
    has others, and ``False`` leaves an optional column out. Numbers are kept as they are. Timestamps and times of day
    become the time since observation began, in ``unit``: ``"seconds"`` (the default), ``"minutes"``, ``"hours"`` or
    ``"days"``. ``window`` is when observation began and ended, written like the file's times.

    Where the file can be read in two ways, a ``ModelError`` names the line and asks for ``encoding``, ``decimal``
    (``"."`` or ``","``) or ``day_first``.

    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "desk.csv")
    ...     _ = path.write_text("Arrival;Start;End\\n9:00;9:00;9:04\\n9:03;9:04;9:10\\n")
    ...     log = read_log(path, unit="minutes")
    >>> log.service_times
    array([4., 6.])
    """
    if not isinstance(path, str | os.PathLike):
        raise ModelError(f"path must be a file's name, not a {type(path).__name__}. qt.EventLog takes lists of times.")
    if unit is not None:
        arguments.one_of("unit", unit, SECONDS)
    if decimal is not None:
        arguments.one_of("decimal", decimal, (".", ","))
    if day_first not in (None, True, False):
        raise ModelError(f"day_first must be True or False, not {day_first!r}.")
    if window is not None and np.array(window, dtype=object).shape != (2,):
        raise ModelError(f"window must be (beginning, end), not {window!r}.")

    landmarks = set().union(*HEADINGS["arrival"]) if arrival is None else {plain(str(arrival))}
    fix = "Head that column 'arrival', or pass its exact heading as arrival='...'."
    sheet = read_sheet(Path(path).expanduser(), landmarks, encoding, wanted="the arrival times", fix=fix)
    sheet.refuse_summary({"total", "totals", "grandtotal", "subtotal", "sum", "average", "mean"}, of="a visit")
    columns = _columns(sheet, {"arrival": arrival, "start": start, "end": end, "station": station, "date": None})
    if arrival is None:
        _check_one_row_per_visit(sheet)
    named = columns.pop("station", None)
    if "date" in columns:
        _add_dates(columns.pop("date"), columns)
    if window is not None:
        columns["window"] = [Cell(str(edge), "window") for edge in window]
    values = _read_times(columns, sheet.separator, unit, decimal, day_first)
    stations = None if named is None else _stations(named, sheet.guessed)
    try:
        edges = None if window is None else (float(values["window"][0]), float(values["window"][1]))
        return EventLog(values["arrival"], values.get("start"), values.get("end"), stations=stations, window=edges)
    except EntryError as error:
        midnight = isinstance(error, TimeOrderError) and times.kind(columns["arrival"][error.index]) == "time of day"
        hint = " If the visit runs past midnight, write each time with its date." if midnight else ""
        raise ModelError(f"{sheet.name}, line {list(sheet.rows)[error.index]}: {error.cause}{hint}") from None


def _columns(sheet: Sheet, chosen: dict[str, str | Literal[False] | None]) -> dict[str, list[Cell]]:
    """The cells of each column that the file has. Headings named by the caller are taken first."""
    found: dict[str, int] = {}
    for role, heading in sorted(chosen.items(), key=lambda item: item[1] is None):
        if heading is False and role != "arrival":
            continue
        free = {i: text for i, text in enumerate(sheet.headings) if i not in found.values()}
        if heading is None:
            attempts = [[i for i in free if bare(free[i]) in known] for known in HEADINGS[role]]
        else:
            attempts = [[i for i in free if free[i] == heading]]
            attempts += [[i for i in free if form(free[i]) == plain(str(heading))] for form in (plain, bare)]
        matches = next(filter(None, attempts), [])
        if len(matches) > 1:
            rivals = " and ".join(repr(free[i]) for i in matches)
            fix = "Rename one" if role == "date" else f"Rename one, or choose with {role}='...'"
            raise ModelError(f"{sheet.name}: the columns {rivals} could each be the {role}. {fix}.")
        if matches:
            found[role] = matches[0]
        elif heading is not None or role == "arrival":
            raise ModelError(f"{sheet.name} has no column for {role}={heading!r}. Its headings are {sheet.headings}.")
    return {role: sheet.column(index) for role, index in found.items()}


def _check_one_row_per_visit(sheet: Sheet) -> None:
    """A log with a row for each event has one column of times, and reading it would count departures as arrivals."""
    headings = [bare(heading) for heading in sheet.headings]
    if HEADINGS["arrival"][0].isdisjoint(headings):
        for i in (i for i, heading in enumerate(headings) if heading in ("event", "eventtype", "type", "kind")):
            for cell in sheet.column(i):
                if plain(cell.text) in set().union(*HEADINGS["start"], *HEADINGS["end"]):
                    raise cell.error("suggests a row for each event. Give each visit one row: arrival, start, end.")


def _stations(cells: list[Cell], guessed: bool) -> list[str]:
    spelling: dict[str, str] = {}
    for cell in cells:
        if not cell.text:
            raise cell.error("names no station. Fill it in, or pass station=False to treat all rows as one station.")
        if guessed and not cell.text.isascii():
            raise cell.error(
                "is a guess, since the file is not UTF-8. If it looks right, pass encoding='cp1252'; "
                "if not, pass your own code page, or save the file as CSV UTF-8."
            )
        spelling.setdefault(cell.text.casefold(), cell.text)
    return [spelling[cell.text.casefold()] for cell in cells]


def _add_dates(dates: list[Cell], columns: dict[str, list[Cell]]) -> None:
    """Put each row's date in front of its times of day."""
    for cells in columns.values():
        for i, (date, cell) in enumerate(zip(dates, cells, strict=True)):
            if times.kind(cell) == "time of day":
                if times.is_blank(date):
                    raise date.error("is not a date. Fill it in on every row.")
                cells[i] = Cell(f"{date.text} {cell.text}", cell.place)


def _read_times(
    columns: dict[str, list[Cell]], separator: str, unit: str | None, decimal: str | None, day_first: bool | None
) -> dict[str, np.ndarray]:
    """Turn every column into numbers on one clock, with NaN for blanks."""
    filled = {role: [cell for cell in cells if not times.is_blank(cell)] for role, cells in columns.items()}
    for cell in columns["arrival"] + columns.get("window", []):
        if times.is_blank(cell):
            raise cell.error("is not a time, and this one cannot be left out. Fill it in, or remove the row.")
    cells = [cell for column in filled.values() for cell in column]
    kind = times.kind(cells[0])
    if odd := next((cell for cell in cells if times.kind(cell) != kind), None):
        if kind == "timestamp":
            times.timestamps(cells[:1], True if day_first is None else day_first)  # the first cell may be the fault
        raise odd.error(
            f"is not a {kind}, as the first arrival {cells[0].text!r} is. Write every time in the same way."
        )

    if kind == "number":
        if unit is not None:
            raise ModelError(f"unit={unit!r} is for timestamps. This log holds numbers, which keep their own unit.")
        # The window comes from Python, so its decimal mark says nothing about the file's.
        edges = filled.get("window", [])
        read = times.numbers(cells[: len(cells) - len(edges)], decimal, separator) + times.numbers(edges, None, ",")
        # Spreadsheets count days from 1900: these would be up to a year's dates, somewhere from 2000 to 2050.
        if 36_526 <= min(read) <= max(read) <= min(min(read) + 366, 55_000) and any(value % 1 for value in read):
            warnings.warn(
                f"{cells[0].place}: {cells[0].text!r} looks like a spreadsheet's number for a date. If so, every time "
                "is in days and every rate per day; format the cells as dates and save again to choose the unit.",
                stacklevel=3,
            )
    else:
        if kind == "time of day":
            read = [times.seconds_of_day(cell) for cell in cells]
            _check_one_day(filled["arrival"], read)
        else:
            stamps = times.timestamps(cells, day_first)
            read = [(stamp - stamps[0]).total_seconds() for stamp in stamps]
        origin = read[-2] if "window" in columns else min(read[: len(filled["arrival"])])
        # Rounding to the microsecond removes the noise of the subtraction, so the order of the rows cannot matter.
        read = [round(seconds - origin, 6) / SECONDS[unit or "seconds"] for seconds in read]
    stream = iter(read)
    return {
        role: np.array([math.nan if times.is_blank(c) else next(stream) for c in columns[role]]) for role in columns
    }


def _check_one_day(arrivals: list[Cell], seconds: list[float]) -> None:
    """Times of day that are in order but for a long step back have crossed midnight, or a 12-hour clock's noon."""
    steps = [later - earlier for earlier, later in pairwise(seconds[: len(arrivals)])]
    in_order = sum(step >= 0 for step in steps) >= sum(step < 0 for step in steps)
    for cell, step in zip(arrivals[1:], steps, strict=True):
        if (-step if in_order else step) > 6 * 3600:
            raise cell.error(
                "is over six hours out of order. If the log passes midnight, add a date column; if it passes noon, "
                "add AM and PM; if neither, sort the rows by arrival."
            )
