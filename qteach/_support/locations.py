"""Where the book and the notebooks are, where qteach may write, and how."""

import os
import tempfile
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parents[1]


def shipped(folder: str) -> Path:
    """``book``, ``exercises`` or ``solutions``: inside an installed wheel, or beside the package in a checkout."""
    installed = PACKAGE / "_data" / folder
    return installed if installed.is_dir() else PACKAGE.parent / folder


def cache() -> Path:
    """The folder for anything that can be made again. Set ``QTEACH_CACHE`` to move it."""
    return Path(os.environ.get("QTEACH_CACHE") or platformdirs.user_cache_dir("qteach")).resolve()


def write(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that a run which is killed leaves the old one or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".") as folder:
        draft = Path(folder, path.name)
        draft.write_bytes(content)
        if os.name == "nt" and path.exists():
            path.chmod(0o666)  # nbgrader leaves its files read-only, and Windows will not replace those
        draft.replace(path)
