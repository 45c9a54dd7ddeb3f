"""From a download to ``submitted/<student>/<assignment>/``. Work that is replaced is set aside, never deleted."""

import shlex
import shutil
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from qteach._support.locations import scratch
from qteach.course.folder import Course
from qteach.course.grading.master_copy import digest_of, load_master_copy
from qteach.course.ledger import Ledger, Receipt
from qteach.course.lms.dates import WorksheetTimes
from qteach.course.lms.download import open_download
from qteach.course.lms.matching import Evidence, Matcher, row_of
from qteach.course.lms.roster import Student, enrolled
from qteach.course.lms.senders import Sender, Upload, group_by_sender
from qteach.course.lms.unpacking import claims, unpack
from qteach.course.lms.worksheet import Participant, read_worksheet
from qteach.course.notebook.pool import plain_id
from qteach.course.notebook.reading import files_in
from qteach.course.term.record import Term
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
    awaited: list[str] = field(default_factory=list)
    extended: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)
    doubted: list[str] = field(default_factory=list)
    displaced: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    unmatched: list[str] = field(default_factory=list)
    times: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)


def collect(
    course: Course,
    name: str,
    download: Path,
    *,
    told: Mapping[str, str],
    worksheet: Path | None = None,
    zone: str | None = None,
) -> Collected:
    """``told`` maps an LMS's number for someone, or a file's path in the download, to a student's id.

    ``zone`` is the time zone of the worksheet, and is remembered.
    """
    with course.gradebook() as gradebook:
        load_master_copy(course, name, gradebook)
        students, due = enrolled(gradebook), gradebook.find_assignment(name).duedate
    if not students:
        raise UserError("The course has no students to match the files to. Add them first: qteach roster FILE")
    if course.place("submitted", name, "anyone").resolve().is_relative_to(download.resolve()):
        raise UserError(f"{download} holds the course's own submissions. Name the LMS's download instead.")
    participants = read_worksheet(worksheet) if worksheet else {}
    term = Term.load(course)
    times = WorksheetTimes(term, name, due, zone)
    collector = _Collector(course, name, times)
    with open_download(download) as entries, scratch(course.root) as folder:
        if not entries:
            raise UserError(f"{download} holds no files.")
        collector.report.left_out += [f"{entry.path}: it leaves the folder" for entry in entries if entry.escapes]
        ids, numbers = {plain_id(one.id) for one in students}, {one.lms_user_id for one in students}
        groups = group_by_sender([entry for entry in entries if not entry.escapes], name, ids, numbers)
        # The worksheet is believed about those who sent no file only if it fits someone who did.
        fits = any(row_of(sender, participants) for sender in groups)
        listed = [Sender("moodle", key, row.name) for key, row in participants.items()] if fits else []
        fileless = [sender for sender in listed if sender not in groups]
        collector.ledger.told |= _checked(told, [*groups, *fileless], students)
        collector.take(groups, students, participants, folder)
        collector.look_for(fileless, students, participants)
    report = collector.report
    if times.has_news:
        term.save(course)
    report.times, report.extended = times.remarks(), sorted(times.extended)
    expected = {student.id for student in students if term.is_set(name, student.id)}
    report.absent = sorted(expected - {*course.submitters(name), *report.awaited})
    if any(sender.kind == "moodle" for sender in groups) and not any(row.status for row in participants.values()):
        cause = f"No column of statuses was found in {worksheet.name}" if worksheet else "No --worksheet was given"
        report.unknown.append(f"{cause}, and a Moodle download does not show which work is late or only a draft.")
    return report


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
    def __init__(self, course: Course, name: str, times: WorksheetTimes) -> None:
        self.course, self.name, self.times = course, name, times
        self.ledger, self.report = Ledger.load(course, name), Collected()

    def take(
        self,
        groups: dict[Sender, list[Upload]],
        students: list[Student],
        participants: dict[str, Participant],
        workplace: Path,
    ) -> None:
        ledger, report = self.ledger, self.report
        # What waits is judged afresh if it is here again. A file that names no sender may have been renamed since.
        here = {upload.entry.path for uploads in groups.values() for upload in uploads}
        ledger.waiting = {
            key: path for key, path in ledger.waiting.items() if path not in here and not key.startswith("unknown")
        }
        ignored = [sender for sender in groups if ledger.told.get(str(sender)) == NOBODY]
        for sender in ignored:
            report.left_out += [f"{upload.entry.path}: you matched it to nobody" for upload in groups.pop(sender)]
        folders = {sender: workplace / str(number) for number, sender in enumerate(groups)}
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
            row = row_of(sender, participants)
            if match.student:
                if row and match.evidence == Evidence.NUMBER:
                    ledger.told[str(sender)] = match.student  # so the next download needs no worksheet
                newest = max(uploads, key=lambda upload: upload.number)
                receipt = Receipt(str(sender), [_digest(folders[sender])], newest.number, newest.late)
                receipt.dated = bool(row and row.status) or sender.kind == "canvas"
                if sender.kind == "canvas":
                    receipt.file = _name_to_answer(uploads)
                elif row:
                    receipt.late, receipt.doubt = row.late, row.doubt
                    receipt.time = self.times.take(match.student, row)
                elif participants and sender.kind == "moodle":
                    report.unknown.append(f"The worksheet has no row for {match.student}, who may be late or a draft.")
                self._deliver(folders[sender], match.student, receipt)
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
                is_work = sender.kind != "unknown" or sender.key.lower().endswith(".ipynb")
                if is_work and not any(_digest(folders[sender]) in old for old in held):
                    ledger.waiting[str(sender)] = uploads[0].entry.path
            ledger.save(self.course, self.name)
        ledger.save(self.course, self.name)

    def look_for(self, fileless: list[Sender], students: list[Student], participants: dict[str, Participant]) -> None:
        """Those in the worksheet from whom no file came must not pass for missing if it shows work of theirs."""
        ledger, report = self.ledger, self.report
        matcher, awaited = Matcher(students, ledger.told, participants, {}), set(ledger.awaited)
        for sender in fileless:
            row, match = participants[sender.key], matcher.match(sender)
            ledger.waiting.pop(str(sender), None)
            if match.student not in ("", NOBODY):
                self.times.take_extension(match.student, row)
            if match.student == NOBODY:
                awaited.discard(Matcher(students, {}, participants, {}).match(sender).student)
            elif not row.has_work:
                awaited.discard(match.student)
            elif match.student:
                awaited.add(match.student)
            elif all(receipt.sender != str(sender) for receipt in ledger.receipts.values()):
                ledger.waiting[str(sender)] = what = f"{row.name}'s work, which the worksheet shows but no file holds"
                fix = f"Collect again with --match {sender.key}=ID, or =- for nobody"
                report.unmatched.append(f"{what}: {match.doubt}. {fix}")
            # They may have withdrawn what was collected before.
            if row.doubt and (receipt := ledger.receipts.get(match.student)) and receipt.sender == str(sender):
                receipt.doubt = row.doubt
                report.doubted.append(f"{match.student}: {row.doubt}")
        ledger.awaited = report.awaited = sorted(
            student for student in awaited if not files_in(self.course.place("submitted", self.name, student))
        )
        ledger.save(self.course, self.name)

    def _settle(self, sender: Sender, student: str) -> None:
        """This sender is this student. Take their work back from anyone else who was given it."""
        self.ledger.waiting.pop(str(sender), None)
        for other, receipt in list(self.ledger.receipts.items()):
            if receipt.sender == str(sender) and other != student:
                self._set_aside(other)
                del self.ledger.receipts[other]
                self.report.withdrawn.append(other)

    def _deliver(self, folder: Path, student: str, receipt: Receipt) -> None:
        target, report = self.course.place("submitted", self.name, student), self.report
        old, (digest,), is_dated = self.ledger.receipts.get(student), receipt.digests, receipt.dated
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
        elif old and receipt.upload < old.upload:
            receipt.late, receipt.upload, receipt.file = old.late, old.upload, old.file
        if old and not is_dated and student in report.unchanged:
            receipt.dated, receipt.time = old.dated, old.time
        if old and not is_dated and (old.sender == receipt.sender or student in report.unchanged):
            receipt.late, receipt.doubt = old.late, old.doubt  # until a worksheet says otherwise
        receipt.digests = [*(other for other in (old.digests if old else []) if other != digest), digest]
        self.ledger.receipts[student] = receipt
        if receipt.late:
            report.late.append(student)
        if receipt.doubt:
            report.doubted.append(f"{student}: {receipt.doubt}")

    def _set_aside(self, student: str) -> Path | None:
        """Move a student's work, if there is any, and return where to."""
        folder = self.course.place("submitted", self.name, student)
        if not folder.exists():
            return None
        shelf = self.course.root / "collected" / self.name / student
        shelf.mkdir(parents=True, exist_ok=True)
        return Path(shutil.move(folder, next(shelf / str(n) for n in count(1) if not (shelf / str(n)).exists())))


def _name_to_answer(uploads: list[Upload]) -> str:
    """Of a Canvas student's uploads, the latest notebook, or else the latest archive."""

    def merit(upload: Upload) -> tuple[bool, bool, int]:
        name = upload.entry.path.lower()
        return name.endswith(".ipynb"), name.endswith(".zip"), upload.number

    return max(uploads, key=merit).entry.parts[-1]


def _digest(folder: Path) -> str:
    return digest_of({path.relative_to(folder).as_posix(): path for path in files_in(folder)}, "")
