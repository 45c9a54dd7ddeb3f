"""nbgrader's own commands, and so Formgrader's buttons, on qteach's marker.

An assignment that ``qteach new`` did not make goes through stock nbgrader untouched.
"""

from pathlib import Path
from typing import Any

from nbconvert.exporters import HTMLExporter, NotebookExporter
from nbformat import from_dict
from nbformat.v4 import new_notebook
from nbgrader import preprocessors
from nbgrader.converters import GenerateAssignment

from qteach.course.authoring.releasing import DropLeftovers, LeaveBlanks
from qteach.course.execution.sandbox import why_not_isolated
from qteach.course.folder import Course
from qteach.course.grade_class import executor, isolation_notice
from qteach.course.grading.feedback import feedback_page
from qteach.course.grading.gradebook import current_report, save
from qteach.course.grading.master_copy import load_master_copy
from qteach.course.grading.submission import Execute, grade_submission
from qteach.course.notebook.cells import SETUP
from qteach.errors import UserError


def wire(c: Any) -> None:
    c.CourseDirectory.source_directory = "solutions"
    c.CourseDirectory.release_directory = "exercises"
    usual = GenerateAssignment.preprocessors.default()
    c.GenerateAssignment.preprocessors = [LeaveBlanks if p is preprocessors.ClearSolutions else p for p in usual]
    c.GenerateAssignment.preprocessors.append(DropLeftovers)
    c.GenerateAssignment.post_convert_hook = "qteach.course.authoring.releasing.withhold_pictures"
    c.Autograde.pre_convert_hook = "qteach.course.nbgrader_plugin.expect_any_name"
    c.Autograde.exporter_class = Reader
    c.Autograde.autograde_preprocessors = [Mark, Penalise, preprocessors.CheckCellMetadata]
    c.GenerateFeedback.exporter_class = Feedback


def expect_any_name(assignment: str, student: str, notebooks: list[str]) -> None:
    """nbgrader skips a notebook that has been renamed. List the expected name, and ``Mark`` finds the real file."""
    # nbgrader tells a hook nothing about the course, but calls it from the course's folder.
    course = Course.find()
    folder = Path(notebooks[0]).parent
    for name in course.assignments():
        is_its_folder = any(course.place("submitted", name, part) == folder.resolve() for part in folder.parts)
        if is_its_folder and str(folder / f"{name}.ipynb") not in notebooks:
            notebooks.append(str(folder / f"{name}.ipynb"))


class Reader(NotebookExporter):
    """Keeps nbgrader from opening a submission, which fails on a byte-order mark. ``Mark`` reads it instead."""

    def from_filename(self, filename: str, resources: Any = None, **options: Any) -> Any:
        if _course_of(self, resources):
            return self.from_notebook_node(new_notebook(), resources, **options)
        return super().from_filename(filename, resources, **options)


class Mark(preprocessors.NbGraderPreprocessor):
    """Runs a submission to record its answers, marks them here, outside the kernel, and saves the marks."""

    def preprocess(self, nb: Any, resources: Any) -> Any:
        if (course := _course_of(self, resources)) is None:
            for step in ("Execute", "IgnorePattern", "LimitOutput", "SaveAutoGrades"):
                nb, resources = getattr(preprocessors, step)(parent=self.parent)(nb, resources)
            return nb, resources
        student = resources["nbgrader"]["student"]
        with course.gradebook() as gradebook:
            master = load_master_copy(course, resources["nbgrader"]["assignment"], gradebook)
            graded = grade_submission(master, student, self.executor(course))
            save(master, gradebook, graded)
        for flag in graded.report["flags"]:
            self.log.warning("%s needs a look: %r", student, flag)
        return from_dict(graded.notebook), resources

    def executor(self, course: Course) -> Execute:
        if why_not_isolated():
            self.log.warning(isolation_notice())
        return executor(course.sandbox())


class Penalise(preprocessors.AssignLatePenalties):
    """``Mark`` has settled the penalty, and nbgrader's own step would wipe out one that ``qteach due`` set."""

    def preprocess(self, nb: Any, resources: Any) -> Any:
        return (nb, resources) if _course_of(self, resources) else super().preprocess(nb, resources)


class Feedback(HTMLExporter):
    """qteach's feedback page in place of nbgrader's, which shows hidden tests and loads scripts from the web."""

    def from_filename(self, filename: str, resources: Any = None, **options: Any) -> Any:
        if (course := _course_of(self, resources)) is None:
            return super().from_filename(filename, resources, **options)
        name, student = resources["nbgrader"]["assignment"], resources["nbgrader"]["student"]
        with course.gradebook() as gradebook:
            master = load_master_copy(course, name, gradebook)
            if (report := current_report(master, gradebook, student)) is None:
                raise UserError(f"{student}'s {name} has changed since it was marked. Mark it again first.")
            page = feedback_page(master, gradebook, report, solutions=course.settings.worked_solutions)
        return page, resources | {"output_extension": ".html"}


def _course_of(step: Any, resources: Any) -> Course | None:
    """The course, if the notebook that this step of a converter is working on is one of qteach's."""
    while not hasattr(step, "coursedir"):
        step = step.parent
    course, about = Course(step.config, step.coursedir), resources["nbgrader"]
    name = about["assignment"]
    source = course.notebook("source", name)
    ours = course.pool(name).exists() or (source.exists() and SETUP.encode() in source.read_bytes())
    return course if ours and about["notebook"] == name else None
