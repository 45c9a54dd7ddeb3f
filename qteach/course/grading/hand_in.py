"""What is in a student's folder: the notebook to mark, the files that it may use, and those for a person to read."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from qteach.course.grading.master_copy import MasterCopy, digest_of
from qteach.course.grading.restoring import Restored, restore
from qteach.course.notebook.reading import Cell, files_in, read_cells, setup_of
from qteach.errors import UserError

MOST_FILES_MB = 200
RECEIPTS = ("timestamp.txt", "submission_secret.txt")  # what nbgrader's exchange adds to a submission
FOR_CODE = (".py", ".ipynb", ".json", ".csv", ".tsv", ".dat", ".npy", ".npz", ".pkl")
# Formgrader may serve these, since a browser runs nothing in them.
DOCUMENTS = (".pdf", ".heic", ".heif", ".doc", ".docx", ".odt", ".rtf", ".txt", ".zip")


class Refused(Exception):
    """There is nothing to mark. The arguments are a status and the reason."""


@dataclass(frozen=True)
class HandIn:
    """``name`` is the notebook's, among the ``files``. ``packed`` is the data in its set-up cell, if it has one."""

    name: str
    cells: list[Cell]
    restored: Restored
    packed: str | None
    files: dict[str, Path]
    flags: list[str] = field(default_factory=list)

    def beside(self) -> dict[str, Path]:
        """The files as the notebook's code finds them. It runs in its own folder, and the largest may be left out."""
        folder, room, kept = self.name[: self.name.rfind("/") + 1], MOST_FILES_MB * 2**20, {}
        for name, path in sorted(self.files.items(), key=lambda item: item[1].stat().st_size):
            if name != self.name and (room := room - path.stat().st_size) >= 0:
                kept[name] = path
        near = {name.removeprefix(folder): path for name, path in kept.items() if name.startswith(folder)}
        # A file further off must not stand where one of these needs a folder, or the other way round.
        tops = {name.partition("/")[0] for name in near}
        return {name: path for name, path in kept.items() if name.partition("/")[0] not in tops} | near

    def for_a_person(self, master: MasterCopy) -> list[str]:
        """The files that are neither code nor data nor the instructor's own: a photo, say, or a PDF."""
        ours = {*RECEIPTS, self.name, *master.files}
        return [name for name in self.files if name not in ours and not name.lower().endswith(FOR_CODE)]


def submitted_files(master: MasterCopy, student: str) -> dict[str, Path]:
    folder = master.course.place("submitted", master.name, student)
    return {path.relative_to(folder).as_posix(): path for path in files_in(folder)}


def fingerprint(master: MasterCopy, student: str) -> str:
    """Changes whenever the submission or the assignment does. It is "" if the submission cannot be read."""
    try:
        return digest_of(submitted_files(master, student), master.digest + master.doubts.get(student, ""))
    except OSError:
        return ""


def open_hand_in(master: MasterCopy, student: str) -> HandIn:
    """The notebook to mark, whatever it is called: of those that are this assignment's, the one with most answers."""
    files, found, refusals, damaged = submitted_files(master, student), [], [], []
    for name, path in files.items():
        if not re.search(r"\.ipynb|\.json$", name, re.I):
            continue
        try:
            cells = read_cells(path)
        except UserError as error:
            refusals.append(Refused("unreadable", str(error)))
            damaged += [error] if path.suffix == ".ipynb" else []
            continue
        setup, restored = setup_of(cells), restore(master.cells, cells)
        if setup and setup[0] != master.name:
            refusals.insert(0, Refused("wrong_assignment", f"{path.name} is the notebook of {setup[0][:64]}."))
        elif not setup and not restored.recognised:
            refusals.insert(0, Refused("wrong_assignment", f"{path.name} has none of the problems of {master.name}."))
        else:
            found.append(HandIn(name, cells, restored, setup[1] if setup else None, files))
    if not found:
        others = [name for name in files if name not in RECEIPTS]
        if refusals:
            raise refusals[0]
        if others:
            raise Refused("unreadable", f"There is no notebook, only {', '.join(others[:3])}.")
        raise Refused("missing", "Nothing was handed in.")
    best = max(found, key=lambda one: (_effort(one), files[one.name].name == f"{master.name}.ipynb"))
    rivals = [one.name for one in found if any(_effort(one)) and one.restored.cells != best.restored.cells]
    others = [f"{name} holds other answers." for name in rivals[:1]] + [str(error) for error in damaged[:1]]
    best.flags.extend(f"{best.name} was marked, but {other}" for other in others)
    return best


def _effort(one: HandIn) -> tuple[int, bool]:
    return one.restored.answered, bool(one.restored.added)
