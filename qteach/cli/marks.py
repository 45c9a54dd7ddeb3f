"""The instructor's command for getting marks out: one assignment's, or the whole term's."""

import math
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click

from qteach.cli.lms import FILE, say, say_ids, say_list
from qteach.cli.options import check_ending
from qteach.errors import UserError

if TYPE_CHECKING:
    from qteach.course.folder import Course
    from qteach.course.grading.gradebook import Score

FORMS = click.Choice(["csv", "canvas", "moodle", "html"], case_sensitive=False)
ALL = "*"


def _instead_of_name(context: click.Context, option: click.Parameter, given: bool) -> bool:
    context.default_map = {"name": ALL} if given else None
    return given


@click.command(epilog='Example: qteach export hw1 --to canvas --column "Homework 1" --out marks.csv')
@click.argument("name")
@click.option(
    "--all",
    "whole",
    is_flag=True,
    is_eager=True,
    callback=_instead_of_name,
    help="In place of NAME: every assignment, and totals.",
)
@click.option("--to", "form", type=FORMS, default="csv", show_default=True, help="What will read the file.")
@click.option("--out", required=True, type=click.Path(dir_okay=False, path_type=Path), help="The file to write.")
@click.option("--worksheet", type=FILE, help="Moodle's grading worksheet, to fill in.")
@click.option("--column", metavar="TITLE", help="The assignment's title in Canvas or Moodle.  [default: NAME]")
@click.option("--out-of", type=click.FloatRange(0.01, 1e5), metavar="N", help="Scale the marks to this maximum.")
@click.option("--missing-zero", is_flag=True, help="Give 0 to students who handed in nothing.")
@click.option("--provisional", is_flag=True, help="Also use marks that are flagged or not complete.")
@click.option("--weight", "weights", multiple=True, metavar="NAME=N", help="With --all: an assignment's weight.")
@click.option(
    "--drop-lowest",
    type=click.IntRange(min=0),
    default=0,
    metavar="N",
    help="With --all: leave out each student's worst N.",
)
def export(
    name: str,
    whole: bool,
    form: str,
    out: Path,
    worksheet: Path | None,
    column: str | None,
    out_of: float | None,
    missing_zero: bool,
    provisional: bool,
    weights: tuple[str, ...],
    drop_lowest: int,
) -> None:
    """Write the marks for a spreadsheet, Canvas or Moodle.

    With --all --to html it writes one page on how the class did.
    """
    for is_wrong, why in (
        (out_of and math.isnan(out_of), "--out-of takes the maximum mark, as in --out-of 100."),
        (whole and name != ALL, "Give an assignment's name or --all, not both."),
        (whole and (column or form in ("canvas", "moodle")), "--all goes with --to csv or --to html, and no --column."),
        (not whole and (weights or drop_lowest or form == "html"), "--weight, --drop-lowest and --to html need --all."),
        (worksheet and form != "moodle", "--worksheet goes with --to moodle."),
        (worksheet and (out_of or column), "The worksheet has its own title and maximum: drop --out-of and --column."),
    ):
        if is_wrong:
            raise UserError(why)
    check_ending(out, *([".html"] if form == "html" else [".csv", ".txt"]))
    from qteach.course.folder import Course
    from qteach.course.lms.standings import standings

    course = Course.find()
    if whole:
        _term(course, form, out, weights, drop_lowest, out_of, missing_zero=missing_zero, provisional=provisional)
        return
    everyone = standings(course, name, say, missing_zero=missing_zero)
    if worksheet:
        _fill_in(course, name, everyone, worksheet, out, provisional=provisional)
    else:
        _one(course, name, everyone, form, out, column or name, out_of, provisional=provisional)


def _one(
    course: "Course",
    name: str,
    everyone: list["Score"],
    form: str,
    out: Path,
    title: str,
    out_of: float | None,
    *,
    provisional: bool,
) -> None:
    from qteach.course.lms.canvas_points import CanvasPoints
    from qteach.course.lms.export import canvas_csv, moodle_csv, plain_csv, rescaled

    points = CanvasPoints.load(course) if form == "canvas" and not out_of else None
    canvas_maximum = points.maximum(title) if points else None
    if scale := out_of or canvas_maximum:
        everyone = [rescaled(row, scale) for row in everyone]
    if form == "csv":
        _write_marks(name, out, plain_csv(everyone), everyone)
        return
    rows = _ready(course, name, everyone, provisional=provisional)
    if not rows:
        raise UserError(f"No mark is ready for {form.title()}, so nothing was written. See: qteach grade {name}")
    _write_marks(name, out, canvas_csv(rows, title, everyone) if form == "canvas" else moodle_csv(rows, title), rows)
    if form == "moodle":
        say(f"Import it under Grades, into an item whose maximum is {rows[0].max_score:g}; --out-of changes that.")
        say("That overrides and locks an assignment's grades. To avoid it, export with --worksheet instead.")
        return
    say_ids("No Canvas number, so Canvas will look for these ids", [r.student_id for r in rows if not r.lms_user_id])
    say(f"Import it under Grades. The marks are out of {rows[0].max_score:g}.")
    if points and canvas_maximum:
        say(
            f"That is the maximum of '{title}' in {points.file}, which qteach roster read on {points.read_on}. "
            "If it has changed in Canvas since, export again with --out-of."
        )
    elif not out_of:
        say(
            f"WARNING: if Canvas already has '{title}', that keeps its own maximum, and Canvas scales nothing. "
            "Give that maximum with --out-of, or run qteach roster on a new export of Canvas's gradebook."
        )


