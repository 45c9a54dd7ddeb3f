"""From a download to ``submitted/<student>/<assignment>/``. Work that is replaced is set aside, never deleted."""

import shlex
import shutil
import tempfile
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from qteach.course.folder import Course
from qteach.course.grading.master_copy import digest_of, load_paper
from qteach.course.ledger import Ledger, Receipt
from qteach.course.lms.download import open_download
from qteach.course.lms.matching import Evidence, Matcher, Participant, read_worksheet
from qteach.course.lms.roster import Student, enrolled
from qteach.course.lms.senders import Sender, Upload, group_by_sender
from qteach.course.lms.unpacking import claims, unpack
from qteach.course.notebook.pool import plain_id
from qteach.course.notebook.reading import files_in
from qteach.errors import UserError

NOBODY = "-"  # as the id in a match: these files are no student's


@dataclass
class Collected:
    """What happened. The fields from ``kept`` on hold lines of explanation, and the others ids."""

    new: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    late: list[str] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)
    withdrawn: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)
    displaced: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    unmatched: list[str] = field(default_factory=list)


def collect(
    course: Course, name: str, download: Path, *, told: Mapping[str, str], worksheet: Path | None = None
) -> Collected:
    """``told`` maps an LMS's number for someone, or a file's path in the download, to a student's id."""
    with course.gradebook() as gradebook:
        load_paper(course, name, gradebook)
        students = enrolled(gradebook)
    if not students:
        raise UserError("The course has no students to match the files to. Add them first: qteach roster FILE")
    if course.place("submitted", name, "anyone").resolve().is_relative_to(download.resolve()):
        raise UserError(f"{download} holds the course's own submissions. Name the LMS's download instead.")
    participants = read_worksheet(worksheet) if worksheet else {}
    collector = _Collector(course, name)
    with open_download(download) as entries, tempfile.TemporaryDirectory(dir=course.root, prefix=".") as scratch:
        if not entries:
            raise UserError(f"{download} holds no files.")
        collector.report.left_out += [f"{entry.path}: it leaves the folder" for entry in entries if entry.escapes]
        ids, numbers = {plain_id(one.id) for one in students}, {one.lms_user_id for one in students}
        groups = group_by_sender([entry for entry in entries if not entry.escapes], name, ids, numbers)
        collector.ledger.told |= _checked(told, groups, students)
        collector.take(groups, students, participants, Path(scratch))
    collector.report.absent = sorted({student.id for student in students} - set(course.submitters(name)))
    return collector.report


def _checked(told: Mapping[str, str], senders: Collection[Sender], students: list[Student]) -> dict[str, str]:
    ids = {plain_id(student.id): student.id for student in students} | {NOBODY: NOBODY}
    checked = {}
    for key, id in told.items():
        if len(found := [sender for sender in senders if sender.key == key]) != 1:
            raise UserError(f"--match {key}={id}: '{key}' is not the number of one sender in this download.")
        if plain_id(id) not in ids:
            raise UserError(f"--match {key}={id}: '{id}' is not on the roster. Add them first: qteach roster FILE")
        checked[str(found[0])] = ids[plain_id(id)]
    return checked


