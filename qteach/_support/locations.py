"""Where the book and the notebooks are, where qteach may write, and how."""

import os
import platform
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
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


@contextmanager
def scratch(parent: Path | None = None) -> Iterator[Path]:
    """A folder that is gone after the ``with`` block. If the process is killed, the next one made there removes it."""
    parent = parent or Path(tempfile.gettempdir())
    prefix = f".qteach-{re.sub(r'[^A-Za-z0-9]', '', platform.node())}-"  # another machine may share the disk
    for old in parent.glob(f"{prefix}*-*"):
        owner = old.name.removeprefix(prefix).partition("-")[0]
        if owner.isdecimal() and not _is_running(int(owner)):
            shutil.rmtree(old, ignore_errors=True)
    with tempfile.TemporaryDirectory(dir=parent, prefix=f"{prefix}{os.getpid()}-", ignore_cleanup_errors=True) as name:
        yield Path(name)


def _is_running(pid: int) -> bool:
    import psutil  # slow to import, and seldom needed

    return bool(psutil.pid_exists(pid))


def write(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that a run which is killed leaves the old one or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with scratch(path.parent) as folder:
        draft = folder / path.name
        draft.write_bytes(content)
        if os.name == "nt" and path.exists():
            path.chmod(0o666)  # nbgrader leaves its files read-only, and Windows will not replace those
        draft.replace(path)
