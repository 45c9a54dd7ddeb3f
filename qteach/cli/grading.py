"""The instructor's command for marking."""

import os

import click


@click.command(epilog="Example: qteach grade hw1 --solutions")
@click.argument("name")
@click.option("--jobs", type=click.IntRange(min=1), help="How many to mark at once.  [default: one per core, up to 8]")
@click.option("--student", "students", metavar="ID", multiple=True, help="Mark only this student. May be repeated.")
@click.option("--force", is_flag=True, help="Also mark again what has not changed. Manual marks are kept.")
@click.option("--solutions", is_flag=True, help="Put the worked solutions in the feedback.")
@click.option(
    "--accept", metavar="ID", multiple=True, help="Clear this student's flag: you have looked. May be repeated."
)
def grade(
    name: str, jobs: int | None, students: tuple[str, ...], force: bool, solutions: bool, accept: tuple[str, ...]
) -> None:
    """Mark an assignment, and write each student's feedback.

    Notebooks are read from submitted/STUDENT_ID/NAME/ and marks go into nbgrader's gradebook. It is safe to stop: the
    next run does only what is left.
    """
    from qteach.course.folder import Course
    from qteach.course.grade_class import grade_class

    jobs = jobs or min(8, os.cpu_count() or 1)
    summary = grade_class(
        Course.find(), name, click.echo, jobs=jobs, only=students, force=force, solutions=solutions, accept=accept
    )
    click.echo(summary.text())
    if any(row.status == "failed" for row in summary.rows):
        raise SystemExit(1)
