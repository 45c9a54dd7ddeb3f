"""Keeping executed pages and built sites under a fingerprint of everything that went into them."""

import hashlib
import shutil
import time
from functools import cache
from importlib.metadata import version
from pathlib import Path

from qteach._support import locations

SKIPPED = {"__pycache__", "_build", "_data", ".ipynb_checkpoints"}
UNUSED_DAYS = 14


def files_in(folder: Path) -> list[Path]:
    """A folder's source files, in a fixed order."""
    paths = (path for path in folder.rglob("*") if not SKIPPED & set(path.relative_to(folder).parts))
    return sorted(path for path in paths if path.is_file())


def fingerprint(*inputs: str | Path) -> str:
    """A digest of some texts and of the contents of some folders."""
    digest = hashlib.sha256()
    for item in inputs:
        if isinstance(item, str):
            digest.update(item.encode() + b"\0")
            continue
        for path in files_in(item):
            digest.update(path.relative_to(item).as_posix().encode() + b"\0" + path.read_bytes() + b"\0")
    return digest.hexdigest()[:24]


@cache
def library() -> str:
    """The fingerprint of the code behind every output. Without it, a mended solver would leave stale pages."""
    return fingerprint(locations.PACKAGE, version("numpy"), version("scipy"))


def place(kind: str, key: str) -> Path:
    """Where the cache keeps one thing. Asking marks it as in use."""
    path = locations.cache() / kind / key
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists():
        path.touch()
    return path


def prune(kind: str) -> None:
    """Delete what has not been asked for lately."""
    for path in (locations.cache() / kind).glob("*"):
        if path.stat().st_mtime < time.time() - UNUSED_DAYS * 86400:
            if path.is_dir():
                shutil.rmtree(path, ignore_errors=True)
            else:
                path.unlink(missing_ok=True)
