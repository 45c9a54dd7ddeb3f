"""Moodle's grading worksheet. It is in the instructor's language, so it is read by its shape wherever that will do.

Identifier     Full name  Email address  Status                              ...  Last modified (submission)  ...
Participant 9  Wei Li     wei@uni.edu    Submitted for grading - 1 day late  ...  Sunday, 20 December 2026, ...
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from qteach._support.csv_files import Sheet, plain, read_sheet
from qteach.course.lms.roster import EMAILS, IDS, NAMES, find_column, find_columns, unwrapped
from qteach.course.notebook.pool import plain_id
from qteach.course.notebook.reading import LARGEST_MB
from qteach.errors import UserError

IDENTIFIERS = ["identifier", "identifiant", "identificador", "id"]
# Nothing in its shape tells this status from "Reopened", so here the words of Moodle's language packs are needed.
SUBMITTED = {
    "Arabic": "مسلمة للتقييم",
    "Basque": "Kalifikatua izan dadin bidalita",
    "Catalan": "S'ha tramès per qualificar",
    "Chinese": "已提交请评分",
    "Dutch": "Opdracht ingestuurd om te beoordelen",
    "English": "Submitted for grading",
    "French": "Remis pour évaluation",
    "Galician": "Entregado para cualificacións",
    "German": "Zur Bewertung abgegeben",
    "Greek": "Υποβλήθηκε για βαθμολόγηση",
    "Italian": "Consegnato per la valutazione",
    "Japanese": "評定のために提出済み",
    "Korean": "채점을 위해 제출되었습니다.",
    "Lithuanian": "Pateikta vertinimui",
    "Portuguese": "Submetido para avaliação",
    "Romanian": "Trimis pentru notare",
    "Russian": "Отправлено для оценивания",
    "Spanish": "Enviado para calificar",
    "Swedish": "Inlämnad för betygsättning",
    "Turkish": "Not verilmesi için gönderildi",
    "Ukrainian": "Здано на оцінення",
    "Urdu": "درجہ بندی کے لیے جمع کرایا",
}
BRACKETS = re.compile(r"[(\uff08]")  # in each of those languages only a draft has them: "Draft (not submitted)"
YEAR = re.compile(r"\d{4}")
FIX = "In Moodle, open the assignment's submissions and choose 'Download grading worksheet'."


@dataclass(frozen=True)
class Participant:
    """A row. ``ids`` are all that might identify them on the roster.

    ``status``, ``modified``, the time of their last change, and ``due`` are as Moodle words them, or "" if it gives
    none. It has due dates only if some are overridden.
    """

    name: str
    ids: set[str]
    status: str
    modified: str
    due: str = ""
    in_order: bool = True  # if the columns have been moved, ``modified`` may be some other time

    @property
    def state(self) -> str:
        """The status without the remarks that follow it, on lateness, marking or an extension."""
        return _pieces(self.status)[0]

    @property
    def has_work(self) -> bool:
        return bool(self.modified or _is_submitted(self.state) or BRACKETS.search(self.state))

    @property
    def late(self) -> bool:
        """Only two remarks have a number in them: how late the work was, and the date of an extension."""
        remarks = _pieces(self.status)[1:]
        return self.has_work and any(re.search(r"\d", text) and not YEAR.search(text) for text in remarks)

    @property
    def deadline(self) -> str:
        """The remark that holds the date of their extension, or else their due date."""
        return next((text for text in _pieces(self.status)[1:] if _is_time(text)), self.due)

    @property
    def doubt(self) -> str:
        """Why a file of theirs may not count as handed in, or ""."""
        if not self.status or _is_submitted(self.state):
            return ""
        if BRACKETS.search(self.state):
            return "Moodle lists this as a draft, not handed in."
        return f"Moodle lists this as '{self.state[:80]}', which could not be read as handed in."


def open_worksheet(path: Path) -> Sheet:
    if path.stat().st_size > LARGEST_MB * 2**20:
        raise UserError(f"{path.name} is larger than {LARGEST_MB} MB, so it is no worksheet. {FIX}")
    return read_sheet(path, IDENTIFIERS, None, wanted="Moodle's participant numbers", fix=FIX, or_first_line=True)


def read_worksheet(path: Path) -> dict[str, Participant]:
    """By participant number. Moodle draws those afresh for each assignment, so the roster cannot keep them."""
    sheet = open_worksheet(path)
    number = find_column(sheet, IDENTIFIERS) or 0
    numbers = _numbers(sheet, number)
    status = _status_column(sheet)
    name = find_column(sheet, [*NAMES, "vollständigername", "nomcomplet", "nombrecompleto"])
    name = number + 1 if name is None else name
    if name in (status, len(sheet.headings)):
        raise UserError(f"{path.name} has no column of names. If marking is anonymous, reveal the identities first.")

    # A site chooses what stands between the name and the status. A column that repeats itself identifies nobody.
    chosen = [i for i in _columns(sheet, _are_distinct) if name < i < (status or 0)]
    ids = {*find_columns(sheet, IDS + EMAILS), *chosen} - {number}
    times, due = time_columns(sheet), _due_column(sheet, status)
    if number == 0:  # in Moodle's own order the last of these is the time of marking, and the first may be deadlines
        times = times[-2:-1]
    in_order = number == 0 and status is not None and all(status < i for i in times)
    return {
        key: Participant(
            row[name],
            {plain_id(unwrapped(row[i])) for i in ids if row[i]},
            "" if status is None else row[status],
            next((row[i] for i in times if _is_time(row[i])), ""),
            "" if due is None else row[due],
            in_order,
        )
        for key, row in zip(numbers, sheet.rows.values(), strict=True)
    }


def time_columns(sheet: Sheet) -> list[int]:
    return _columns(sheet, lambda cells: all(cell.lstrip("'") == "-" or _is_time(cell) for cell in cells))


def _due_column(sheet: Sheet, status: int | None) -> int | None:
    """With overrides, three columns of dates follow the status: opening, due and cut-off. Any may be empty."""
    dates = _columns(sheet, lambda cells: all(_is_time(cell) for cell in cells if cell))
    return status + 2 if status is not None and {status + 1, status + 2, status + 3} <= set(dates) else None


def _numbers(sheet: Sheet, column: int) -> list[str]:
    numbers: list[str] = []
    for cell in sheet.column(column):
        if not (found := re.fullmatch(r"\D*(\d+)", cell.text)):
            raise cell.error(f"is not a participant's number, such as 'Participant 9'. {FIX}")
        if found[1] in numbers:
            raise cell.error(f"is in the file twice. {FIX}")
        numbers.append(found[1])
    return numbers


def _status_column(sheet: Sheet) -> int | None:
    """Moodle 4.5 ends every status with dashes. Earlier versions are known by the word for work handed in."""
    worded = _columns(sheet, lambda cells: any(_is_submitted(_pieces(cell)[0]) for cell in cells))
    dashed = _columns(sheet, lambda cells: all(cell.endswith(" -") for cell in cells))
    return next(iter(dashed + worded + find_columns(sheet, ["status", "estado", "statut"])), None)


def _columns(sheet: Sheet, test: Callable[[list[str]], bool]) -> list[int]:
    return [i for i in range(len(sheet.headings)) if test([row[i] for row in sheet.rows.values()])]


def _pieces(status: str) -> list[str]:
    return re.split(r" -(?= |$)", status)


def _is_submitted(state: str) -> bool:
    return plain(state) in map(plain, SUBMITTED.values())


def _is_time(cell: str) -> bool:
    return bool(YEAR.search(cell)) and len(re.findall(r"\d+", cell)) >= 4  # a year, a day, an hour and a minute


def _are_distinct(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return len(set(filled)) == len(filled)
