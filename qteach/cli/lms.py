"""The instructor's commands for moving students, work and marks to and from a learning management system."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import click

from qteach.cli.options import check_ending
from qteach.errors import UserError

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
FORMS = click.Choice(["csv", "canvas", "moodle"], case_sensitive=False)
AWAITED = "Moodle's worksheet shows work, but no file came. Download again. --missing-zero gives no 0 to"


@click.command(epilog="Example: qteach roster class.csv")
@click.argument("file", type=FILE)
@click.option("--id-column", metavar="HEADING", help="The column with the ids that students type into notebooks.")
@click.option("--encoding", metavar="NAME", help="The file's encoding, such as cp1250, if accents come out wrong.")
@click.option("--dry-run", is_flag=True, help="Show the students as they were read, and store nothing.")
def roster(file: Path, id_column: str | None, encoding: str | None, dry_run: bool) -> None:
    """Add students from a CSV file.

    It may come from Canvas, Moodle or a spreadsheet. Run this again when students join: nobody is removed.
    """
    from qteach._support.tables import Table
    from qteach.course.folder import Course
    from qteach.course.lms.roster import enrol, enrolled, read_roster

    course = Course.find()
    with course.gradebook() as gradebook:
        known = {student.id: student for student in enrolled(gradebook)}
        found = read_roster(file, known.values(), id_column=id_column, encoding=encoding)
        new = [student for student in found.students if student.id not in known]
        changed = [student for student in found.students if known.get(student.id, student) != student]
        if dry_run:
            rows = [[one.id, one.name, one.email, one.lms_user_id] for one in found.students]
            _say(*Table("Nothing is stored.", ["id", "name", "email", "Canvas number"], rows).text().splitlines())
        else:
            enrol(gradebook, new + changed)
    _say(f"Students in {file.name}: {len(found.students)} ({len(new)} new, {len(changed)} updated).")
    renamed = [one for one in changed if known[one.id].name not in ("", one.name)]
    _list("Renamed:", [f"{one.id}: {known[one.id].name}, now {one.name}" for one in renamed])
    _ids("On the roster but not in this file, and kept", sorted(known.keys() - {one.id for one in found.students}))
    _say(
        f"Their ids are from the column '{found.id_column}', such as {found.students[0].id}. "
        "Tell students to type that as their student_id: it decides their numbers."
    )
    if found.canvas_points and not dry_run:
        found.canvas_points.save(course)
        _say(f"Assignments whose maximum in Canvas is noted, for qteach export: {len(found.canvas_points.points)}.")
    _say(*(f"WARNING: {warning}" for warning in found.warnings))


@click.command(epilog="Example: qteach collect hw1 submissions.zip")
@click.argument("name")
@click.argument("download", metavar="ZIP_OR_DIR", type=click.Path(exists=True, path_type=Path))
@click.option("--worksheet", type=FILE, help="Moodle's grading worksheet, which shows namesakes, drafts and lateness.")
@click.option("--match", multiple=True, metavar="NUMBER=ID", help="Say whose an unmatched file is; ID - for nobody's.")
def collect(name: str, download: Path, worksheet: Path | None, match: tuple[str, ...]) -> None:
    """File a Canvas or Moodle download under each student's id."""
    if wrong := [pair for pair in match if not all(pair.rpartition("="))]:
        raise UserError(f"--match takes the number in the file's name and an id, as in 4821=s1234, not '{wrong[0]}'.")
    from qteach.course.folder import Course
    from qteach.course.lms import collect as collecting

    told = {key: id for key, _, id in (pair.rpartition("=") for pair in match)}
    done = collecting.collect(Course.find(), name, download, told=told, worksheet=worksheet)
    _say(f"{name}: {len(done.new)} new, {len(done.replaced)} replaced, {len(done.unchanged)} unchanged.")
    _ids(f"Replaced, with the earlier work kept in collected/{name}/", done.replaced)
    _ids(f"Had someone else's work, now moved to collected/{name}/", done.withdrawn)
    _list("The new upload has no notebook. To mark the earlier one, copy it back:", done.displaced)
    _ids("Late", done.late)
    _list("Collected, but flagged for you to review:", done.doubted)
    _ids("No work collected for", done.absent)
    _ids(f"WARNING: {AWAITED}", done.awaited)
    _list("Not replaced. To take this download's version, remove the student's folder and collect again:", done.kept)
    _list("Left out:", done.left_out)
    _list("NOT MATCHED to a student, and not collected:", done.unmatched)
    _say(*(f"WARNING: {line}" for line in done.unknown))
    if not (done.new or done.replaced or done.unchanged or done.kept or done.withdrawn):
        raise UserError(f"Nothing in {download.name} was collected.")
    _say(f"Next: qteach grade {name}")


