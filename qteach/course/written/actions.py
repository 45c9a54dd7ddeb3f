"""The page's requests. Each is a JSON object with an ``action``, and most are answered with the next thing to show."""

from collections import defaultdict
from typing import Any

from qteach.course.folder import Course
from qteach.course.written.answers import Answer
from qteach.course.written.marking import Conflict, MarkChange, Marking, RubricChange, open_marking
from qteach.course.written.questions import Question
from qteach.course.written.record import Item
from qteach.course.written.submissions import Submissions
from qteach.course.written.view import progress, view
from qteach.errors import UserError
from qteach.problems.formats import Data


class Actions:
    """One assignment on one server. What each marker can undo lasts as long as the server does."""

    def __init__(self, course: Course, name: str) -> None:
        self.submissions = Submissions(course, name)
        self._changes: dict[str, list[MarkChange | RubricChange]] = defaultdict(list)

    def respond(self, request: Data) -> Data:
        marker = _text(request, "marker")
        changes = list(self._changes[marker])
        with open_marking(self.submissions, marker) as marking:
            if request.get("action") == "stay":
                marking.claim(_text(request, "answer"))
                return progress(marking)
            question, conflict = self._question(marking, _text(request, "question")), ""
            if request.get("action") == "undo" and changes:
                question, request = _where(changes[-1], request)
            try:
                answer = _act(marking, question, request, changes)
            except Conflict as error:
                answer, conflict = _shown(marking, question, _text(request, "answer")), str(error)
            marking.claim(answer.id if answer else "")
            reply = view(marking, question, answer, names=request.get("names") is True)
        self._changes[marker] = changes  # only now is it certain that they were saved
        return reply | {"conflict": conflict, "can_undo": bool(changes)}

    def _question(self, marking: Marking, name: str) -> Question:
        """The one named, or else the first with something to do."""
        questions = self.submissions.questions
        if name in questions:
            return questions[name]
        unfinished = (question for question in questions.values() if marking.following(question, ""))
        return next(unfinished, next(iter(questions.values())))


def _act(
    marking: Marking, question: Question, request: Data, changes: list[MarkChange | RubricChange]
) -> Answer | None:
    """Do what is asked, and return the answer to show next."""
    id = _text(request, "answer")
    match request.get("action"):
        case "open":
            pass
        case "waiting":
            return marking.following(question, id)
        case "next" | "previous" as way:
            return marking.following(question, id, step=1 if way == "next" else -1, waiting=False)
        case "give":
            answer = marking.as_seen(question, id, _text(request, "version"))
            marking.check_rubric(question, _text(request, "rubric"))
            changes.append(marking.give(answer, _text(request, "item"), _marks(request), _text(request, "note")))
            return marking.following(question, id)
        case "edit":
            marking.check_rubric(question, _text(request, "rubric"))
            changes.append(marking.edit(question, _items(request.get("items"))))
        case "undo" if changes:
            marking.undo(changes.pop())
        case "undo":
            raise UserError("There is nothing to undo.")
        case other:
            raise UserError(f"There is no action {other!r}. Reload the page.")
    return _shown(marking, question, id)


def _shown(marking: Marking, question: Question, id: str) -> Answer | None:
    """This answer if it is there, and otherwise the first that waits."""
    return marking.find(question, id) or marking.following(question, "")


def _where(change: MarkChange | RubricChange, request: Data) -> tuple[Question, Data]:
    """Undoing goes back to where the change was made."""
    if isinstance(change, RubricChange):
        return change.question, request
    return change.before.question, request | {"answer": change.before.id}


def _items(items: Any) -> list[Item]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise UserError("A rubric is a list of items.")
    result = []
    for item in items:
        if (marks := _marks(item)) is None:
            raise UserError("Nothing was saved: each item needs its marks.")
        result.append(Item(_text(item, "id"), _text(item, "comment").strip(), marks))
    return result


def _text(data: Data, field: str) -> str:
    if not isinstance(value := data.get(field, ""), str):
        raise UserError(f"'{field}' must be text.")
    return value.encode(errors="replace").decode()  # half of an emoji cannot be stored


def _marks(data: Data) -> float | None:
    """As a marker typed them, perhaps with a decimal comma."""
    if not (typed := str(data.get("marks", "")).strip()):
        return None
    try:
        return float(typed.replace(",", "."))
    except ValueError:
        raise UserError(f"Nothing was saved: '{typed}' is not a number of marks.") from None
