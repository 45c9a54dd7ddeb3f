"""Who sent each file of a download, as far as its name tells."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from qteach.course.lms.download import Entry
from qteach.course.notebook.pool import plain_id

# The name is not just \w, which leaves out the vowel signs of Hindi or Thai, and accents as macOS stores them.
# A name of digits alone is tried first, then no name, and then the shortest that fits.
CANVAS = re.compile(
    r"(?P<name>\d+_||[^\s.]*?_)(?:(?P<late>LATE|late)_)?(?P<number>\d+)_"
    r"(?:(?P<upload>\d+)_(?P<file>.+)|(?P<page>(?:text|link)\.html))"
)
MOODLE = re.compile(r"(?P<name>.*?)_(?P<number>\d+)_assignsubmission_[a-z]+_?(?P<file>.*)")
# In TITLE_USER_attempt_TIME_FILE there may be numbers just where Canvas has its own.
BLACKBOARD = re.compile(r"_attempt_\d{4}(-\d\d){5}[_.]")


@dataclass(frozen=True)
class Upload:
    """A file, the path to give it in the student's folder, and Canvas's number for it, which grows with time."""

    entry: Entry
    parts: list[str]
    number: int = 0
    late: bool = False


@dataclass(frozen=True)
class Sender:
    """``kind`` is canvas or moodle, with the LMS's number as ``key``; id, with a student's id; or unknown."""

    kind: str
    key: str
    name: str = field(default="", compare=False)

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"


def group_by_sender(
    entries: list[Entry], assignment: str, ids: Collection[str], canvas_numbers: Collection[str]
) -> dict[Sender, list[Upload]]:
    """``ids`` are plain. A file whose name says nothing is its own sender, with its path as the key."""
    groups: dict[Sender, list[Upload]] = {}
    for entry in entries:
        canvas = _from_canvas(entry)
        # A name such as alice/hw_1_2_final.ipynb only looks like one of Canvas's.
        certain = canvas if canvas and canvas[0].key in canvas_numbers and len(entry.parts) == 1 else None
        found = _from_moodle(entry) or certain or _by_hand(entry, assignment, ids) or canvas
        sender, upload = found or (Sender("unknown", entry.path), Upload(entry, entry.parts[-1:]))
        # Moodle makes a folder only for someone who sent something, even if that was litter.
        if not entry.is_litter or (sender.kind == "moodle" and "__MACOSX" not in entry.parts):
            groups.setdefault(sender, []).append(upload)
    return groups


def latest(uploads: list[Upload]) -> list[Upload]:
    """Without the files that Canvas has a later copy of. It names a second hw.ipynb hw-1.ipynb."""

    def original(upload: Upload) -> str:
        return re.sub(r"(-\d+| ?\(\d+\))+(?=\.ipynb$)", "", upload.parts[-1].lower())

    newest = {original(upload): upload.number for upload in sorted(uploads, key=lambda upload: upload.number)}
    return [upload for upload in uploads if upload.number == newest[original(upload)]]


def _from_canvas(entry: Entry) -> tuple[Sender, Upload] | None:
    if BLACKBOARD.search(entry.parts[-1]) or not (found := CANVAS.fullmatch(entry.parts[-1])):
        return None
    upload = Upload(entry, [found["file"] or found["page"]], int(found["upload"] or 0), bool(found["late"]))
    return Sender("canvas", found["number"], found["name"].removesuffix("_")), upload


def _from_moodle(entry: Entry) -> tuple[Sender, Upload] | None:
    # The outermost match is Moodle's own: whatever lies within it was named by a student.
    for depth, part in enumerate(entry.parts):
        if found := MOODLE.fullmatch(part):
            parts = [name for name in (found["file"], *entry.parts[depth + 1 :]) if name]
            return Sender("moodle", found["number"], found["name"]), Upload(entry, parts or [part])
    return None


def _by_hand(entry: Entry, assignment: str, ids: Collection[str]) -> tuple[Sender, Upload] | None:
    """ID.ipynb, or anything in a folder named ID."""
    names = [*entry.parts[:-1], re.sub(r"\.(ipynb|zip)$", "", entry.parts[-1], flags=re.I)]
    depths = [depth for depth, name in enumerate(names) if plain_id(name) in ids]
    if not depths:
        return None
    if len({plain_id(names[depth]) for depth in depths}) > 1:
        return Sender("unknown", entry.path), Upload(entry, entry.parts[-1:])
    inside = entry.parts[depths[0] + 1 :] or entry.parts[-1:]
    parts = inside[1:] if len(inside) > 1 and inside[0] == assignment else inside
    return Sender("id", plain_id(names[depths[0]])), Upload(entry, parts)
