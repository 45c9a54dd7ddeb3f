"""The instructor's commands for deadlines, for sending feedback, and for next year."""

import math
from pathlib import Path

import click

from qteach.cli.lms import say, say_ids
from qteach.cli.marks import say_left_out
from qteach.cli.options import check_ending
from qteach.errors import UserError

WAYS = click.Choice(["moodle", "canvas", "folder"], case_sensitive=False)
UPLOAD = {
    "moodle": "In the assignment, choose 'Upload feedback files in a zip'. Upload the worksheet first.",
    "canvas": "On the assignment's page, choose 'Re-Upload Submissions'.",
}


@click.command(epilog='Example: qteach due hw1 "2027-02-01 17:00 Europe/London" --penalty-per-day 10')
@click.argument("name")
@click.argument("when", metavar="[TIME]", required=False)
@click.option(
    "--penalty-per-day",
    type=click.FloatRange(0, 100),
    metavar="PERCENT",
    help="Of the maximum mark, for each day begun.",
)
@click.option(
    "--student", "students", metavar="ID", multiple=True, help="TIME is this student's extension. May be repeated."
)
@click.option("--handed-in", metavar="TIME", help="When the work of --student came in.")
@click.option(
    "--section",
    "sections",
    metavar="NAME",
    multiple=True,
    help="Set it for this section only, or for 'all'. May be repeated.",
)
def due(
    name: str,
    when: str | None,
    penalty_per_day: float | None,
    students: tuple[str, ...],
    handed_in: str | None,
    sections: tuple[str, ...],
) -> None:
    """Set or show a due date, a late penalty and extensions.

    TIME needs a time zone. "none" removes the due date, or with --student an extension.
    """
    for is_wrong, why in (
        (penalty_per_day and math.isnan(penalty_per_day), "--penalty-per-day takes a number, as in 10."),
        (handed_in and not students, "--handed-in needs --student, to say whose work it is."),
        (students and (sections or penalty_per_day is not None), "A penalty or a section is not for one student."),
    ):
        if is_wrong:
            raise UserError(why)
    from qteach.course.folder import Course
    from qteach.course.grade_class import as_enrolled
    from qteach.course.grading.gradebook import scores
    from qteach.course.grading.master_copy import load_master_copy
    from qteach.course.summary import lateness_text
    from qteach.course.term.deadlines import describe, extend, set_due_date
    from qteach.course.term.lateness import supply_time
    from qteach.course.term.record import Term
    from qteach.course.term.times import read_time

    course = Course.find()
    term = Term.load(course)
    rules = term.rules(name)
    time, zone = read_time(when, rules.zone) if when and when.lower() != "none" else (None, rules.zone)
    with course.gradebook() as gradebook:
        load_master_copy(course, name, gradebook)
        assignment = gradebook.find_assignment(name)
        everyone = sorted({student.id for student in gradebook.students}.union(course.submitters(name)))
        ids = [as_enrolled(typed, everyone) for typed in students]
        if penalty_per_day is not None and not (time if when else assignment.duedate):
            raise UserError(f"A penalty needs a due date: qteach due {name} TIME --penalty-per-day {penalty_per_day:g}")
        if sections:
            rules.sections = term.checked_sections(sections)
        for student in ids if handed_in else []:
            supply_time(course, name, rules, student, read_time(handed_in or "", rules.zone)[0])
        for student in ids if when else []:
            extend(gradebook, assignment, rules, student, time)
        if when and not ids:
            say_ids("No longer extended", set_due_date(gradebook, assignment, rules, time))
            rules.zone, rules.penalty_per_day = zone, rules.penalty_per_day if time else None
        if penalty_per_day is not None:
            rules.penalty_per_day = penalty_per_day
        if is_change := bool(when or handed_in or sections or penalty_per_day is not None):
            term.save(course)
        say(*describe(course, assignment, term, everyone))
    rows = scores(course, name)  # this also settles the penalties, for Formgrader
    say(*lateness_text(name, [row for row in rows if not ids or row.student_id in ids]).splitlines())
    if is_change and any(row.score is not None for row in rows):
        say(f"The marks allow for this now. To bring the pages in feedback/ up to date: qteach grade {name}")


@click.command(epilog="Example: qteach feedback hw1 --to moodle --out feedback.zip")
@click.argument("name")
@click.option("--to", "way", type=WAYS, required=True, help="A zip that an LMS hands back, or files named by student.")
@click.option("--out", required=True, type=click.Path(path_type=Path), help="The zip or the folder to write.")
@click.option("--provisional", is_flag=True, help="Also send feedback on work that is flagged or not fully marked.")
def feedback(name: str, way: str, out: Path, provisional: bool) -> None:
    """Pack each student's feedback, to send it to them."""
    if way != "folder":
        check_ending(out, ".zip")
    from qteach._support.locations import write
    from qteach.course.folder import Course
    from qteach.course.ledger import Ledger
    from qteach.course.lms.returning import feedback_pages, for_lms, is_feedback, write_folder

    if out.exists() and not (out.is_dir() if way == "folder" else is_feedback(out)):
        raise UserError(f"{out} is there already, and is not earlier feedback. Give another --out.")
    course = Course.find()
    pages, held = feedback_pages(course, name, provisional=provisional)
    say_left_out([row for row in held if row.status != "missing"])
    if not pages:
        raise UserError(f"No feedback is ready, so nothing was written. See: qteach grade {name}")
    if way == "folder":
        write_folder(out, name, pages)
        say(f"Wrote feedback for {len(pages)} in {out}. Each file's name begins with the student's id.")
        return
    archive, sent = for_lms(way, pages, Ledger.load(course, name).receipts)
    why = f"no upload of theirs from {way.title()} can be answered. Collect its download, or use --to folder"
    say_ids(f"Left out, since {why}", [student for student in pages if student not in sent])
    if not sent:
        raise UserError(f"No feedback can go to {way.title()}, so nothing was written.")
    write(out, archive)
    say(f"Wrote feedback for {len(sent)} in {out}.", UPLOAD[way])


@click.command(epilog="Example: qteach renew ../queues-2028")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@click.option("--seed", type=int, help="Decides the numbers.  [default: one that differs each year]")
def renew(folder: Path, seed: int | None) -> None:
    """Copy the course to DIR for another year, with new numbers.

    Your notebooks, problems, rubrics, settings and files go with it. Students, their work and due dates do not, and
    this course is left as it is.
    """
    from qteach.course.folder import Course
    from qteach.course.term.renewing import renew_course
    from qteach.course.written.record import Record

    old = Course.find()
    rubrics = {name: Record.load(old, name).rubrics for name in old.assignments()}
    new = renew_course(old, folder, seed, say)
    for name in filter(rubrics.get, rubrics):
        Record(rubrics=rubrics[name]).save(new, name)
    say(f"Made the course in {folder}. Next, in that folder: qteach roster FILE, and qteach due for each assignment.")
