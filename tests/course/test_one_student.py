"""The quick run's round trip: from `qteach new` to a mark and its feedback."""

from tests.support.course import Notebook, feedback, marks, qteach


def test_a_slip_costs_its_marks_and_is_explained(course):
    notebook = Notebook.solved(course, "ann")
    notebook.add("answer_desk", "W -= 1 / mu")
    notebook.hand_in(course, "ann")
    qteach(course, "grade", "hw")
    assert [marks(course)["ann"][column] for column in ("score", "max_score", "status")] == ["7", "11", "graded"]
    assert "That is the wait in queue." in feedback(course, "ann")