@click.command(epilog='Example: qteach export hw1 --to canvas --column "Homework 1" --out marks.csv')
@click.argument("name")
@click.option("--to", "form", type=FORMS, default="csv", show_default=True, help="What will read the file.")
@click.option("--out", required=True, type=click.Path(dir_okay=False, path_type=Path), help="The file to write.")
@click.option("--column", metavar="TITLE", help="The assignment's title in Canvas or Moodle.  [default: NAME]")
@click.option("--out-of", type=click.FloatRange(0.01, 1e5), metavar="N", help="Scale the marks to this maximum.")
@click.option("--missing-zero", is_flag=True, help="Give 0 to students who handed in nothing.")
@click.option("--provisional", is_flag=True, help="Also give the LMS marks that are flagged or not complete.")
def export(
    name: str, form: str, out: Path, column: str | None, out_of: float | None, missing_zero: bool, provisional: bool
) -> None:
    """Write the marks for a spreadsheet, Canvas or Moodle."""
    check_ending(out, ".csv", ".txt")
    if out_of and math.isnan(out_of):
        raise UserError("--out-of takes the maximum mark, as in --out-of 100.")
    from dataclasses import replace

    from qteach._support.locations import write
    from qteach.course.folder import Course
    from qteach.course.grading.gradebook import scores
    from qteach.course.ledger import Ledger
    from qteach.course.lms.canvas_points import CanvasPoints
    from qteach.course.lms.export import (
        UNFINISHED,
        canvas_csv,
        is_ready,
        keep_unless_marks,
        moodle_csv,
        plain_csv,
        rescaled,
    )

    course = Course.find()
    everyone, ledger = scores(course, name), Ledger.load(course, name)
    _list("WARNING: these were handed in, but `qteach collect` matched them to nobody:", [*ledger.waiting.values()])
    missing = {row.student_id for row in everyone if row.status == "missing" and row.score is None}
    awaited = missing.intersection(ledger.awaited)
    _ids(f"WARNING: {AWAITED}", sorted(awaited))
    if missing_zero:
        if ledger.waiting:
            raise UserError("A student who seems to be missing may have sent those. Settle them with collect --match.")
        everyone = [replace(row, score=0) if row.student_id in missing - awaited else row for row in everyone]
    title, points = column or name, CanvasPoints.load(course) if form == "canvas" and not out_of else None
    canvas_maximum = points.maximum(title) if points else None
    if scale := out_of or canvas_maximum:
        everyone = [rescaled(row, scale) for row in everyone]
    late = [student for student, receipt in ledger.receipts.items() if receipt.late]
    rows = [row for row in everyone if form == "csv" or is_ready(row, provisional=provisional)]

    named = {row.student_id for row in rows} | awaited
    for status in dict.fromkeys(row.status for row in everyone):
        flag = "--provisional" if status in UNFINISHED else "--missing-zero" if status == "missing" else ""
        held = [row.student_id for row in everyone if row.status == status and row.student_id not in named]
        _ids(f"Left out, as {status}" + (f" ({flag} puts them in)" if flag else ""), held)
    if form != "csv" and not rows:
        raise UserError(f"No mark is ready for {form.title()}, so nothing was written. See: qteach grade {name}")
    if kept := keep_unless_marks(out):
        _say(f"{out} held something other than exported marks. That is kept as {kept}.")
    if form == "csv":
        write(out, plain_csv(rows, late))
    else:
        write(out, canvas_csv(rows, title, everyone) if form == "canvas" else moodle_csv(rows, title))
    counts = ", ".join(f"{count} {status}" for status, count in Counter(row.status for row in rows).most_common())
    _say(f"Wrote {out}: {counts or 'no students yet'}.")
    _ids("Given 0 for handing in nothing", [r.student_id for r in rows if r.status == "missing" and r.score == 0])
    _ids("Late, with nothing taken off", [r.student_id for r in rows if r.student_id in late and not r.late_penalty])
    if form == "canvas":
        _ids("No Canvas number, so Canvas will look for these ids", [r.student_id for r in rows if not r.lms_user_id])
        _say(f"Import it under Grades. The marks are out of {rows[0].max_score:g}.")
        if points and canvas_maximum:
            _say(
                f"That is the maximum of '{title}' in {points.file}, which qteach roster read on {points.read_on}. "
                "If it has changed in Canvas since, export again with --out-of."
            )
        elif not out_of:
            _say(
                f"WARNING: if Canvas already has '{title}', that keeps its own maximum, and Canvas scales nothing. "
                "Give that maximum with --out-of, or run qteach roster on a new export of Canvas's gradebook."
            )
    elif form == "moodle":
        _say(f"Import it under Grades, into an item whose maximum is {rows[0].max_score:g}; --out-of changes that.")


def _say(*lines: str) -> None:
    for line in lines:
        # Names and file names are students' text, and must not be able to steer the terminal.
        click.echo("".join(c if c.isprintable() else "?" for c in line))


def _ids(heading: str, ids: Sequence[str]) -> None:
    if ids:
        _say(f"{heading}: {', '.join(ids)}")


def _list(heading: str, lines: Sequence[str]) -> None:
    if lines:
        _say(heading, *(f"  {line}" for line in lines))
