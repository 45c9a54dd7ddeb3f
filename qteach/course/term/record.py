"""``term.json``: what nbgrader's gradebook has no column for. Its times are in UTC."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path

from qteach._support.locations import write
from qteach.course.folder import Course, reading_record
from qteach.errors import UserError

FORMAT = 1
NAME = "term.json"


@dataclass
class Rules:
    """An assignment's. ``zone`` is the one that its times are shown in, and no ``sections`` means the whole class.

    nbgrader keeps an extension on a submission, so ``extensions`` holds those given before there was one, and Moodle's.
    ``handed_in`` holds, by student, a time that the instructor supplied and the version of the work that it is for.
    """

    zone: str = "UTC"
    penalty_per_day: float | None = None
    sections: list[str] = field(default_factory=list)
    extensions: dict[str, str] = field(default_factory=dict)
    handed_in: dict[str, list[str]] = field(default_factory=dict)


@dataclass
class Term:
    """``sections`` has each student's, as the roster words them. ``moodle_zone`` is that of the worksheets' times."""

    assignments: dict[str, Rules] = field(default_factory=dict)
    sections: dict[str, str] = field(default_factory=dict)
    moodle_zone: str = ""

    @classmethod
    def load(cls, course: Course) -> "Term":
        if not (path := cls.path(course)).exists():
            return cls()
        with reading_record(path, FORMAT, "Restore it: it holds the penalties and the sections.") as data:
            assignments = {name: Rules(**fields) for name, fields in data["assignments"].items()}
            return cls(assignments, dict(data["sections"]), data["moodle_zone"])

    @staticmethod
    def path(course: Course) -> Path:
        return course.root / NAME

    def save(self, course: Course) -> None:
        write(self.path(course), json.dumps({"format": FORMAT, **asdict(self)}, indent=1).encode())

    def rules(self, name: str) -> Rules:
        return self.assignments.setdefault(name, Rules())

    def is_set(self, name: str, student: str) -> bool:
        """Whether an assignment is for this student."""
        sections = self.rules(name).sections
        return not sections or any(is_in(section, self.sections.get(student, "")) for section in sections)

    def checked_sections(self, typed: Sequence[str]) -> list[str]:
        """A misspelt section would set the assignment for nobody."""
        names = [" ".join(section.split()) for section in typed]
        if [name.lower() for name in names] == ["all"]:
            return []
        known = sorted(filter(None, set(self.sections.values())))
        for name in names:
            if not (name and any(is_in(name, listed) for listed in known)):
                fix = f"It has: {'; '.join(known)}." if known else "Run qteach roster on a list with a Section column."
                raise UserError(f"Nobody on the roster is in a section '{name}'. {fix}")
        return names


def is_in(section: str, listed: str) -> bool:
    """An LMS lists all of a student's sections in one cell, and a name may itself hold a comma.

    >>> is_in("lab b", "Lecture, Lab A, and Lab B"), is_in("Lab 1", "Lab 10"), is_in("Mon, 9am", "Mon, 9am")
    (True, False, True)
    """
    between = r"[,;] ?| and "
    return bool(re.search(rf"(^|{between}){re.escape(section)}($|{between})", listed, re.I))