def _fill_in(course: "Course", name: str, everyone: list["Score"], path: Path, out: Path, *, provisional: bool) -> None:
    from qteach.course.ledger import Ledger
    from qteach.course.lms.export import rescaled
    from qteach.course.lms.filling import Worksheet
    from qteach.course.lms.roster import enrolled

    with course.gradebook() as gradebook:
        sheet = Worksheet.read(path, enrolled(gradebook), Ledger.load(course, name))
    ready = [rescaled(row, sheet.maximum) for row in _ready(course, name, everyone, provisional=provisional)]
    say_list("Rows left empty, since they match no student:", sheet.unmatched)
    say_ids(
        "WARNING: left out, with no row in the worksheet",
        [r.student_id for r in ready if r.student_id not in sheet.places],
    )
    if not (rows := [row for row in ready if row.student_id in sheet.places]):
        raise UserError(f"No mark is ready for {path.name}, so nothing was written. See: qteach grade {name}")
    _write_marks(name, out, sheet.filled({row.student_id: row.score for row in rows}), rows)
    say_ids(
        "WARNING: Moodle skips a mark above its maximum", [r.student_id for r in rows if (r.score or 0) > sheet.maximum]
    )
    say(f"The marks are out of {sheet.maximum:g}. In the assignment, choose 'Upload grading worksheet'.")
    say_ids(
        "Tick 'Allow updating records that have been modified more recently', or Moodle may skip",
        [row.student_id for row in rows if sheet.was_graded(row.student_id)],
    )


def _term(
    course: "Course",
    form: str,
    out: Path,
    weights: tuple[str, ...],
    drop: int,
    out_of: float | None,
    *,
    missing_zero: bool,
    provisional: bool,
) -> None:
    from qteach.course.lms.export import term_csv
    from qteach.course.lms.standings import by_student, standings
    from qteach.course.summary import term_page
    from qteach.course.term.totals import Scheme, read_weights

    with course.gradebook() as gradebook:
        students = [student.id for student in gradebook.students]
        begun = {assignment.name for assignment in gradebook.assignments if assignment.num_submissions}
    known = course.assignments()
    names = [name for name in known if name in begun or course.submitters(name)]
    say_ids("Left out, since nobody has handed them in", [name for name in known if name not in names])
    say_ids("WARNING: left out, since qteach did not make them", sorted(begun.difference(known)))
    if not names:
        raise UserError("Nothing has been handed in yet, so there are no totals.")
    out_of = out_of or (100 if form == "html" else None)  # one chart holds the totals of all sections
    scheme = Scheme(read_weights(weights, known, names), drop, out_of)
    if drop >= len(names):
        raise UserError(f"--drop-lowest {drop} would leave nothing: only {', '.join(names)} can be counted.")
    rows = {name: standings(course, name, say, missing_zero=missing_zero) for name in names}
    for name in names:
        _ready(course, name, rows[name], provisional=provisional, prefix=f"{name}: ")
        if unknown := sum(bool(row.lateness) and row.days_late is None for row in rows[name]):
            say(f"{name}: nothing is taken off the {unknown} with no time of hand-in. See: qteach due {name}")
    marks = by_student(students, rows, provisional=provisional)
    _write(out, term_page(course, rows, marks, scheme).encode() if form == "html" else term_csv(names, marks, scheme))
    totals = [scheme.total(own) for own in marks.values()]
    say(f"Wrote {out}: {len(totals) - totals.count(None)} of {len(totals)} students have a total. {scheme.in_words()}")
    if scheme.most is None and len({sum(most for _, most in own.values()) for own in marks.values()}) > 1:
        say("WARNING: not everyone was set the same number of marks. --out-of 100 makes the totals comparable.")


def _ready(
    course: "Course", name: str, everyone: list["Score"], *, provisional: bool, prefix: str = ""
) -> list["Score"]:
    """The rows with a mark that may be used. The others are named."""
    from qteach.course.ledger import Ledger
    from qteach.course.lms.export import is_ready

    awaited = Ledger.load(course, name).awaited
    held = [row for row in everyone if not is_ready(row, provisional=provisional)]
    say_left_out([row for row in held if not (row.status == "missing" and row.student_id in awaited)], prefix)
    return [row for row in everyone if is_ready(row, provisional=provisional)]


def say_left_out(rows: list["Score"], prefix: str = "") -> None:
    from qteach.course.lms.export import UNFINISHED

    for status in dict.fromkeys(row.status for row in rows):
        flag = "--provisional" if status in UNFINISHED else "--missing-zero" if status == "missing" else ""
        heading = f"{prefix}Left out, as {status}" + (f" ({flag} puts them in)" if flag else "")
        say_ids(heading, [row.student_id for row in rows if row.status == status])


def _write_marks(name: str, out: Path, content: bytes, rows: list["Score"]) -> None:
    from qteach.course.summary import lateness_text

    _write(out, content)
    counts = ", ".join(f"{count} {status}" for status, count in Counter(row.status for row in rows).most_common())
    say(f"Wrote {out}: {counts or 'no students yet'}.")
    say_ids("Given 0 for handing in nothing", [r.student_id for r in rows if r.status == "missing" and r.score == 0])
    say(*lateness_text(name, rows).splitlines())


def _write(out: Path, content: bytes) -> None:
    from qteach._support.locations import write
    from qteach.course.lms.export import keep_unless_marks

    if kept := keep_unless_marks(out):
        say(f"{out} held something other than exported marks. That is kept as {kept}.")
    write(out, content)
