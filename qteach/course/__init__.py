"""Running a course on nbgrader: assignments, the student's side of a notebook, and marking.

A student's kernel only records answers, as data. They are marked outside it, against keys that it never sees.

    pool, layout, authoring       what an assignment is, and writing one
    assignment, answers           what runs in a student's notebook
    reading, restoring            from whatever was handed in to cells that can be run
    sandbox, executor, kernel     running those cells within limits
    marking, submission, batch    from cells to marks, for one student and for a class
    gradebook, feedback, plugin   where marks go, and how nbgrader's own commands get the same ones
"""

from typing import Any

__all__ = ["configure"]


def configure(c: Any) -> None:
    """Make nbgrader generate, mark and give feedback as qteach does. A course's ``nbgrader_config.py`` calls this."""
    from qteach.course.nbgrader_plugin import wire  # nbgrader takes seconds to import, and students never need it

    wire(c)
