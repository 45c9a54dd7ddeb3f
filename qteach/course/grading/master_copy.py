"""An assignment as the marker needs it: the released cells with their hidden tests back, and the frozen pool."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nbgrader.api import Gradebook, MissingEntry

from qteach.course.authoring.releasing import model_pictures, release
from qteach.course.folder import Course
from qteach.course.ledger import Ledger
from qteach.course.notebook.cells import SETUP, grade_id
from qteach.course.notebook.pool import Pool, for_students, from_text
from qteach.course.notebook.reading import LARGEST_MB, files_in
from qteach.course.notebook.setting_up import SETUP_CALL
from qteach.errors import UserError
from qteach.problems.formats import Data


@dataclass(frozen=True)
class MasterCopy:
    """``packed`` is the data in the set-up cell. ``digest`` changes with anything that could change a mark.

    ``doubts`` has, by student, what their LMS gave reason to doubt: that the work is only a draft, say.
    """

    course: Course
    name: str
    pool: Pool
    cells: list[Data]
    metadata: Data
    packed: str
    files: dict[str, Path]
    digest: str
    doubts: dict[str, str]

    @property
    def points(self) -> dict[str, float]:
        """What each cell that carries marks is worth."""
        about = (cell["metadata"].get("nbgrader", {}) for cell in self.cells)
        return {cell["grade_id"]: float(cell["points"]) for cell in about if cell.get("grade") or cell.get("task")}


def load_master_copy(course: Course, name: str, gradebook: Gradebook) -> MasterCopy:
    """An assignment that is not yet in the gradebook, as in a fresh copy of a course, is entered first."""
    pool = course.load_pool(name)
    released = course.notebook("release", name)
    if not released.exists() or _entry(gradebook, name) is None:
        release(course, name, keep_released=released.exists())
    entry = _entry(gradebook, name)

    stale = UserError(f"{released} does not match its solution. Run: nbgrader generate_assignment {name} --force")
    try:
        notebook = json.loads(released.read_bytes())
        cells = [cell | {"source": "".join(cell["source"])} for cell in notebook["cells"]]
    except (ValueError, LookupError, TypeError) as error:
        raise stale from error
    sources = {cell.name: cell for cell in entry.source_cells}
    slots = {grade_id(cell): cell for cell in cells if grade_id(cell) in sources}
    setup = SETUP_CALL.search(slots[SETUP]["source"]) if SETUP in slots else None
    if slots.keys() != sources.keys() or not setup:
        raise stale
    if from_text(setup[2]) != for_students(pool):
        raise UserError(f"{released} and {course.pool(name)} come from different runs of `qteach new`. Restore one.")
    for cell in cells:
        if (source := sources.get(grade_id(cell))) is None:
            cell["metadata"].pop("nbgrader", None)
        elif source.locked and source.source != cell["source"]:
            cell["metadata"]["qteach"] = {"released": cell["source"]}
            cell["source"] = source.source

    folder = course.place("source", name)
    theirs = course.config.Autograde.get("exclude_overwriting", {}).get(name, [])
    files = {path.relative_to(folder).as_posix(): path for path in files_in(folder) if path.suffix != ".ipynb"}
    files = {key: path for key, path in files.items() if key not in theirs}
    digest = digest_of({**files, "": course.pool(name)}, json.dumps(cells, sort_keys=True))
    secret = model_pictures(course, name)
    files = {key: path for key, path in files.items() if key not in secret}
    doubts = {id: receipt.doubt for id, receipt in Ledger.load(course, name).receipts.items() if receipt.doubt}
    master = MasterCopy(course, name, pool, cells, notebook["metadata"], setup[2], files, digest, doubts)
    if master.points != {cell.name: cell.max_score for cell in (*entry.grade_cells, *entry.task_cells)}:
        raise stale
    return master


def digest_of(files: dict[str, Path], salt: str) -> str:
    """Of a file that is too large to be used, only the size counts: reading it would take a long time."""
    digest = hashlib.sha256(salt.encode())
    for name, path in sorted(files.items()):
        digest.update(name.encode(errors="replace"))
        if (size := path.stat().st_size) > LARGEST_MB * 2**20:
            digest.update(str(size).encode())
        else:
            with path.open("rb") as file:
                digest.update(hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def _entry(gradebook: Gradebook, name: str) -> Any:
    gradebook.db.commit()  # see what other connections have written
    try:
        return gradebook.find_notebook(name, name)
    except MissingEntry:
        return None
