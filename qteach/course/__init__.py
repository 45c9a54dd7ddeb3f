"""Running a course on nbgrader: assignments, the student's side of a notebook, and marking.

A student's process only records answers, as data. They are marked outside it, against keys that it never sees.
Each of these imports only those above it:

    notebook                       an assignment's cells and data, and what runs in a student's notebook
    execution                      running a student's cells within limits
    folder, ledger                 the places in a course, and the record of what was collected
    quiz, authoring                an assignment as a quiz, and making or correcting one
    term                           deadlines, sections, totals and next year
    grading, written               from a hand-in to marks and feedback, and the page on which a person marks
    lms                            rosters, downloads, and the files that go back
    summary, grade_class           marking a class
    nbgrader_plugin                how nbgrader's own commands get the same marks
"""

from typing import Any

__all__ = ["configure"]


def configure(c: Any) -> None:
    """Make nbgrader generate, mark and give feedback as qteach does. A course's ``nbgrader_config.py`` calls this."""
    from qteach.course.nbgrader_plugin import wire  # nbgrader takes seconds to import, and students never need it

    wire(c)
