"""What has been collected for an assignment. It makes collecting again safe, and tells who sent what, and when."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from qteach._support.locations import write
from qteach.course.folder import Course, reading_record

FORMAT = 3


@dataclass
class Receipt:
    """Where a student's work came from. ``digests`` has one for each version collected, the present one last.

    ``doubt`` is a sentence on why a person should look before the mark stands. The student sees it too.
    ``dated`` says that the LMS told whether it is ``late``, and ``time`` is when it came, in UTC, if that is known.
    ``file`` is Canvas's name for the upload, which feedback must have to find its way back.
    """

    sender: str
    digests: list[str]
    upload: int = 0
    late: bool = False
    doubt: str = ""
    dated: bool = False
    time: str = ""
    file: str = ""


@dataclass
class Ledger:
    """``receipts`` is by student. ``told`` holds the instructor's matches, and ``waiting`` the unmatched senders.

    ``awaited`` holds the students for whom Moodle's worksheet shows work, though no file of theirs has come.
    """

    receipts: dict[str, Receipt] = field(default_factory=dict)
    told: dict[str, str] = field(default_factory=dict)
    waiting: dict[str, str] = field(default_factory=dict)
    awaited: list[str] = field(default_factory=list)

    @classmethod
    def load(cls, course: Course, name: str) -> "Ledger":
        path = cls.path(course, name)
        if not path.exists():
            return cls()
        with reading_record(path, FORMAT, "Delete it and collect again: no student's work is in it.") as data:
            receipts = {id: Receipt(**fields) for id, fields in data["receipts"].items()}
            return cls(receipts, data["told"], data["waiting"], data.get("awaited", []))

    def save(self, course: Course, name: str) -> None:
        write(self.path(course, name), json.dumps({"format": FORMAT, **asdict(self)}, indent=1).encode())

    @staticmethod
    def path(course: Course, name: str) -> Path:
        return course.root / "collected" / f"{name}.json"
