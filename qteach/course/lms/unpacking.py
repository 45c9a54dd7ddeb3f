"""Writing one sender's files into a scratch folder, from which they can be moved into the course in one step."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from qteach.course.grading.marking import typed_id
from qteach.course.grading.submission import RECEIPTS
from qteach.course.lms.download import open_download, safe_name
from qteach.course.lms.senders import Upload, latest
from qteach.course.notebook.reading import LARGEST_MB, files_in, read_cells, setup_of
from qteach.errors import UserError

DEEPEST = 5  # folders within folders; a path of any length could not be written


def unpack(uploads: list[Upload], folder: Path) -> list[str]:
    """Write the files, and return a remark on each that was left out."""
    folder.mkdir(parents=True)
    kept = latest(uploads)
    remarks = [f"{upload.entry.path}: there is a later upload of it" for upload in uploads if upload not in kept]
    remarks += _copy(kept, folder)
    files = files_in(folder)
    if not any(".ipynb" in path.name.lower() for path in files):
        for archive in [path for path in files if path.suffix.lower() == ".zip"][:1]:
            remarks += _open_up(archive, folder)
    return remarks


def claims(folder: Path) -> tuple[str, str]:
    """The assignment that a folder's notebook belongs to and the ``student_id`` typed in it, each if there is one."""
    cells = []
    for path in (path for path in files_in(folder) if ".ipynb" in path.name.lower()):
        with suppress(UserError):
            cells += read_cells(path)
    assignment, _ = setup_of(cells) or ("", "")
    return assignment, typed_id([{"cell_type": cell.kind, "source": cell.source} for cell in cells])


def _copy(uploads: list[Upload], folder: Path) -> Iterator[str]:
    for upload in uploads:
        target = _free_path(folder, [safe_name(part) for part in upload.parts[-DEEPEST:]])
        if why := upload.entry.copy_to(target):
            # Something was handed in, so the student must not pass for one who sent nothing.
            target.parent.mkdir(parents=True, exist_ok=True)
            target.with_name(f"{target.name}.refused.txt").write_text(f"Not collected: {why}.\n", encoding="utf-8")
            yield f"{upload.entry.path}: {why}"


def _open_up(archive: Path, folder: Path) -> list[str]:
    """A student has zipped their notebook. Archives within that one stay closed."""
    try:
        with open_download(archive, LARGEST_MB) as entries:
            remarks = [f"{entry.path} in {archive.name}: it leaves the folder" for entry in entries if entry.escapes]
            inside = [entry for entry in entries if not entry.escapes]
            # The notebook expects its data beside it, so a folder that holds everything is dropped.
            wrapped = len({entry.parts[0] for entry in inside}) == 1 and all(len(entry.parts) > 1 for entry in inside)
            return [*remarks, *_copy([Upload(entry, entry.parts[wrapped:]) for entry in inside], folder)]
    except UserError:
        return [f"what is in {archive.name}: it is damaged, or holds more than {LARGEST_MB} MB"]


def _free_path(folder: Path, parts: list[str]) -> Path:
    """Where to write a file so that it replaces nothing."""
    if any(folder.joinpath(*parts[:depth]).is_file() for depth in range(1, len(parts))):
        parts = parts[-1:]
    path = folder.joinpath(*parts)
    others = (path.with_name(f"{number}-{path.name}") for number in count(2))
    # nbgrader would believe a student's own timestamp.txt.
    while path.exists() or path.name.lower() in RECEIPTS:
        path = next(others)
    return path
