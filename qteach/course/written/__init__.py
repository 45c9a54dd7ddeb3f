"""Marking written answers, a question at a time. This is an extension of the Jupyter server that Formgrader uses.

questions, submissions        what there is to mark
marks, record                 what is stored: in nbgrader's gradebook, and beside it
answers, marking              where each answer stands, and what a marker can do
anonymity, work, view         what a marker is shown
server, page.*                the addresses, and the page
"""

from typing import Any


def _jupyter_server_extension_points() -> list[dict[str, Any]]:
    return [{"module": "qteach.course.written.server"}]
