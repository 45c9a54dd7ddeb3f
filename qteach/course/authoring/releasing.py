"""From the solution notebook to the students' one, by nbgrader's own ``generate_assignment``."""

import logging
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from nbgrader.converters import GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import ClearSolutions, NbGraderPreprocessor

from qteach._support.locations import scratch
from qteach.course.folder import QUIET, Course
from qteach.course.notebook.cells import PICTURE, SECRET
from qteach.course.notebook.reading import files_in, read_cells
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


class DropLeftovers(NbGraderPreprocessor):
    """Removes what a model answer leaves when its text has gone: pasted pictures, and the saved state of widgets."""

    def preprocess(self, nb: Any, resources: Any) -> Any:
        nb.metadata.pop("widgets", None)
        for cell in nb.cells:
            for name in list(cell.get("attachments", {})):
                if not any(f"attachment:{spelling}" in cell.source for spelling in (name, quote(name))):
                    del cell.attachments[name]
        return nb, resources


def model_pictures(course: Course, name: str) -> set[str]:
    """The files that the solution notebook shows as pictures, and that the students' notebook never names."""
    paths = [course.notebook(step, name) for step in ("source", "release")]
    if not all(path.exists() for path in paths):
        return set()
    solution, released = (unquote("\n".join(cell.source for cell in read_cells(path))) for path in paths)
    shown = {found[found.lastindex or 0].strip().removeprefix("./") for found in PICTURE.finditer(solution)}
    return {address for address in shown if address not in released}


def withhold_pictures(assignment: str, student: str, notebooks: list[str]) -> None:
    """nbgrader hands out every file beside the solution. It calls this afterwards."""
    source = Path(notebooks[0]).parent  # ``assignment`` may be a pattern
    course = Course.find(source)
    folder, secret = course.place("release", source.name), model_pictures(course, source.name)
    for path in files_in(folder):
        if path.relative_to(folder).as_posix() in secret:
            path.unlink()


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
    with scratch(course.root) as elsewhere:
        if keep_released:
            directory.release_directory = elsewhere.name
        try:
            GenerateAssignment(coursedir=directory, config=course.config, log=QUIET, force=True).start()
        except NbGraderException as error:
            raise UserError(f"nbgrader could not generate {name}: {(causes.found or [error])[0]}") from error
        finally:
            QUIET.removeHandler(causes)
