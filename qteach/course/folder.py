"""A course: a folder with an ``nbgrader_config.py``, and the places in it."""

import glob
import json
import logging
import os
import re
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from jupyter_core.paths import jupyter_config_path
from nbgrader.api import Gradebook
from nbgrader.coursedir import CourseDirectory
from sqlalchemy.exc import DatabaseError
from traitlets import Bool, Float, Integer, TraitError, Unicode
from traitlets.config import Config, Configurable, PyFileConfigLoader

from qteach.course.execution.sandbox import Sandbox, why_not_isolated
from qteach.course.notebook.pool import Pool, decompress
from qteach.errors import UserError

CONFIG = "nbgrader_config.py"
# What nbgrader has to say reaches the user as a UserError, not as a log with tracebacks.
QUIET = logging.getLogger("qteach.nbgrader")
QUIET.propagate = False
QUIET.addHandler(logging.NullHandler())


class Grading(Configurable):
    """The settings under ``c.Grading`` in ``nbgrader_config.py``."""

    seconds_per_cell = Float(30, min=0.1, help="Processor time that one cell may use.").tag(config=True)
    memory_mb = Integer(2048, min=256, help="Memory that one notebook may use.").tag(config=True)
    worked_solutions = Bool(False, help="Whether feedback shows the worked solutions.").tag(config=True)
    install_from = Unicode("", help="What a notebook tells a student without qteach to install.").tag(config=True)


class Course:
    """``directory`` is nbgrader's own view of the course, so a layout that is configured there holds here too."""

    def __init__(self, config: Config, directory: CourseDirectory) -> None:
        self.config, self.directory, self.root = config, directory, Path(directory.root)
        if unknown := set(config.Grading) - set(Grading.class_trait_names(config=True)):
            known = ", ".join(Grading.class_trait_names(config=True))
            raise UserError(f"{CONFIG} sets c.Grading.{min(unknown)}, but the settings are: {known}.")
        try:
            self.settings = Grading(config=config)
        except TraitError as error:
            raise UserError(f"{CONFIG}: {error}") from error

    @classmethod
    def find(cls, start: Path | None = None) -> "Course":
        """The course that this folder, by default the current one, is in."""
        start = (start or Path.cwd()).resolve()
        root = next((folder for folder in (start, *start.parents) if (folder / CONFIG).is_file()), None)
        if root is None:
            raise UserError(f"There is no {CONFIG} here. Go to your course's folder, or make one: qteach init DIR")
        config = Config()
        for path in (Path(folder, CONFIG) for folder in (*reversed(jupyter_config_path()), str(root))):
            try:
                config.merge(PyFileConfigLoader(str(path)).load_config() if path.is_file() else Config())
            except Exception as error:  # the file is the instructor's own code
                raise UserError(f"{path} failed: {type(error).__name__}: {error}") from error
        if "pre_convert_hook" not in config.Autograde:
            raise UserError(
                f"Add two lines to {root / CONFIG}: `import qteach.course` and `qteach.course.configure(c)`."
            )
        config.CourseDirectory.root = str(root)
        return cls(config, CourseDirectory(config=config, log=QUIET))

    def place(self, step: str, name: str, student: str = ".") -> Path:
        """An assignment's folder under ``source``, ``release``, ``submitted``, ``autograded`` or ``feedback``."""
        return Path(self.directory.format_path(getattr(self.directory, f"{step}_directory"), student, name))

    def notebook(self, step: str, name: str, student: str = ".") -> Path:
        return self.place(step, name, student) / f"{name}.ipynb"

    def pool(self, name: str) -> Path:
        # Beside the assignment's folder, because nbgrader gives students whatever is in it.
        return Path(f"{self.place('source', name)}.json.bz2")

    def load_pool(self, name: str) -> Pool:
        if name not in (names := self.assignments()):
            if self.notebook("source", name).exists():
                raise UserError(
                    f"{self.pool(name)} is missing. `qteach new` writes it, and it holds the assignment's keys."
                )
            known = f"It has: {', '.join(names)}." if names else "`qteach new` makes one."
            raise UserError(f"This course has no assignment '{name}'. {known}")
        return decompress(self.pool(name).read_bytes(), str(self.pool(name)))

    def report(self, name: str, student: str) -> Path:
        # Likewise: nbgrader fills the autograded folder with the student's own files.
        return Path(f"{self.place('autograded', name, student)}.json")

    def assignments(self) -> list[str]:
        return _matches(self.pool("\0"))

    def submitters(self, name: str) -> list[str]:
        """The students who have a folder for this assignment."""
        found = _matches(self.place("submitted", name, "\0"))
        return [student for student in found if self.place("submitted", name, student).is_dir()]

    def gradebook(self) -> Gradebook:
        """nbgrader's gradebook, for a ``with`` block."""
        # To make a new one nbgrader runs `alembic`, which is not on the path when qteach is installed as a tool.
        scripts, path = sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)
        if scripts not in path.split(os.pathsep):
            os.environ["PATH"] = path + os.pathsep + scripts
        try:
            return Gradebook(self.directory.db_url, self.directory.course_id)
        except DatabaseError as error:
            raise UserError(
                f"The gradebook cannot be opened: {error.orig}. Restore it, or close what is using it."
            ) from error

    def sandbox(self) -> Sandbox:
        steps = ("source", "submitted", "autograded", "feedback")
        hidden = [self.root, *(self.root / getattr(self.directory, f"{step}_directory") for step in steps)]
        hidden += [Path(self.directory.db_url.removeprefix("sqlite:///"))]
        return Sandbox(
            seconds=self.settings.seconds_per_cell,
            memory_mb=self.settings.memory_mb,
            isolated=not why_not_isolated(),
            hidden=tuple(path.resolve() for path in hidden),
        )


def check_name(name: str) -> None:
    """An assignment's name becomes a folder, a file and part of nbgrader's patterns."""
    if not re.fullmatch(r"[A-Za-z0-9]([A-Za-z0-9_.-]{0,62}[A-Za-z0-9])?", name):
        raise UserError(f"'{name}' cannot name an assignment. Use letters and digits, with - or _ between, as in hw04.")


@contextmanager
def reading_record(path: Path, latest: int, fix: str) -> Iterator[Any]:
    """The JSON of one of a course's records. If the ``with`` block cannot make sense of it, it is damaged."""
    try:
        data = json.loads(path.read_bytes())
        if data["format"] > latest:
            raise UserError(f"{path} was written by a later version of qteach. Upgrade qteach to open it.")
        yield data
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise UserError(f"{path} is damaged. {fix}") from error


def _matches(pattern: Path) -> list[str]:
    """What can stand for the NUL in a path."""
    before, after = str(pattern).split("\0")
    found = glob.glob(f"{glob.escape(before)}*{glob.escape(after)}")
    return sorted(path.removeprefix(before).removesuffix(after) for path in found)
