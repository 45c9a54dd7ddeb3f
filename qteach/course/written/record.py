"""What has no place in nbgrader's gradebook: the edited rubrics, who has which item, and who is marking what.

It is ``marking/NAME.json``. Change it only while the gradebook is locked, since another server may be using it too.
"""

import json
import math
import secrets
from dataclasses import dataclass, field
from pathlib import Path

from qteach._support.locations import write
from qteach.course.folder import Course
from qteach.errors import UserError

FORMAT = 1


@dataclass(frozen=True)
class Item:
    id: str
    comment: str
    marks: float


@dataclass(frozen=True)
class Rubric:
    """``worth`` is what the question was worth when these items were written."""

    worth: float
    items: list[Item]

    def find(self, id: str) -> Item | None:
        return next((item for item in self.items if item.id == id), None)


@dataclass(frozen=True)
class Given:
    """A mark as it was given here, with digests of the ``answer`` that it was for, and of all that was ``handed_in``.

    ``item`` is "" for a mark of the answer's own. ``comment`` is the item's, without what the marker added to it.
    """

    item: str
    marks: float
    comment: str
    answer: str
    handed_in: str


@dataclass(frozen=True)
class Claim:
    """The answer on a marker's screen. ``until`` is in seconds since 1970."""

    answer: str
    until: float


@dataclass
class Record:
    """``rubrics`` is by question, ``given`` by question and student, and ``claims`` by marker.

    ``salt`` shuffles the class, so that neither an answer's place nor its address tells whose it is.
    """

    salt: str = field(default_factory=lambda: secrets.token_hex(16))
    rubrics: dict[str, Rubric] = field(default_factory=dict)
    given: dict[str, dict[str, Given]] = field(default_factory=dict)
    claims: dict[str, Claim] = field(default_factory=dict)

    @classmethod
    def load(cls, course: Course, name: str) -> "Record":
        path = _path(course, name)
        if not path.exists():
            return cls()
        try:
            data = json.loads(path.read_bytes())
            if data["format"] > FORMAT:
                raise UserError(f"{path} was written by a later version of qteach. Upgrade qteach to open it.")
            rubrics = {
                question: Rubric(_number(rubric["worth"]), [_item(**item) for item in rubric["items"]])
                for question, rubric in data["rubrics"].items()
            }
            given = {
                question: {student: Given(**fields) for student, fields in students.items()}
                for question, students in data["given"].items()
            }
            claims = {marker: Claim(**fields) for marker, fields in data["claims"].items()}
            return cls(data["salt"], rubrics, given, claims)
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise UserError(
                f"{path} is damaged. Restore it, or delete it: that loses your edits to the rubrics, but no mark."
            ) from error

    def save(self, course: Course, name: str) -> None:
        write(_path(course, name), json.dumps({"format": FORMAT, **vars(self)}, default=vars, indent=1).encode())


def _item(id: str, comment: str, marks: float) -> Item:
    """Items are what someone might edit by hand, and their marks go into the gradebook."""
    return Item(id.strip(), comment.strip(), _number(marks))


def _number(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError(value)
    return value


def _path(course: Course, name: str) -> Path:
    return course.root / "marking" / f"{name}.json"