class _Collector:
    def __init__(self, course: Course, name: str) -> None:
        self.course, self.name = course, name
        self.ledger, self.report = Ledger.load(course, name), Collected()

    def take(
        self,
        groups: dict[Sender, list[Upload]],
        students: list[Student],
        participants: dict[str, Participant],
        scratch: Path,
    ) -> None:
        ledger, report = self.ledger, self.report
        ignored = [sender for sender in groups if ledger.told.get(str(sender)) == NOBODY]
        for sender in ignored:
            report.left_out += [f"{upload.entry.path}: you matched it to nobody" for upload in groups.pop(sender)]
        folders = {sender: scratch / str(number) for number, sender in enumerate(groups)}
        for sender, uploads in groups.items():
            report.left_out += unpack(uploads, folders[sender])

        claimed = {sender: claims(folder) for sender, folder in folders.items()}
        named = [assignment for assignment, _ in claimed.values() if assignment]
        if len(named) > 1 and self.name not in named:
            raise UserError(f"These notebooks are for {named[0][:64]!r}, not {self.name}. Nothing was collected.")
        typed = {sender: id for sender, (_, id) in claimed.items()}
        earlier = {student: receipt.sender for student, receipt in ledger.receipts.items()}
        matches = Matcher(students, ledger.told, participants, typed).match_all(groups, earlier)
        # Every correction comes before any delivery, so that two students' work can be swapped back.
        for sender in ignored:
            self._settle(sender, NOBODY)
        for sender, match in matches.items():
            if match.student:
                self._settle(sender, match.student)
        for sender, match in matches.items():
            uploads = groups[sender]
            row = participants.get(sender.key) if sender.kind == "moodle" else None
            if match.student:
                if row and match.evidence == Evidence.NUMBER:
                    ledger.told[str(sender)] = match.student  # so the next download needs no worksheet
                newest = max(uploads, key=lambda upload: upload.number)
                receipt = Receipt(
                    str(sender), [_digest(folders[sender])], newest.number, row.late if row else newest.late
                )
                self._deliver(folders[sender], match.student, receipt, dated=bool(row) or sender.kind == "canvas")
            elif sender.kind == "canvas" and sender.name in ("studenttest", "teststudent"):
                ledger.waiting.pop(str(sender), None)
                report.left_out += [f"{upload.entry.path}: it is from Canvas's test student" for upload in uploads]
            else:
                claim = f" The notebook says student_id is '{typed[sender][:64]}'." if typed[sender] else ""
                about = (
                    f"{match.doubt}.{claim} Collect again with --match {shlex.quote(sender.key)}=ID, or =- for nobody"
                )
                report.unmatched += [f"{upload.entry.path}: {about}" for upload in uploads]
                held = [old.digests for old in ledger.receipts.values() if old.sender == str(sender)]
                if sender.kind in ("canvas", "moodle") and not any(_digest(folders[sender]) in old for old in held):
                    ledger.waiting[str(sender)] = uploads[0].entry.path
            ledger.save(self.course, self.name)
        ledger.save(self.course, self.name)

    def _settle(self, sender: Sender, student: str) -> None:
        """This sender is this student. Take their work back from anyone else who was given it."""
        self.ledger.waiting.pop(str(sender), None)
        for other, receipt in list(self.ledger.receipts.items()):
            if receipt.sender == str(sender) and other != student:
                self._set_aside(other)
                del self.ledger.receipts[other]
                self.report.withdrawn.append(other)

    def _deliver(self, folder: Path, student: str, receipt: Receipt, *, dated: bool) -> None:
        """``dated`` says that the download tells who was late."""
        target, report = self.course.place("submitted", self.name, student), self.report
        old, (digest,) = self.ledger.receipts.get(student), receipt.digests
        present = _digest(target) if files_in(target) else None
        if present is None:
            report.new.append(student)
        elif digest == present or (old and digest == old.digests[-1]):
            # The second case keeps whatever the instructor has repaired in the folder since.
            report.unchanged.append(student)
        elif old is None:
            report.kept.append(f"{student}: the work in their folder was put there by hand")
            return
        elif receipt.upload < old.upload if receipt.upload and old.upload else digest in old.digests:
            report.kept.append(f"{student}: the work in their folder is from a later download")
            return
        else:
            report.replaced.append(student)

        if student not in report.unchanged:
            shelved = self._set_aside(student)
            if shelved and any(shelved.rglob("*.ipynb")) and not any(folder.rglob("*.ipynb")):
                root = self.course.root
                report.displaced.append(f"{student}: from {shelved.relative_to(root)} to {target.relative_to(root)}")
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(folder, target)
        elif old and (not dated or receipt.upload < old.upload):
            receipt.late, receipt.upload = old.late, old.upload
        receipt.digests = [*(other for other in (old.digests if old else []) if other != digest), digest]
        self.ledger.receipts[student] = receipt
        if receipt.late:
            report.late.append(student)

    def _set_aside(self, student: str) -> Path | None:
        """Move a student's work, if there is any, and return where to."""
        folder = self.course.place("submitted", self.name, student)
        if not folder.exists():
            return None
        shelf = self.course.root / "collected" / self.name / student
        shelf.mkdir(parents=True, exist_ok=True)
        return Path(shutil.move(folder, next(shelf / str(n) for n in count(1) if not (shelf / str(n)).exists())))


def _digest(folder: Path) -> str:
    return digest_of({path.relative_to(folder).as_posix(): path for path in files_in(folder)}, "")
