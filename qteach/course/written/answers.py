"""Where one student's answer to one question stands, from the gradebook and the record together."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from qteach.course.written.marks import Mark
from qteach.course.written.questions import Question
from qteach.course.written.record import Given, Item, Rubric
from qteach.course.written.submissions import Submission, digest


@dataclass(frozen=True)
class Answer:
    """``id`` stands for the student in the page, and says nothing of who that is."""

    id: str
    student: str
    question: Question
    rubric: Rubric
    submission: Submission
    mark: Mark
    recorded: Given | None

    @property
    def digest(self) -> str:
        return self.submission.digests[self.question.name]

    @property
    def version(self) -> str:
        """A page sends this back with a mark, to show that it was looking at what is there now."""
        return digest([self.digest, self.mark.manual, self.mark.comment])

    @property
    def given(self) -> Given | None:
        """The mark that was given here, unless it has since been changed in Formgrader."""
        return self.recorded if self.recorded and self.recorded.marks == self.mark.manual else None

    @cached_property
    def is_resubmitted(self) -> bool:
        """Whether its mark was meant for an earlier answer."""
        if self.given:  # a question that is reworded also changes which cells seem to be the student's
            return self.given.answer != self.digest and self.given.handed_in != self.submission.handed_in
        is_doubted = any(f"manual mark for {self.question.name} " in flag for flag in self.submission.report["flags"])
        return self.mark.manual is not None and self.mark.is_flagged and is_doubted

    @property
    def item(self) -> Item | None:
        """The rubric item that it follows."""
        return self.rubric.find(self.given.item) if self.given and not self.is_resubmitted else None

    @property
    def note(self) -> str:
        """The comment, without what its item says."""
        if self.is_resubmitted:
            return ""
        return self.mark.comment.removeprefix(self.recorded.comment if self.recorded else "").strip()

    @cached_property
    def doubt(self) -> str:
        """Why its mark needs another look, if it does."""
        if self.is_resubmitted:
            return "The student has handed in a new answer. The mark below was for the old one."
        if self.given and self.given.item and not self.item:
            return "Its rubric item has been deleted. It keeps the mark below until you give another."
        if self.given and self.item and self.given.marks != self.item.marks:
            return "Its rubric item was changed while this student's work could not be read."
        if self.given and self.given.marks > self.question.worth:
            return "Its mark is more than the question is now worth."
        return ""

    @cached_property
    def state(self) -> Literal["waiting", "marked", "blank"]:
        if self.mark.manual is None:
            return "waiting" if self.mark.automatic is None else "blank"
        return "waiting" if self.doubt else "marked"
