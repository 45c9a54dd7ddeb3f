"""What a marker can do. Each request gets a ``Marking``, which has the gradebook and the record to itself."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from nbgrader.api import Gradebook

from qteach.course.written.answers import Answer
from qteach.course.written.marks import Mark, locked, read_marks, write_mark
from qteach.course.written.questions import Question
from qteach.course.written.record import Claim, Given, Item, Record, Rubric
from qteach.course.written.submissions import Submissions, digest
from qteach.errors import UserError

CLAIM_SECONDS = 180  # an open page renews its claim well within this


class Conflict(UserError):
    """The marker was looking at something that has changed since. Nothing was saved."""


@dataclass(frozen=True)
class MarkChange:
    """What undoing needs: the answer as it was, and the version that it became."""

    before: Answer
    after: str


@dataclass(frozen=True)
class RubricChange:
    question: Question
    before: Rubric
    after: str


class Marking:
    """``marker`` names one open page."""

    def __init__(self, submissions: Submissions, gradebook: Gradebook, marker: str) -> None:
        self.submissions, self.gradebook, self.marker = submissions, gradebook, marker
        self.record = Record.load(submissions.course, submissions.name)
        self.record.claims = {who: claim for who, claim in self.record.claims.items() if claim.until > time.time()}
        self._marks = read_marks(gradebook, submissions.name, list(submissions.questions))

    def rubric(self, question: Question) -> Rubric:
        return self.record.rubrics.get(question.name, question.rubric)

    def answers(self, question: Question) -> list[Answer]:
        """In an order of their own for each question, with the blanks that needed nobody at the end."""
        ready = (student for student in self.submissions.ready if (question.name, student) in self._marks)
        answers = [self._answer(question, student) for student in ready]
        return sorted(answers, key=lambda answer: (answer.mark.automatic is not None, answer.id))

    def find(self, question: Question, id: str) -> Answer | None:
        return next((answer for answer in self.answers(question) if answer.id == id), None)

    def taken(self) -> set[str]:
        """The ids of the answers on other markers' screens."""
        return {claim.answer for marker, claim in self.record.claims.items() if marker != self.marker}

    def claim(self, id: str) -> None:
        """Keep an answer from being handed to anyone else. With "", only let go of the last one."""
        self.record.claims.pop(self.marker, None)
        if id:
            self.record.claims[self.marker] = Claim(id, time.time() + CLAIM_SECONDS)

    def following(self, question: Question, id: str, *, step: int = 1, waiting: bool = True) -> Answer | None:
        """The nearest answer that nobody else has open, going round from this one."""
        answers, taken = self.answers(question)[::step], self.taken()
        start = next((place + 1 for place, answer in enumerate(answers) if answer.id == id), 0)
        free = (answer for answer in answers[start:] + answers[:start] if answer.id not in taken)
        return next((answer for answer in free if answer.state == "waiting" or not waiting), None)

    def as_seen(self, question: Question, id: str, version: str) -> Answer:
        """An answer, provided that neither it nor its mark has changed since the page showed it."""
        if (answer := self.find(question, id)) is None:
            raise Conflict("Nothing was saved: that student's work has changed, and has yet to be graded again.")
        if answer.version != version:
            raise Conflict("Nothing was saved: this answer or its mark changed while you had it open. Here it is now.")
        return answer

    def check_rubric(self, question: Question, version: str) -> None:
        if digest(self.rubric(question)) != version:
            raise Conflict("Nothing was saved: someone has changed the rubric. Here it is now.")

    def give(self, answer: Answer, item_id: str, marks: float | None, note: str) -> MarkChange:
        """Give an item, or else marks of the answer's own, and add the note to the comment."""
        question, item = answer.question, answer.rubric.find(item_id)
        if item_id and item is None:
            raise UserError("The rubric has no such item.")
        marks, comment = (item.marks, item.comment) if item else (marks, "")
        if marks is None:
            raise UserError("Nothing was saved yet. Choose a rubric item to go with the comment, or type a mark.")
        _check_marks(question, marks)
        self.record.rubrics[question.name] = answer.rubric  # from now on, new keys or a new worth leave it alone
        mark = replace(answer.mark, manual=marks, comment=f"{comment}\n\n{note.strip()}".strip())
        after = self._store(answer, mark, Given(item_id, marks, comment, answer.digest, answer.submission.handed_in))
        return MarkChange(answer, after.version)

    def edit(self, question: Question, items: list[Item]) -> RubricChange:
        """Replace the rubric. Everyone who has an item gets its new marks and comment."""
        for item in items:
            _check_marks(question, item.marks)
        if len({item.id for item in items} - {""}) < len(items):
            raise UserError("Each rubric item needs an id of its own.")
        before = self.rubric(question)
        self._set_rubric(question, Rubric(question.worth, items))
        return RubricChange(question, before, digest(self.rubric(question)))

    def undo(self, change: MarkChange | RubricChange) -> None:
        if isinstance(change, RubricChange):
            self.check_rubric(change.question, change.after)
            self._set_rubric(change.question, change.before)
        else:
            answer = self.as_seen(change.before.question, change.before.id, change.after)
            mark = replace(answer.mark, manual=change.before.mark.manual, comment=change.before.mark.comment)
            self._follow_item(self._store(answer, mark, change.before.recorded))

    def _answer(self, question: Question, student: str) -> Answer:
        return Answer(
            id=digest([self.record.salt, question.name, student]),
            student=student,
            question=question,
            rubric=self.rubric(question),
            submission=self.submissions.ready[student],
            mark=self._marks[question.name, student],
            recorded=self.record.given.get(question.name, {}).get(student),
        )

    def _store(self, answer: Answer, mark: Mark, given: Given | None) -> Answer:
        write_mark(self.gradebook, mark)
        self._marks[answer.question.name, answer.student] = mark
        students = self.record.given.setdefault(answer.question.name, {})
        students.pop(answer.student, None)
        if given:
            students[answer.student] = given
        return self._answer(answer.question, answer.student)

    def _set_rubric(self, question: Question, rubric: Rubric) -> None:
        if self.submissions.ungraded & self.record.given.get(question.name, {}).keys():
            # Until then nobody knows whether those answers are the ones that were marked.
            name = self.submissions.name
            raise UserError(f"Some marked work has changed. Run `qteach grade {name}`, and then change the rubric.")
        self.record.rubrics[question.name] = rubric
        for answer in self.answers(question):
            self._follow_item(answer)

    def _follow_item(self, answer: Answer) -> None:
        item, given, comment = answer.item, answer.given, answer.mark.comment
        if item and given and (item.marks, item.comment) != (given.marks, given.comment):
            if comment.startswith(given.comment):  # or it has been rewritten in Formgrader, and stays
                comment = f"{item.comment}\n\n{answer.note}".strip()
            mark = replace(answer.mark, manual=item.marks, comment=comment)
            self._store(answer, mark, replace(given, marks=item.marks, comment=item.comment))


@contextmanager
def open_marking(submissions: Submissions, marker: str) -> Iterator[Marking]:
    """All that is done in the ``with`` block is saved, or none of it."""
    course, name = submissions.course, submissions.name
    with course.gradebook() as gradebook:
        submissions.refresh(gradebook)
        with locked(gradebook, name):
            marking, before = Marking(submissions, gradebook, marker), Record.load(course, name)
            yield marking
            marking.record.save(course, name)  # before the commit, which lets the next marker in
            try:
                gradebook.db.commit()
            except Exception:
                before.save(course, name)
                raise


def _check_marks(question: Question, marks: float) -> None:
    if not 0 <= marks <= question.worth:
        raise UserError(f"Nothing was saved: marks for this question go from 0 to {question.worth:g}.")
