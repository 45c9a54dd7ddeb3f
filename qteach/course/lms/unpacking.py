"""Writing one sender's files into a scratch folder, from which they can be moved into the course in one step."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from qteach.course.grading.hand_in import RECEIPTS
from qteach.course.grading.marking import typed_id
from qteach.course.lms.download import open_download, safe_name
from qteach.course.lms.senders import Upload, latest
from qteach.course.notebook.reading import LARGEST_MB, files_in, read_cells, setup_of
from qteach.errors import UserError

DEEPEST = 5  # folders within folders; a path of any length could not be written


def unpack(uploads: list[Upload], folder: Path) -> list[str]:
    """Write the files, and return a remark on each that was left out."""
    folder.mkdir(parents=True)
    wanted, remarks = _without_hidden(uploads)
    kept = latest(wanted)
    remarks += [f"{upload.entry.path}: there is a later upload of it" for upload in wanted if upload not in kept]
    remarks += _copy(kept, folder)
    if not kept:
        _leave_note(folder / "hidden", "only hidden files were handed in")
        return [f"{upload.entry.path}: it is hidden, or a program's own file" for upload in uploads]
    files = files_in(folder)
    if not any(".ipynb" in path.name.lower() for path in files):
        archives = [path for path in files if path.suffix.lower() == ".zip"]
        remarks += _open_up(archives[0], folder) if archives else []
        remarks += [f"what is in {path.name}: only {archives[0].name} was unpacked" for path in archives[1:]]
    return remarks


def claims(folder: Path) -> tuple[str, str]:
    """The assignment that a folder's notebook belongs to and the ``student_id`` typed in it, each if there is one."""
    cells = []
    for path in (path for path in files_in(folder) if ".ipynb" in path.name.lower()):
        with suppress(UserError):
            cells += read_cells(path)
    assignment, _ = setup_of(cells) or ("", "")
    return assignment, typed_id([{"cell_type": cell.kind, "source": cell.source} for cell in cells])


def _without_hidden(uploads: list[Upload]) -> tuple[list[Upload], list[str]]:
    """The uploads to write, and remarks on the rest. A hidden notebook or archive is taken if there is no other."""
    uploads = [upload for upload in uploads if not upload.entry.is_litter]
    work = [upload for upload in uploads if upload.parts[-1].lower().endswith((".ipynb", ".zip"))]
    rescued = work if all(upload.entry.is_hidden for upload in work) else []
    hidden = {upload.entry.path for upload in uploads if upload.entry.is_hidden and upload not in rescued}
    # One remark does for a whole folder, such as .venv.
    places = {re.sub(r"(/\.[^/]+/).*", r"\1", f"/{path}")[1:] for path in hidden}
    wanted = [upload for upload in uploads if upload.entry.path not in hidden]
    return wanted, [f"{place}: it is hidden" for place in sorted(places)]


def _copy(uploads: list[Upload], folder: Path) -> Iterator[str]:
    for upload in uploads:
        *folders, name = (safe_name(part) for part in upload.parts[-DEEPEST:])
        # The marker passes over a folder that is named like __pycache__.
        target = _free_path(folder, [*(re.sub("^__+", "_", part) for part in folders), name])
        if why := upload.entry.copy_to(target):
            _leave_note(target, why)
            yield f"{upload.entry.path}: {why}"


def _leave_note(target: Path, why: str) -> None:
    """Something was handed in, so the student must not pass for one who sent nothing."""
    target.parent.mkdir(parents=True, exist_ok=True)
    target.with_name(f"{target.name}.refused.txt").write_text(f"Not collected: {why}.\n", encoding="utf-8")


def _open_up(archive: Path, folder: Path) -> list[str]:
    """A student has zipped their notebook. Archives within that one stay closed."""
    try:
        with open_download(archive, LARGEST_MB) as entries:
            remarks = [f"{entry.path} in {archive.name}: it leaves the folder" for entry in entries if entry.escapes]
            inside = [entry for entry in entries if not (entry.escapes or entry.is_litter)]
            # The notebook expects its data beside it, so a folder that holds everything is dropped.
            seen = [entry.parts for entry in inside if not entry.is_hidden] or [entry.parts for entry in inside]
            wrapped = len({parts[0] for parts in seen}) == 1 and all(len(parts) > 1 for parts in seen)
            wanted, hidden = _without_hidden([Upload(entry, entry.parts[wrapped:] or entry.parts) for entry in inside])
            return [*remarks, *(f"in {archive.name}, {remark}" for remark in hidden), *_copy(wanted, folder)]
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
