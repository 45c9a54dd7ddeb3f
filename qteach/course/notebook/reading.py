"""Reading notebooks as people hand them in. Saved outputs never earn a mark: they can only call a person."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qteach.course.notebook.setting_up import SETUP_CALL
from qteach.errors import UserError

LARGEST_MB = 200


@dataclass(frozen=True)
class Cell:
    """A cell as it was handed in. ``name`` is its nbgrader id; that and ``id`` are "" where they were lost.

    ``pictures`` holds, in base64, those pasted into it or saved in its output. ``shown`` is the rest of that output,
    and ``error`` the kind of error in it: "" for none, and ``None`` if the cell was not run.
    """

    kind: str
    source: str
    name: str = ""
    id: str = ""
    pictures: dict[str, str] = field(default_factory=dict)
    shown: str = ""
    error: str | None = None


def read_cells(path: Path) -> list[Cell]:
    """The cells of a notebook, whichever editor saved it. Raises ``UserError`` for anything else."""
    if path.stat().st_size > LARGEST_MB * 2**20:
        raise UserError(f"{path.name} is larger than {LARGEST_MB} MB. Clear its outputs and save it again.")
    raw = path.read_bytes()
    if not raw.strip():
        raise UserError(f"{path.name} is empty.")
    try:
        try:
            notebook = json.loads(raw, strict=False)  # this detects UTF-8, UTF-16 and UTF-32, marked or not
        except UnicodeDecodeError:
            # Saved in some code page. Code is nearly all ASCII, so show the rest as unknown rather than guess.
            notebook = json.loads(raw.decode("utf-8-sig", errors="replace"), strict=False)
    except (ValueError, RecursionError) as error:
        cut = isinstance(error, json.JSONDecodeError) and error.doc.lstrip().startswith("{")
        why = f"it is damaged or cut short at line {getattr(error, 'lineno', 1)}" if cut else "it is not JSON"
        raise UserError(f"{path.name} is not a notebook: {why}. Save it from Jupyter as .ipynb.") from error
    cells = notebook.get("cells") if isinstance(notebook, dict) else None
    if not isinstance(cells, list):
        raise UserError(f"{path.name} is not a notebook: it has no cells. Save it from Jupyter as .ipynb.")
    for number, cell in enumerate(cells, 1):
        if _mapping(cell).get("cell_type") not in ("code", "markdown", "raw"):
            raise UserError(f"{path.name} is damaged: cell {number} is not a code, Markdown or raw cell.")
    return [_cell(cell) for cell in cells]


def setup_of(cells: list[Cell]) -> tuple[str, str] | None:
    """The assignment's name and packed data, if the set-up cell is still there."""
    found = next(filter(None, (SETUP_CALL.search(cell.source) for cell in cells)), None)
    return (found[1], found[2]) if found else None


def setup_in(path: Path) -> tuple[str, str] | None:
    """The same, of a file that need not exist or be a notebook."""
    try:
        return setup_of(read_cells(path))
    except (OSError, UserError):
        return None


def files_in(folder: Path) -> list[Path]:
    """The ordinary files under a folder. A link could lead to the solutions, so none is followed."""
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith((".", "__"))]
        found += [Path(parent, name) for name in names if not name.startswith(".")]
    return sorted(path for path in found if path.is_file() and not path.is_symlink())


def _cell(cell: dict[str, Any]) -> Cell:
    source = _text(cell.get("source")).replace("\r\n", "\n").replace("\0", "").lstrip("\ufeff")
    metadata = _mapping(cell.get("metadata"))
    name = _mapping(metadata.get("nbgrader")).get("grade_id", "")
    id = cell.get("id") or metadata.get("id", "")  # Colab keeps it in the metadata
    outputs = list(map(_mapping, cell["outputs"])) if isinstance(cell.get("outputs"), list) else []
    bundles = [_mapping(output.get("data")) for output in outputs]
    pictures = {
        str(key): _text(content)
        for key, bundle in [*_mapping(cell.get("attachments")).items(), *enumerate(bundles)]
        for mime, content in _mapping(bundle).items()
        if mime.startswith("image/")
    }
    shown = "\n".join(_text(bundle.get("text/markdown")) for bundle in bundles)
    errors = (str(output["ename"]) for output in outputs if "ename" in output)
    error = next(errors, "" if cell.get("execution_count") else None)
    return Cell(cell["cell_type"], source, str(name), str(id), pictures, shown, error)


def _text(lines: Any) -> str:
    text = "".join(map(str, lines)) if isinstance(lines, list) else str(lines or "")
    return text.encode(errors="replace").decode()


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
