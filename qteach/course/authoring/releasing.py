"""From the solution notebook to the students' one, by nbgrader's own ``generate_assignment``."""

import logging
import tempfile
from typing import Any

from nbgrader.converters import GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import ClearSolutions

from qteach.course.folder import QUIET, Course
from qteach.course.notebook.cells import SECRET
from qteach.errors import UserError


class LeaveBlanks(ClearSolutions):
    """Clears solutions as usual, but drops worked solutions and leaves a blank for each answer that is asked for."""

    def preprocess(self, nb: Any, resources: Any) -> Any:
        nb.cells = [cell for cell in nb.cells if SECRET not in cell.metadata.get("tags", [])]
        return super().preprocess(nb, resources)

    def preprocess_cell(self, cell: Any, resources: Any, cell_index: int) -> Any:
        usual: tuple[Any, Any] = (self.code_stub, self.text_stub)
        if blanks := cell.metadata.pop("qteach", {}).get("blanks"):
            self.code_stub, self.text_stub = {resources["language"]: blanks}, blanks
        try:
            return super().preprocess_cell(cell, resources, cell_index)
        finally:
            self.code_stub, self.text_stub = usual

    code_stub: Any
    text_stub: Any


class _Causes(logging.Handler):
    """nbgrader logs why it failed, and then raises an error that only points to the log."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        self.found: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()).startswith("Traceback"):
            self.found.append(message.strip().splitlines()[-1])


def release(course: Course, name: str, *, keep_released: bool = False) -> None:
    """Enter an assignment in the gradebook and, unless ``keep_released``, write the students' notebook."""
    course.gradebook().close()
    directory = CourseDirectory(config=course.config, root=str(course.root), log=QUIET)
    directory.assignment_id = directory.notebook_id = name
    causes = _Causes()
    QUIET.addHandler(causes)
    with tempfile.TemporaryDirectory(dir=course.root, prefix=".") as elsewhere:
        if keep_released:
            directory.release_directory = elsewhere.removeprefix(str(course.root))[1:]
        try:
            GenerateAssignment(coursedir=directory, config=course.config, log=QUIET, force=True).start()
        except NbGraderException as error:
            raise UserError(f"nbgrader could not generate {name}: {(causes.found or [error])[0]}") from error
        finally:
            QUIET.removeHandler(causes)
