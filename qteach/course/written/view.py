"""What the page is sent, as JSON. A field whose name ends in ``html`` holds markup made here; the rest are text."""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from markupsafe import Markup

from qteach.course.grading import pictures
from qteach.course.grading.hand_in import DOCUMENTS, submitted_files
from qteach.course.grading.marked_notebook import FILES
from qteach.course.grading.showing import cut, graded_cells, markdown, picture, shown
from qteach.course.written.anonymity import hider
from qteach.course.written.answers import Answer
from qteach.course.written.marking import Marking
from qteach.course.written.questions import Question
from qteach.course.written.submissions import digest
from qteach.course.written.work import other_files, work_for
from qteach.problems.formats import Data

ALT = "The student's picture"


def progress(marking: Marking) -> Data:
    questions = []
    for question in marking.submissions.questions.values():
        states = Counter(answer.state for answer in marking.answers(question))
        counts = {state: states[state] for state in ("marked", "waiting", "blank")}
        questions.append({"name": question.name, "title": question.title, **counts})
    return {"questions": questions, "ungraded": len(marking.submissions.ungraded)}


def view(marking: Marking, question: Question, answer: Answer | None, *, names: bool) -> Data:
    answers, rubric = marking.answers(question), marking.rubric(question)
    holders = Counter(one.item.id for one in answers if one.item)
    items = [vars(item) | {"html": markdown(item.comment), "count": holders[item.id]} for item in rubric.items]
    return progress(marking) | {
        "question": question.name,
        "worth": question.worth,
        "rubric": {"version": digest(rubric), "worth": rubric.worth, "items": items},
        "answers": [{"id": one.id, "state": one.state, "marks": one.mark.manual} for one in answers],
        "answer": answer and _standing(marking, answer, answers) | _content(marking, answer, names),
    }


def _standing(marking: Marking, answer: Answer, answers: list[Answer]) -> Data:
    wordings = {one.id: one.submission.wordings[answer.question.name] for one in answers}
    own = wordings.pop(answer.id)
    return {
        "id": answer.id,
        "version": answer.version,
        "state": answer.state,
        "marks": answer.mark.manual,
        "comment_html": _safe_links(markdown(answer.mark.comment)),
        "item": answer.item.id if answer.item else "",
        "note": answer.note,
        "doubt": answer.doubt,
        "is_from_formgrader": answer.mark.manual is not None and not answer.given,
        "is_taken": answer.id in marking.taken(),
        "same": [id for id, wording in wordings.items() if own and wording == own],
    }


def _content(marking: Marking, answer: Answer, names: bool) -> Data:
    master, student = marking.submissions.master, answer.student
    variants = {problem["id"]: problem["variant"] for problem in answer.submission.report["problems"]}
    statement, prompt, model = answer.question.for_variant(variants)
    found = marking.gradebook.find_student(student)
    person = {field: getattr(found, field) for field in ("id", "first_name", "last_name", "email", "lms_user_id")}
    files = [name for name in submitted_files(master, student) if name not in master.files]
    hide = str if names else hider(person, files, " ".join([statement, prompt, model]))
    work = work_for(answer.question, graded_cells(master, student))
    content: Data = {
        "statement_html": markdown(statement),
        "prompt_html": markdown(prompt),
        "model_html": markdown(model),
        **{f"{part}_html": Markup().join(_cell(cell, hide) for cell in cells) for part, cells in vars(work).items()},
        "files": [
            {"label": name if names else f"File {number + 1} ({ending(name) or 'of an unknown kind'})"}
            | {"number": number if name.lower().endswith(DOCUMENTS) else None}
            for number, name in enumerate(other_files(master, student))
            if not name.lower().endswith(pictures.ENDINGS)
        ],
    }
    if names:
        name = f"{person['first_name'] or ''} {person['last_name'] or ''}".strip()
        content |= {"name": f"{name} ({student})" if name else student, "notebook": answer.mark.notebook_id}
    return content


def ending(name: str) -> str:
    """A file's ending, if it is an ordinary one: in ``proof.lovelace`` it is a name."""
    suffix = Path(name).suffix.lower()
    return suffix if suffix in (*DOCUMENTS, ".html", ".md", ".tex", ".xlsx", ".pptx", ".pages") else ""


def _cell(cell: Data, hide: Callable[[str], str]) -> Markup:
    if cell.get("id") == FILES:  # its text is the names of files, which are listed apart
        html = Markup().join(picture(bundle, ALT) for bundle in cell["attachments"].values())
        if "A picture is missing" in cell["source"]:
            html += markdown("*A picture that was handed in cannot be shown.*")
    else:
        html = _safe_links(shown(cell | {"source": hide(cell["source"])}, ALT))
    for output in cell.get("outputs", []):
        if text := "".join(output.get("text", "")) or output.get("evalue"):
            html += Markup('<pre class="output">{}</pre>').format(cut(hide(text)))
    return html and Markup('<div class="cell">{}</div>').format(html)


def _safe_links(html: Markup) -> Markup:
    """A link may lead to the web, in a new tab, but not by a short address into the marker's own server."""
    text = re.sub(r'<a href="(?!https?://)[^"]*"', "<a", html)
    return Markup(text.replace('<a href="', '<a target="_blank" rel="noreferrer" href="'))
