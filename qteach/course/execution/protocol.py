"""What the marker and its worker agree on."""

from typing import TypedDict

from qteach.course.notebook.answers import Answer

RECORD = "application/vnd.qteach.record+json"  # the type of the output that carries a problem's answers
UNCOUNTED = "# the marker's own step\n"  # such a step takes no number, so Out[3] is what it is in Jupyter
MOST_RECORDS = 20  # from one cell; the latest are kept
MOST_TEXT = 20_000  # characters that one cell may show
MOST_IMAGES = 1_000_000  # characters of encoded pictures, likewise
MOST_REPLY = 16_000_000  # bytes in a reply, which the marker enforces in case the worker does not


class Record(TypedDict):
    """One reading of a problem's answers, by part. ``checked`` says that a check in the notebook asked for it."""

    problem: str
    answers: dict[str, Answer]
    checked: bool
